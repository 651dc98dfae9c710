"""A formula on the sphere, as a radial function or a gauge."""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import reduce

from flint import arb

from ..._common import checks
from ..._common.flint import to_ball
from ..._common.programs import Arithmetic, Program, whole_power
from ...errors import InputError
from .._balls import Point, length, power, unknown
from ._gauge import Gauge
from ._polynomial import direction_text


class _Undefined(Exception):
    """The input of an operation is surely outside its domain."""


def _power(base: arb, exponent: Fraction) -> arb:
    """A root of a ball around 0 is that of its nonnegative part, where alone it has a value."""
    if exponent.denominator == 1:  # Arb's own power of a ball around 0 may be NaN
        return whole_power(base, exponent.numerator, operator.mul, lambda a: a * a)
    if base < 0:
        raise _Undefined
    return power(base, exponent)


def _unless(outside: Callable[[arb], bool], function: Callable[[arb], arb]) -> Callable[..., arb]:
    def checked(a: arb) -> arb:
        if outside(a):
            raise _Undefined
        return function(a)

    return checked


def _of_finite(function: Callable[..., arb]) -> Callable[..., arb]:
    """A ball that is not finite may stand for no value at all, so nothing follows from it."""

    def checked(*inputs: arb | Fraction) -> arb:
        finite = all(isinstance(a, Fraction) or a.is_finite() for a in inputs)
        return function(*inputs) if finite else unknown()

    return checked


_OPERATIONS: Arithmetic = {
    **{n: getattr(arb, n) for n in ("exp", "sin", "cos", "atan", "sinh", "cosh", "tanh", "asinh")},
    "number": to_ball,
    "pi": arb.pi,
    "add": lambda *terms: reduce(operator.add, terms),
    "negate": operator.neg,
    "multiply": operator.mul,
    "reciprocal": _unless(arb.is_zero, lambda a: 1 / a),
    "power": _power,
    "log": _unless(lambda a: a <= 0, arb.log),
    "atanh": _unless(lambda a: abs(a) >= 1, arb.atanh),
    "abs": abs,
    "min": lambda *values: reduce(arb.min, values),
    "max": lambda *values: reduce(arb.max, values),
    "norm": lambda *parts: length(parts),
}
_BALLS = {name: _of_finite(function) for name, function in _OPERATIONS.items()}


class FormulaGauge(Gauge):
    """The body whose `function`, "radial" or "gauge", is what a program computes."""

    def __init__(self, program: Program, function: str = "radial") -> None:
        self._function = checks.choice("function", function, ("radial", "gauge"))
        self._program, self.dim, self.even = program, program.dim, program.is_even()

    def _value(self, x: Point) -> arb:
        try:
            value = self._program.run(_BALLS, x)
        except _Undefined:
            fault = "has no real value"
        else:
            if not (value < 1e-300 or value > 1e300):
                return value if 1e-300 < value < 1e300 else unknown()
            fault = "is not positive" if value <= 0 else "is beyond the range of floats"
        raise InputError(
            f"the formula {fault} in the direction {direction_text(x)}, so it defines no body"
        )

    def _values(self, points: Sequence[Point], function: str) -> list[arb]:
        values = [*map(self._value, points)]
        return values if function == self._function else [1 / value for value in values]

    def at(self, points: Sequence[Point]) -> list[arb]:
        return self._values(points, "gauge")

    def radii(self, points: Sequence[Point]) -> list[arb]:
        return self._values(points, "radial")
