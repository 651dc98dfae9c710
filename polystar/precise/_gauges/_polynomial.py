"""A polynomial with rational terms, as a radial function or a gauge."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

from flint import arb

from ..._common import checks
from ..._common.flint import Terms, to_ball
from ...errors import InputError
from .._balls import Point, unknown
from ._gauge import Gauge


def homogeneous_parts(terms: Terms, points: Sequence[Point]) -> Iterator[list[arb]]:
    """For each point, the values there of a polynomial's parts of degree 0, 1, 2, ..."""
    degree = max(map(sum, terms), default=0)
    balls = [(powers, sum(powers), to_ball(c)) for powers, c in terms.items()]
    for x in points:
        tables = [[arb(1)] for _ in x]
        for table, c in zip(tables, x):
            for _ in range(degree):  # Arb's own power of a ball around 0 may be NaN
                table.append(table[-1] * c)
        parts = [arb(0)] * (degree + 1)
        for powers, total, c in balls:
            parts[total] += math.prod((t[i] for t, i in zip(tables, powers) if i), start=c)
        yield parts


def direction_text(x: Point) -> str:
    return checks.vector_text([float(c.mid()) for c in x])


class PolynomialGauge(Gauge):
    """The body whose `function`, "radial" or "gauge", is a positive polynomial on the sphere."""

    def __init__(self, terms: Terms, dim: int, function: str = "radial") -> None:
        self._function = checks.choice("function", function, ("radial", "gauge"))
        self._terms = {powers: c for powers, c in terms.items() if c}
        self.dim, self.even = dim, not any(sum(powers) % 2 for powers in self._terms)

    def _values(self, points: Sequence[Point], function: str) -> list[arb]:
        values = [sum(parts, arb(0)) for parts in homogeneous_parts(self._terms, points)]
        for x, value in zip(points, values):
            if value <= 0:
                raise InputError(
                    f"the polynomial is not positive in the direction {direction_text(x)}, so it "
                    "defines no body; add a constant"
                )
        values = [value if value > 0 else unknown() for value in values]
        return values if function == self._function else [1 / value for value in values]

    def at(self, points: Sequence[Point]) -> list[arb]:
        return self._values(points, "gauge")

    def radii(self, points: Sequence[Point]) -> list[arb]:
        return self._values(points, "radial")
