"""The optimal filter in floats, and the error bound that comes with it."""

import math
from bisect import bisect_left
from decimal import Decimal, localcontext
from fractions import Fraction
from typing import Any

import numpy as np

from .._common import checks
from .._common.arrays import Array
from .._common.limits import Limit
from .._common.numerals import own_context
from .._common.recurrence import (
    TANGENT_POINT,
    TANGENT_SLOPE,
    float_roots,
    optimal_multipliers,
    sphere_alpha,
)
from ._cache import cached


def _decimal(value: Fraction) -> Decimal:
    return Decimal(value.numerator) / value.denominator


def _context(dim: int, k: int) -> Any:
    """Enough digits that even the last multiplier, as small as 1/dim H_k, is a correct float."""
    digits = 40 + int(min(k, dim) * math.log10(2 + 3 * max(k, dim) / min(k + 1, dim)))
    return localcontext(own_context(digits))


@cached
def _root(dim: int, k: int) -> Decimal:
    """λ, by Newton's method from the eigenvalue."""
    t = Decimal.from_float(float(float_roots(k + 1, dim / 2 - 1, largest=True)[0]))
    with _context(dim, k) as context:
        for _ in range((context.prec // 8).bit_length()):
            before, value = Decimal(1), t
            for j in range(1, k + 1):
                before, value = value, ((2 * j + dim - 2) * t * value - j * before) / (j + dim - 2)
            t -= value * (1 - t * t) / ((k + 1) * (before - t * value))
    return t


@cached
def float_multipliers(dim: int, k: int) -> Array:
    times_root = _root(dim, k).__mul__
    with _context(dim, k):
        exact = optimal_multipliers(k, sphere_alpha(dim), Decimal(1), times_root, _decimal)
    return np.array(exact, dtype=float)


def largest_root(dim: int, degree: int) -> float:
    return float(_root(dim, degree // 2))


def root_gap(dim: int, degree: int) -> float:
    """1 − λ, to full relative accuracy."""
    return float(1 - Fraction(_root(dim, degree // 2)))


def mean_angle(gap: float) -> float:
    """The most that E arccos T can be, when T is random in [−1, 1] with mean 1 − gap.

    That is the least concave majorant of arccos: arccos itself from 0.6892 up, and below it the
    tangent through (−1, π).
    """
    if gap <= 1 - TANGENT_POINT:
        return 2 * math.asin(math.sqrt(gap / 2))
    return math.pi - float(TANGENT_SLOPE) * (2 - gap)


def _angle(dim: int, k: int) -> float:
    return mean_angle(1 - float(float_roots(k + 1, dim / 2 - 1, largest=True)[0]))


def degree_within(dim: int, angle: float, most: int) -> int:
    """`least_degree` if that is at most `most`, and otherwise an estimate of it, above `most`."""
    # The angle is at least that of the circle, which is π/(d + 2).
    angle, last = max(angle, 1e-300), most // 2
    high = min(max(int(math.pi / 2 / angle) - 1, 1), last)
    while (reached := _angle(dim, high)) > angle:
        if high == last:  # the angle falls like 1/(d + n)
            estimate = (2 * last + dim) * Fraction(reached / angle) - dim
            return 2 * max(math.ceil(estimate / 2), last + 1)
        high = min(high + high // 4 + 1, last)
    return 2 * bisect_left(range(high), True, key=lambda k: _angle(dim, k) <= angle)


def least_degree(dim: int, angle: float) -> int:
    """The least even degree whose `mean_angle` is at most `angle`."""
    degree = degree_within(dim, angle, max(Limit.DEGREE.current, 0))
    Limit.DEGREE.check(degree, "the approximation", "Allow a larger tolerance")
    return degree


def filter_multipliers(dim: int, degree: int) -> Array:
    """The multipliers m_0 = 1, m_1 = λ, ..., m_d of the optimal filter u = Σ m_j Z_j.

    An odd `degree` gives the filter of the even degree below it.

    >>> filter_multipliers(3, 2).round(6).tolist()
    [1.0, 0.57735, 0.2]
    """
    dim, degree = checks.dimension(dim), checks.integer("degree", degree)
    Limit.DEGREE.check(degree, "the filter")
    Limit.PRECISE_DEGREE.check(dim, "the filter's dimension")
    return float_multipliers(dim, degree // 2).copy()
