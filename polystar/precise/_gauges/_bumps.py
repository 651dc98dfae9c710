"""The body whose radial function is a `theory.hard_function`."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

from flint import arb, arb_mat

from ..._common.flint import to_ball
from .._balls import Point, Rows, enclosed_matrix, length
from ._gauge import Gauge, frozen_rows


class BumpGauge(Gauge):
    """ρ = 1 + Σ signs_i κ max(radius − angle(x, centres_i), 0). A centre may have any length."""

    def __init__(
        self, centres: Rows, signs: Sequence[int], lipschitz: Fraction, radius: Fraction
    ) -> None:
        self.dim = len(centres[0])
        self._centres = frozen_rows(centres, self.dim, "the centres")
        self._slopes = tuple(int(sign) * lipschitz for sign in signs)
        self._radius = radius

    def radii(self, points: Sequence[Point]) -> list[arb]:
        rows = enclosed_matrix(self._centres).tolist()
        centres = [[c / length(row) for c in row] for row in rows]
        columns, radius = arb_mat(centres).transpose(), to_ball(self._radius)
        rim = radius.min(arb.pi()).cos()

        def value(x: Point) -> arb:
            total, cosines = arb(1), (arb_mat([list(x)]) * columns).entries()
            for centre, slope, cosine in zip(centres, self._slopes, cosines, strict=True):
                if not cosine < rim:
                    # Unlike an arccosine, this keeps its digits at the centre.
                    near = length([a - b for a, b in zip(x, centre)])
                    far = length([a + b for a, b in zip(x, centre)])
                    total += to_ball(slope) * (radius - 2 * arb.atan2(near, far)).max(arb(0))
            return total

        return [value(x) for x in points]

    def at(self, points: Sequence[Point]) -> list[arb]:
        return [1 / radius for radius in self.radii(points)]
