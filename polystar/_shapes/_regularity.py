"""What is known of a body's radii and Lipschitz constants, and what follows from it."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from .._common.arrays import EPS, Array
from .._common.rounding import above, below, contradiction

FUNCTIONS = ("radial", "gauge")


def _times(a: float, b: float) -> float:
    """A product of bounds, rounded up."""
    return math.inf if math.inf in (a, b) else above(a * b)


def inverse(a: float) -> float:
    return 1 / a if a > 0 else math.inf


def known(value: float) -> float | None:
    return float(value) if value < math.inf else None


@dataclass(frozen=True)
class Regularity:
    """inner <= ρ <= outer, and geodesic Lipschitz constants of ρ, γ = 1/ρ and log ρ.

    What is unknown is infinite, or 0 for `inner`. The `&` of two is all that follows from both.
    """

    inner: float = 0.0
    outer: float = math.inf
    radial: float = math.inf
    gauge: float = math.inf
    log: float = math.inf

    @classmethod
    def of_pieces(cls, distances: Array, reaches: Array) -> Regularity:
        """For a boundary in pieces, each within its reach and with tangent planes that far away.

        At a point at distance ρ whose tangent plane is at distance r, log ρ has slope √(ρ²/r² − 1).
        """
        ratios = reaches / distances
        if ratios.min() < 1:
            raise contradiction("a radius", distances[ratios.argmin()], reaches[ratios.argmin()])
        # The square is off by 3 u, which the difference keeps however small it is.
        slopes = np.sqrt(ratios**2 - 1 + 8 * EPS * (reaches != distances)) * (1 + 4 * EPS)
        extremes = (
            distances.min(),
            reaches.max(),
            (slopes * reaches).max(),
            (slopes / reaches).max(),
        )
        return cls(*map(float, (*extremes, slopes.max())))

    @classmethod
    def of_kernel(cls, inner: float, outer: float) -> Regularity:
        """For a body inside radius `outer` that is starshaped about the ball of radius `inner`."""
        if not (inner > 0 and outer < math.inf):
            return cls(inner, outer)
        return cls.of_pieces(np.array([inner]), np.array([outer]))

    def __and__(self, other: Regularity) -> Regularity:
        inner, outer = max(self.inner, other.inner), min(self.outer, other.outer)
        if inner > outer:
            raise contradiction("the body's radius", inner, outer)
        radial, gauge = min(self.radial, other.radial), min(self.gauge, other.gauge)
        log = min(self.log, other.log, _times(radial, inverse(inner)), _times(gauge, outer))
        radial, gauge = min(radial, _times(log, outer)), min(gauge, _times(log, inverse(inner)))
        return Regularity(inner, outer, radial, gauge, log)

    def constant(self, function: str) -> float:
        return self.radial if function == "radial" else self.gauge

    def sampled(
        self, radii: tuple[float, float], noise: float, angle: float, *, convex: bool = False
    ) -> Regularity:
        """Given the range of ρ on points that come within `angle` of every direction.

        If γ is sublinear and greatest at x, then γ(y) >= γ(x) ⟨x, y⟩, and γ(x) is its constant.
        """
        (least, greatest), slack = radii, above(1 + noise)
        if least * slack < self.inner:
            raise contradiction("the body's least radius", self.inner, least)
        if greatest > self.outer * slack:
            raise contradiction("the body's greatest radius", greatest, self.outer)
        least, greatest, known = least / slack, greatest * slack, self
        if convex and angle < 1.5:
            inner = below(least * math.cos(angle))
            known &= Regularity(inner, gauge=above(1 / inner))
        radial, gauge = _times(known.radial, angle), _times(known.gauge, angle)
        inner = max(least - radial, 1 / (1 / least + gauge))
        outer = min(greatest + radial, inverse(below(1 / greatest) - gauge))
        known &= Regularity(below(inner), above(outer))
        return known & Regularity.of_kernel(known.inner, known.outer) if convex else known

    def mapped(self, least: float, greatest: float) -> Regularity:
        """For the image under a matrix with these extreme singular values.

        With c their ratio, angles shrink by at most c, and log |Ax| has constant (c − 1/c)/2.
        """
        ratio = above(greatest / least)
        log = above(_times(ratio, self.log) + (ratio - 1 / ratio) / 2)
        radii = Regularity(below(self.inner * least), above(self.outer * greatest))
        return radii & Regularity(log=log)

    @property
    def aspect(self) -> float:
        """The ratio of the radii."""
        return _times(self.outer, inverse(self.inner))
