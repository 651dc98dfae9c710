"""The gallery's curved bodies and their polars, in closed form.

A polar's gauge is the support function. No formula branches on a comparison that balls may leave
open, unless it then takes the union of both branches.
"""

from __future__ import annotations

from fractions import Fraction

from flint import arb

from ...errors import InputError
from .._balls import Point, largest, length, power, square_root, unknown
from ._gauge import PointwiseGauge


class BallGauge(PointwiseGauge):
    """The unit ball, which is its own polar."""

    even = True

    def __init__(self, dim: int) -> None:
        self.dim = dim

    def value(self, x: Point) -> arb:
        return arb(1)


class LpGauge(PointwiseGauge):
    """(Σ |x_i|^p)^(1/p) for rational p > 0. If p > 1, the polar has the exponent p/(p − 1)."""

    even = True

    def __init__(self, dim: int, p: Fraction | int) -> None:
        if not isinstance(p, int | Fraction) or p <= 0:
            raise InputError(f"p is {p!r}; it must be a positive int or Fraction")
        self.dim, self._p = dim, Fraction(p)

    def value(self, x: Point) -> arb:
        return power(sum(power(abs(c), self._p) for c in x), 1 / self._p)


class CylinderGauge(PointwiseGauge):
    """x² + y² <= 1 and |z| <= 1."""

    dim, even = 3, True

    def value(self, x: Point) -> arb:
        return length(x[:2]).max(abs(x[2]))


class CylinderSupport(PointwiseGauge):
    """The cylinder's polar, a double cone."""

    dim, even = 3, True

    def value(self, x: Point) -> arb:
        return length(x[:2]) + abs(x[2])


class TinCanGauge(PointwiseGauge):
    """With r² = x² + y², γ² is |z| (|z| + √(z² − r²)) on the caps, and r² on the side.

    In each case that is the larger of the two, if the root of a negative number is taken as 0.
    """

    dim, even = 3, True

    def value(self, x: Point) -> arb:
        side, z = x[0] * x[0] + x[1] * x[1], abs(x[2])
        return square_root(side.max(z * (z + square_root(z * z - side))))


class ElliptopeGauge(PointwiseGauge):
    """(2/√3) cos(θ/3), where cos θ = −3√3 xyz. It is monotone in cos θ, so the ends suffice."""

    dim = 3

    def value(self, x: Point) -> arb:
        cosine = -arb(27).sqrt() * x[0] * x[1] * x[2]
        if not cosine.is_finite():
            return unknown()
        ends = (cosine.lower(), cosine.upper())
        low, high = (arb.pi() if c <= -1 else arb(0) if c >= 1 else c.acos() for c in ends)
        return 2 / arb(3).sqrt() * (low.union(high) / 3).cos()


class ElliptopeSupport(PointwiseGauge):
    """The elliptope's polar. The highest point in the direction (a, b, c) is a corner, unless
    abc < 0 and |ab|, |bc|, |ca| are the sides of a triangle."""

    dim = 3

    def value(self, x: Point) -> arb:
        a, b, c = x
        corner = largest([a + b + c, a - b - c, b - a - c, c - a - b])
        product, sides = a * b * c, [abs(a * b), abs(b * c), abs(c * a)]
        room = sum(sides) - 2 * largest(sides)
        if product >= 0 or room <= 0:
            return corner
        if not product < 0:  # near an axis, where the cube around the elliptope is a tight bound
            return corner.union(abs(a) + abs(b) + abs(c))
        curved = -sum(side * side for side in sides) / (2 * product)
        return curved if room > 0 else curved.union(corner)
