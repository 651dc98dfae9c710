"""A program's operations on rectangles of complex numbers, for the edges of a strip.

A reciprocal asks that its input keep off the imaginary axis, and a logarithm or a root that it keep
to the right of it. Otherwise the result is NaN. These conditions are on real parts, which are
harmonic. So for a periodic function that is analytic in a strip, they hold in all of the strip if
they hold on its edges. Step by step, a program with a finite result on the edges is then analytic
in the strip. The sign under a reciprocal is the same on both edges, since its values on them are
conjugate.
"""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from functools import reduce

import numpy as np

from ..._common.arrays import Array
from ..._common.programs import Arithmetic, whole_power
from . import _intervals as real
from ._intervals import INTERVALS, ONE, ZERO, Interval

_HALF, _TWO = real.number(Fraction(1, 2)), real.number(2)


@dataclass(frozen=True, slots=True)
class Rectangle:
    re: Interval
    im: Interval = ZERO

    def __neg__(self) -> Rectangle:
        return Rectangle(-self.re, -self.im)

    def __add__(self, other: Rectangle) -> Rectangle:
        return Rectangle(self.re + other.re, self.im + other.im)

    def __mul__(self, other: Rectangle) -> Rectangle:
        return Rectangle(
            self.re * other.re - self.im * other.im, self.re * other.im + self.im * other.re
        )

    def scaled(self, factor: Interval) -> Rectangle:
        return Rectangle(self.re * factor, self.im * factor)

    def turned(self) -> Rectangle:
        """Times i."""
        return Rectangle(-self.im, self.re)

    @property
    def squared_modulus(self) -> Interval:
        return real.square(self.re) + real.square(self.im)

    @property
    def size(self) -> Array:
        """A bound on the modulus, which is NaN or infinite if there is none."""
        return real.root(self.squared_modulus).high + np.zeros_like(self.re.low)


def _square(z: Rectangle) -> Rectangle:
    return Rectangle(real.square(z.re) - real.square(z.im), z.re * z.im * _TWO)


def _reciprocal(z: Rectangle) -> Rectangle:
    """With t = im/re, the real part is 1/(re (1 + t²)), which keeps its sign however wide z is."""
    inverse = real.reciprocal(z.re)
    re = inverse * real.reciprocal(ONE + real.square(z.im * inverse))
    return Rectangle(re, -z.im * real.reciprocal(z.squared_modulus))


def _exp(z: Rectangle) -> Rectangle:
    return Rectangle(real.cos(z.im), real.sin(z.im)).scaled(real.exp(z.re))


def _log(z: Rectangle) -> Rectangle:
    re = z.re.only_if(z.re.low > 0)
    modulus = Rectangle(re, z.im).squared_modulus
    return Rectangle(real.log(modulus) * _HALF, real.atan(z.im * real.reciprocal(re)))


def _power(z: Rectangle, exponent: Fraction) -> Rectangle:
    if exponent.denominator == 1:
        return whole_power(z, exponent.numerator, Rectangle.__mul__, _square)
    return _exp(_log(z).scaled(real.number(exponent)))


def _norm(*parts: Rectangle) -> Rectangle:
    return _power(reduce(Rectangle.__add__, map(_square, parts)), Fraction(1, 2))


def _sinh(z: Rectangle) -> Rectangle:
    return Rectangle(real.sinh(z.re) * real.cos(z.im), real.cosh(z.re) * real.sin(z.im))


def _cosh(z: Rectangle) -> Rectangle:
    return Rectangle(real.cosh(z.re) * real.cos(z.im), real.sinh(z.re) * real.sin(z.im))


def _atanh(z: Rectangle) -> Rectangle:
    return (_log(Rectangle(ONE) + z) + -_log(Rectangle(ONE) + -z)).scaled(_HALF)


# Abs, Min and Max are not analytic, and have no entry.
RECTANGLES: Arithmetic = {
    "number": lambda value: Rectangle(real.number(value)),
    "pi": lambda: Rectangle(INTERVALS["pi"]()),
    "add": lambda *terms: reduce(Rectangle.__add__, terms),
    "negate": Rectangle.__neg__,
    "multiply": Rectangle.__mul__,
    "reciprocal": _reciprocal,
    "power": _power,
    "norm": _norm,
    "exp": _exp,
    "log": _log,
    "sin": lambda z: -_sinh(z.turned()).turned(),
    "cos": lambda z: _cosh(z.turned()),
    "atan": lambda z: -_atanh(z.turned()).turned(),
    "sinh": _sinh,
    "cosh": _cosh,
    "tanh": lambda z: _sinh(z) * _reciprocal(_cosh(z)),
    "asinh": lambda z: _log(z + _norm(Rectangle(ONE), z)),
    "atanh": _atanh,
}
