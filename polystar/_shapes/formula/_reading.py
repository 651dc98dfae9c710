"""A SymPy expression, compiled into a program. The tree is only read: no part of it is run."""

import numbers
from collections.abc import Callable
from fractions import Fraction
from functools import reduce
from typing import Any

import sympy

from ..._common.checks import brief
from ..._common.flint import to_fraction
from ..._common.programs import Program, Step, whole_power
from ..._common.terms import Symbols
from ...errors import InputError
from ._squares import as_squares, degree_of, with_exact_floats

_Turn = tuple[int, int]  # the places of an angle's cosine and sine

_HALF = Fraction(1, 2)
_PLAIN = {
    sympy.Add: "add",
    sympy.Abs: "abs",
    sympy.Min: "min",
    sympy.Max: "max",
    **{
        getattr(sympy, name): name
        for name in ("exp", "log", "sin", "cos", "atan", "sinh", "cosh", "tanh", "asinh", "atanh")
    },
}
_RECIPROCAL_OF = {
    sympy.sec: sympy.cos,
    sympy.csc: sympy.sin,
    sympy.sech: sympy.cosh,
    sympy.csch: sympy.sinh,
    sympy.coth: sympy.tanh,
}
_OF_RECIPROCAL = {
    sympy.asec: sympy.acos,
    sympy.acsc: sympy.asin,
    sympy.acot: sympy.atan,
    sympy.asech: sympy.acosh,
    sympy.acsch: sympy.asinh,
    sympy.acoth: sympy.atanh,
}
_ALLOWED = (
    "a formula takes + - * / and powers, real constants, exp, log, the trigonometric and "
    "hyperbolic functions of one argument and their inverses, Abs, Min and Max, and atan2 as "
    "in cos(5*atan2(y, x)). For any other function use Body.from_radial or Body.from_gauge"
)


def checked_expression(expr: Any) -> sympy.Expr:
    """Text is refused, since SymPy would run it as code."""
    if isinstance(expr, sympy.Poly):
        expr = expr.as_expr()
    elif isinstance(expr, numbers.Rational) and not isinstance(expr, bool):
        expr = sympy.Rational(int(expr.numerator), int(expr.denominator))
    elif isinstance(expr, float):
        expr = sympy.Float(expr)
    if not isinstance(expr, sympy.Expr):
        raise InputError(
            f"expr is {brief(expr)}; it must be a SymPy expression, such as 2 + x*y with "
            "x, y = sympy.symbols('x y')"
        )
    if expr.has(sympy.nan, sympy.oo, -sympy.oo, sympy.zoo):
        raise InputError(f"expr is {brief(expr)}; every number in it must be finite")
    return expr


class _Compiler:
    """Each method returns the place of a step. No step is listed twice."""

    def __init__(self, variables: Symbols) -> None:
        self.variables = variables
        self.places: dict[Step, int] = {}
        self._compiled: dict[sympy.Expr, int] = {}

    def step(self, name: str, *inputs: int, number: Fraction | int = 0) -> int:
        return self.places.setdefault(Step(name, inputs, Fraction(number)), len(self.places))

    def compile(self, expr: sympy.Expr) -> int:
        if expr not in self._compiled:
            self._compiled[expr] = self._translate(expr)
        return self._compiled[expr]

    def _translate(self, expr: sympy.Expr) -> int:
        if expr in self.variables:
            return self.step("variable", number=self.variables.index(expr))
        if expr.is_Symbol:
            raise InputError(
                f"the formula has the symbol {brief(expr)}, which is not among the variables "
                f"{brief(self.variables)}; give it a value, or list it. Symbols with the same name "
                "and other assumptions are different"
            )
        if expr.is_Rational or expr.is_Float:
            return self._number(to_fraction(sympy.Rational(expr)))
        if expr is sympy.pi:
            return self.step("pi")
        if expr is sympy.E:
            return self.step("exp", self._number(1))
        if expr is sympy.GoldenRatio:
            return self.compile((1 + sympy.sqrt(5)) / 2)
        if expr.is_Mul:
            return self._product(expr.args)
        if expr.is_Pow:
            return self._power(*expr.args)
        if isinstance(expr, (sympy.re, sympy.conjugate)):  # Abs writes these, of a real value
            return self.compile(*expr.args)
        if isinstance(expr, sympy.im):
            return self._times(self._number(0), self.compile(*expr.args))
        if isinstance(expr, (sympy.sin, sympy.cos)) and expr.has(sympy.atan2):
            return self._cosine_and_sine(*expr.args)[isinstance(expr, sympy.sin)]
        return self._call(expr)

    def _number(self, value: Fraction | int) -> int:
        size = self.step("number", number=-value if value < 0 else value)
        return self.step("negate", size) if value < 0 else size

    def _product(self, factors: tuple[sympy.Expr, ...]) -> int:
        if factors[0] is sympy.S.NegativeOne:  # a change of sign needs no rounding
            return self.step("negate", self._product(factors[1:]))
        return reduce(self._times, map(self.compile, factors))

    def _times(self, a: int, b: int) -> int:
        return self.step("multiply", a, b)

    def _over(self, a: int, b: int) -> int:
        return self._times(a, self.step("reciprocal", b))

    def _minus(self, a: int, b: int) -> int:
        return self.step("add", a, self.step("negate", b))

    def _raised(self, base: int, exponent: Fraction) -> int:
        return base if exponent == 1 else self.step("power", base, number=exponent)

    def _power(self, base: sympy.Expr, exponent: sympy.Expr) -> int:
        if not (exponent.is_Rational or exponent.is_Float):
            logarithm = self.step("log", self.compile(base))
            return self.step("exp", self._times(self.compile(exponent), logarithm))
        if (p := to_fraction(sympy.Rational(exponent))) == 0:
            return self._number(1)
        if p < 0:
            return self.step("reciprocal", self._power(base, -exponent))
        if p.denominator > 1 and p >= _HALF and (roots := as_squares(base, self.variables)):
            # The slope of a norm is bounded even where it is 0, as that of a root is not.
            name = "norm" if len(roots) > 1 else "abs"
            return self._raised(self.step(name, *(self._product(root) for root in roots)), 2 * p)
        return self._raised(self.compile(base), p)

    def _call(self, expr: sympy.Expr) -> int:
        function = _RECIPROCAL_OF.get(expr.func) or _OF_RECIPROCAL.get(expr.func) or expr.func
        derived: dict[Any, Callable[[int], int]] = {
            sympy.tan: lambda t: self._over(self.step("sin", t), self.step("cos", t)),
            sympy.cot: lambda t: self._over(self.step("cos", t), self.step("sin", t)),
            sympy.asin: lambda t: self._arcsine(t, expr),
            sympy.acos: lambda t: self._minus(self.compile(sympy.pi / 2), self._arcsine(t, expr)),
            sympy.acosh: self._area_cosine,
        }
        if function not in _PLAIN and function not in derived:
            raise InputError(f"the formula has {brief(expr)}; {_ALLOWED}")
        inputs = [*map(self.compile, expr.args)]
        if function is sympy.log and len(inputs) == 2:  # the second is the base
            return self._over(*(self.step("log", place) for place in inputs))
        if expr.func in _OF_RECIPROCAL:
            inputs = [self.step("reciprocal", *inputs)]
        place = (
            self.step(_PLAIN[function], *inputs)
            if function in _PLAIN
            else derived[function](*inputs)
        )
        return self.step("reciprocal", place) if expr.func in _RECIPROCAL_OF else place

    def _arcsine(self, t: int, call: sympy.Expr) -> int:
        """asin t = 2 atan(t/(1 + √(1 − t²))). If t is linear, the root may prove to be a norm."""
        one, argument = self._number(1), call.args[0]
        if call.func not in _OF_RECIPROCAL and degree_of(argument, self.variables) == 1:
            cosine = self._power(1 - with_exact_floats(argument) ** 2, sympy.S.Half)
        else:
            cosine = self._raised(self._minus(one, self._raised(t, Fraction(2))), _HALF)
        half = self.step("atan", self._over(t, self.step("add", one, cosine)))
        return self._times(self._number(2), half)

    def _cosine_and_sine(self, angle: sympy.Expr) -> _Turn:
        """Of a sum with whole multiples of atan2, whose jump by 2π they do not show."""
        if angle.is_Add:
            return reduce(self._turned, map(self._cosine_and_sine, angle.args))
        multiple, rest = angle.as_coeff_Mul()
        if not (isinstance(rest, sympy.atan2) and multiple.is_Integer):
            return self.step("cos", place := self.compile(angle)), self.step("sin", place)
        y, x = map(self.compile, rest.args)
        length = self.step("norm", x, y)
        once = self._over(x, length), self._over(y, length)
        cosine, sine = whole_power(once, abs(int(multiple)), self._turned, self._doubled)
        return cosine, sine if multiple > 0 else self.step("negate", sine)

    def _turned(self, first: _Turn, second: _Turn) -> _Turn:
        (a, b), (c, d), times = first, second, self._times
        return self._minus(times(a, c), times(b, d)), self.step("add", times(a, d), times(b, c))

    def _doubled(self, turn: _Turn) -> _Turn:
        return self._turned(turn, turn)

    def _area_cosine(self, t: int) -> int:
        """acosh t = 2 asinh √((t − 1)/2)."""
        square = self._times(self._number(_HALF), self._minus(t, self._number(1)))
        return self._times(self._number(2), self.step("asinh", self._raised(square, _HALF)))


def compiled(expr: sympy.Expr, variables: Symbols) -> Program:
    compiler = _Compiler(variables)
    try:
        last = compiler.compile(expr)
    except RecursionError:
        raise InputError("the formula is nested too deeply; write it in a flatter form") from None
    return Program(len(variables), tuple(compiler.places)[: last + 1])
