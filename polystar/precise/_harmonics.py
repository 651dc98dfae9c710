"""The factors of the orthonormal harmonics, in balls.

With x = (t, s y), a harmonic of degree j is s^l p_(j−l)(t) Y(y). Here Y is a harmonic of degree
l <= j on the sphere of y, and p_k is orthonormal for the weight (1 − t²)^(α + l − 1/2).
"""

from __future__ import annotations

from fractions import Fraction
from typing import Any

from flint import arb

from .._common.flint import to_ball
from .._common.recurrence import harmonic_dimension, monic_ratio, sphere_alpha


def harmonic_degrees(dim: int, degree: int) -> list[int]:
    """The degree of each harmonic, in the order of the coefficients."""
    return [j for j in range(degree + 1) for _ in range(harmonic_dimension(dim, j))]


def axis_polynomials(dim: int, order: int, degree: int, t: Any, one: Any) -> list[Any]:
    """p_0(t), ..., p_(degree − l)(t) for l = `order`, where t is a polynomial or an array of balls.

    Each step can widen a ball by 1 + √2 more than it changes its value.
    """
    alpha = sphere_alpha(dim) + order
    mass = arb.pi().sqrt() * to_ball(alpha + Fraction(1, 2)).gamma() / to_ball(alpha + 1).gamma()
    values, entry = [one * arb(0), one * mass.rsqrt()], arb(0)
    for k in range(1, degree - order + 1):
        before, entry = entry, to_ball(monic_ratio(k, alpha)).sqrt()
        values.append((t * values[-1] - values[-2] * before) * (1 / entry))
    return values[1:]


def circle_norms(degree: int) -> list[arb]:
    """The factors that make 1, cos φ, sin φ, cos 2φ, ... orthonormal."""
    return [(2 * arb.pi()).rsqrt(), *[arb.pi().rsqrt()] * (2 * degree)]
