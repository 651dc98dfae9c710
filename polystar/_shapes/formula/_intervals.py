"""A program's operations on arrays of intervals, rounded outward.

A result holds the true value for all inputs in the intervals, and also the value that `FLOATS`
gives for them. Where the operation may be undefined, an end of the result is NaN, and then so is
an end of all that follows from it. Callers turn off NumPy's warnings.

NumPy's elementary functions are assumed to be within `LIBRARY_ERROR` of the truth, and to keep to
their ranges. So an end is moved by twice that: once for its own error, once for another value's.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce
from typing import Any

import numpy as np

from ..._common.arrays import EPS, Array
from ..._common.programs import Arithmetic
from ..._common.rounding import direction_error
from . import _floats
from ._floats import ELEMENTARY, LIBRARY_ERROR

# This covers any underflow. Its square is still a normal float, and those are much the faster.
TINY = 1e-150
_LIBRARY_MARGIN = 2 * LIBRARY_ERROR + 2 * EPS


@dataclass(frozen=True, slots=True)
class Interval:
    """The ends are floats, or arrays of them."""

    low: Any
    high: Any

    def __neg__(self) -> Interval:
        return Interval(-self.high, -self.low)

    def __add__(self, other: Interval) -> Interval:
        """A sum cannot underflow, so an end that is 0 stays so."""
        low, high = self.low + other.low, self.high + other.high
        return Interval(low - EPS * np.abs(low), high + EPS * np.abs(high))

    def __sub__(self, other: Interval) -> Interval:
        return self + -other

    def __mul__(self, other: Interval) -> Interval:
        if other is ONE:
            return self
        products = [a * b for a in self.ends for b in other.ends]
        return outward(reduce(np.minimum, products), reduce(np.maximum, products), EPS)

    @property
    def ends(self) -> tuple[Any, ...]:
        return (self.low,) if self.low is self.high else (self.low, self.high)

    @property
    def size(self) -> Array:
        """The greatest absolute value."""
        return np.maximum(-self.low, self.high)

    @property
    def middle(self) -> Array:
        return (self.low + self.high) / 2

    def within(self, least: Any, greatest: Any) -> Interval:
        """The part between bounds that are known to hold."""
        return Interval(np.maximum(self.low, least), np.minimum(self.high, greatest))

    def only_if(self, condition: Any) -> Interval:
        """Undefined wherever the condition is false."""
        return Interval(*(np.where(condition, end, np.nan) for end in (self.low, self.high)))


def exactly(value: Any) -> Interval:
    return Interval(value, value)


ZERO, ONE = exactly(np.float64(0)), exactly(np.float64(1))


def outward(low: Any, high: Any, relative: float) -> Interval:
    return Interval(low - (relative * np.abs(low) + TINY), high + (relative * np.abs(high) + TINY))


def coordinates(low: Array, high: Array, rounding: float = 0.0) -> list[Interval]:
    """Boxes of unit vectors, from ends that are indexed [coordinate, box].

    They allow for the ends' relative `rounding`, and for floats whose length is not quite 1.
    """
    margin = rounding + direction_error(len(low))
    return [
        Interval(a - margin * np.abs(a), b + margin * np.abs(b)).within(-1, 1)
        for a, b in zip(low, high)
    ]


def number(value: Fraction | int) -> Interval:
    nearest = np.float64(float(value))
    return exactly(nearest) if Fraction(nearest) == value else outward(nearest, nearest, EPS)


def total(*terms: Interval) -> Interval:
    return reduce(Interval.__add__, terms)


def product(a: Interval, b: Interval) -> Interval:
    """a b, which keeps the sign that its factors give it, so that it may stand under a root."""
    alike = ((a.low >= 0) & (b.low >= 0)) | ((a.high <= 0) & (b.high <= 0))
    unlike = ((a.low >= 0) & (b.high <= 0)) | ((a.high <= 0) & (b.low >= 0))
    return (a * b).within(np.where(alike, 0, -np.inf), np.where(unlike, 0, np.inf))


def reciprocal(a: Interval) -> Interval:
    return outward(1 / a.high, 1 / a.low, EPS).only_if((a.low > 0) | (a.high < 0))


def absolute(a: Interval) -> Interval:
    return Interval(np.maximum(np.maximum(a.low, -a.high), 0), a.size)


def power(a: Interval, exponent: Fraction) -> Interval:
    """The power of a number between 0 and 1 is there too, which shows that 1 − z⁴ >= 0."""
    if exponent.denominator > 1:
        a = a.only_if(a.low >= 0)
    elif exponent % 2 == 0:
        a = absolute(a)
    low, high = _floats.power(a.low, exponent), _floats.power(a.high, exponent)
    raised = outward(low, high, 2 * _floats.power_error(exponent) + 2 * EPS)
    least = np.where(a.low >= 0, 0, np.where(a.low >= -1, -1, -np.inf))
    return raised.within(least, np.where(a.high <= 1, 1, np.inf))


def square(a: Interval) -> Interval:
    return power(a, Fraction(2))


def root(a: Interval) -> Interval:
    return power(a, Fraction(1, 2))


def _increasing(name: str, least: float = -np.inf, greatest: float = np.inf) -> Callable[..., Any]:
    def enclosure(a: Interval) -> Interval:
        low, high = ELEMENTARY[name](a.low), ELEMENTARY[name](a.high)
        return outward(low, high, _LIBRARY_MARGIN).within(least, greatest)

    return enclosure


exp, atan, sinh = _increasing("exp", 0), _increasing("atan"), _increasing("sinh")


def log(a: Interval) -> Interval:
    return _increasing("log")(a.only_if(a.low > 0))


def cosh(a: Interval) -> Interval:
    return _increasing("cosh", 1)(absolute(a))


def _wave(name: str, crest: float, a: Interval) -> Interval:
    """A sine or cosine, which is 1 after `crest` turns. Between crests and troughs it is monotone.

    The slack covers the three roundings in the number of turns, and one in comparing it.
    """
    first, last = a.low / math.tau - crest, a.high / math.tau - crest
    slack = 4 * EPS * (1 + a.size)
    first, last = first - slack, last + slack
    ends = ELEMENTARY[name](a.low), ELEMENTARY[name](a.high)
    low = np.where(np.floor(last - 0.5) >= first - 0.5, -1, np.minimum(*ends))
    high = np.where(np.floor(last) >= first, 1, np.maximum(*ends))
    return outward(low, high, _LIBRARY_MARGIN).within(-1, 1)


def sin(a: Interval) -> Interval:
    return _wave("sin", 0.25, a)


def cos(a: Interval) -> Interval:
    return _wave("cos", 0.0, a)


def _by_ends(choose: np.ufunc) -> Callable[..., Interval]:
    return lambda *values: Interval(
        reduce(choose, (a.low for a in values)), reduce(choose, (a.high for a in values))
    )


INTERVALS: Arithmetic = {
    "number": number,
    "pi": lambda: outward(np.pi, np.pi, EPS),
    "add": total,
    "negate": Interval.__neg__,
    "multiply": product,
    "reciprocal": reciprocal,
    "power": power,
    "exp": exp,
    "log": log,
    "sin": sin,
    "cos": cos,
    "atan": atan,
    "sinh": sinh,
    "cosh": cosh,
    "tanh": _increasing("tanh", -1, 1),
    "asinh": _increasing("asinh"),
    "atanh": lambda a: _increasing("atanh")(a.only_if(a.size < 1)),
    "abs": absolute,
    "min": _by_ends(np.minimum),
    "max": _by_ends(np.maximum),
    "norm": lambda *parts: root(total(*map(square, parts))),
}
