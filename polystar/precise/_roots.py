"""Roots of Gegenbauer polynomials: found by Newton's method, proved by changes of sign."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from itertools import pairwise

import numpy as np
from flint import arb, arb_poly

from .._common.flint import ball_around, precision, to_ball
from .._common.recurrence import float_roots, rising
from ..exact import normalised
from ..results import Enclosure


def _bits_below_one(count: int, alpha: Fraction) -> int:
    """About how many bits G_count is smaller between its roots than at 1."""
    shift = max(2 * float(alpha), 0) + 1
    return int(sum(math.log2(1 + shift / j) for j in range(1, count + 1)) / 2) + 1


def _newton(seeds: list[float], count: int, alpha: Fraction, bits: int) -> list[Fraction]:
    """Polish roots to `bits` binary places, running the recurrence on fixed-point integers."""
    guard = _bits_below_one(count, alpha) + 3 * count.bit_length() + 16
    guard += int(1 / (2 * alpha + 1)).bit_length()  # the recurrence's first step divides by it
    # A step doubles the correct bits, less the logarithm of G''/G' < count².
    stages = [bits]
    while stages[-1] > 64 + 4 * count.bit_length():
        stages.append(stages[-1] // 2 + 2 * count.bit_length() + 8)
    steps = [rising(j, alpha).as_integer_ratio() for j in range(1, count)]
    scale = 64 + guard
    inside = (Fraction(min(seed, 1 - 2.0**-53)) for seed in seeds)  # the step below is 0/0 at 1
    x = np.array([int(seed * 2**scale) for seed in inside], dtype=object)
    for stage in [stages[-1], *reversed(stages)]:
        x, scale = (x << (stage + guard)) >> scale, stage + guard
        one = 1 << scale
        before, value = x * 0 + one, x
        for p, q in steps:
            before, value = value, (((x * value) >> scale) * q - before * (q - p)) // p
        # (1 − t²) G_N' = N (G_(N−1) − t G_N)
        slope = count * (before - ((x * value) >> scale))
        x = x - value * (one - ((x * x) >> scale)) // np.where(slope == 0, 1, slope)
    return [Fraction(int(root) >> guard, 1 << bits) for root in x]


@contextmanager
def _monomial_form(count: int, alpha: Fraction, bits: int) -> Iterator[arb_poly]:
    """G_count, at a precision that absorbs the cancellation of its terms, about (1 + √2)^count."""
    with precision(bits + 13 * count // 10 + 2 * _bits_below_one(count, alpha) + 64):
        yield arb_poly([arb(c) for c in normalised(count, alpha).coeffs()])


def _changes_sign(polynomial: arb_poly, interval: Enclosure) -> bool:
    return bool(polynomial(to_ball(interval.lower)) * polynomial(to_ball(interval.upper)) < 0)


def _around(roots: list[Fraction], bits: int) -> list[Enclosure]:
    radius = Fraction(4, 1 << bits)
    return [Enclosure(root - radius, root + radius) for root in roots]


def isolates(intervals: list[Enclosure], count: int, alpha: Fraction, bits: int) -> bool:
    """Whether each interval holds exactly one positive root of G_count, and none is left out.

    G_count is even or odd, so it has at most count // 2 positive roots. As many disjoint positive
    intervals, each with a change of sign, therefore hold one each.
    """
    ends = [Fraction(0), *(end for i in intervals for end in (i.lower, i.upper)), Fraction(1)]
    if len(intervals) != count // 2 or not all(a < b for a, b in pairwise(ends)):
        return False
    with _monomial_form(count, alpha, bits) as polynomial:
        return all(_changes_sign(polynomial, interval) for interval in intervals)


def nonnegative_roots(count: int, alpha: Fraction, bits: int) -> list[tuple[arb, arb]] | None:
    """Balls around each root t >= 0 of G_count and around G_count'(t); None if unproved."""
    seeds = float_roots(count, float(alpha))[(count + 1) // 2 :].tolist()
    bits += _bits_below_one(count, alpha) + 4 * count.bit_length()  # lost below, through G''(1)
    intervals = _around(_newton(seeds, count, alpha, bits), bits)
    if not isolates(intervals, count, alpha, bits):
        return None
    with _monomial_form(count, alpha, bits) as polynomial:
        slope = polynomial.derivative()
        # G'' is a Gegenbauer polynomial of positive parameter, so it is largest at 1.
        curvature = slope.derivative()(1)
        balls = [arb(0)] * (count % 2) + [ball_around(i.lower, i.upper) for i in intervals]
        return [(t, slope(t.mid()) + (t - t.mid()) * curvature) for t in balls]


def is_largest(interval: Enclosure, count: int, alpha: Fraction, bits: int) -> bool:
    """Whether the interval holds the largest root of G_count.

    It does if the sign changes in it, and all Taylor coefficients at its upper end are positive.
    """
    with _monomial_form(count, alpha, bits + count) as polynomial:
        shifted = polynomial(arb_poly([to_ball(interval.upper), 1]))
        return _changes_sign(polynomial, interval) and all(c > 0 for c in shifted.coeffs())


def largest_root(count: int, alpha: Fraction, bits: int) -> arb | None:
    """A ball around λ, the largest root of G_count; None if unproved."""
    if count == 1:
        return arb(0)
    seed = float_roots(count, float(alpha), largest=True).tolist()
    (interval,) = _around(_newton(seed, count, alpha, bits), bits)
    proved = is_largest(interval, count, alpha, bits)
    return ball_around(interval.lower, interval.upper) if proved else None
