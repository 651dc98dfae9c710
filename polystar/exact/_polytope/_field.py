"""Real number fields Q(θ), with exact arithmetic and exact comparisons.

A `Number` is FLINT's `fmpq` if it is rational, and an `Algebraic` only if it is not. The two mix
freely, so the geometry is written once, and pays for a field only where there is one.
"""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from functools import cached_property
from typing import Any

import sympy
from flint import arb, fmpq, fmpq_poly

from ..._common.flint import precision, to_rational
from ._roots import Interval, count_roots, count_roots_below, narrowed

Number = Any  # fmpq | Algebraic; FLINT's types are not annotated
Row = tuple[Number, ...]

ZERO, ONE = fmpq(0), fmpq(1)
_MOST_BITS_TO_FACTOR = 3000  # tuned: SymPy's square root then takes a fraction of a second


class Field:
    """Q(θ), for the one root θ in `interval` of an irreducible polynomial of degree 2 or more."""

    def __init__(
        self, coefficients: list[fmpq], interval: Interval, expression: sympy.Expr | None = None
    ) -> None:
        """`coefficients` go from the constant term up; `expression` is θ as the user wrote it."""
        self.minimal = fmpq_poly(coefficients) / coefficients[-1]
        self.degree: int = self.minimal.degree()
        self.interval = interval
        self._expression = expression
        self._balls: dict[int, arb] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return Field, (self.minimal.coeffs(), self.interval, self._expression)

    def element(self, polynomial: fmpq_poly | list[fmpq]) -> Number:
        """The value of a rational polynomial at θ."""
        remainder = fmpq_poly(polynomial) % self.minimal
        return Algebraic(self, remainder) if remainder.degree() > 0 else remainder[0]

    def has_same_generator(self, other: Field) -> bool:
        lower = max(self.interval[0], other.interval[0])
        upper = min(self.interval[1], other.interval[1])
        return (
            self.minimal == other.minimal
            and lower < upper
            and count_roots(self.minimal, lower, upper) == 1
        )

    def ball(self, bits: int) -> arb:
        """A ball around θ, good to about so many bits after the point."""
        if bits not in self._balls:
            lower, upper = narrowed(self.minimal, self.interval, bits)
            with precision(bits):
                self._balls[bits] = arb(lower).union(arb(upper))
        return self._balls[bits]

    @cached_property
    def expression(self) -> sympy.Expr:
        """θ as a SymPy number."""
        if self._expression is not None:
            return self._expression
        coefficients = [to_rational(c) for c in reversed(self.minimal.coeffs())]
        index = count_roots_below(self.minimal, self.interval[0])
        return sympy.rootof(sympy.Poly(coefficients, sympy.Symbol("x")), index, radicals=True)

    @cached_property
    def powers(self) -> list[sympy.Expr]:
        """1, θ, θ², … below the degree, multiplied out."""
        powers = [sympy.S.One]
        while len(powers) < self.degree:
            powers.append(sympy.expand(powers[-1] * self.expression))
        return powers


class Algebraic:
    """An irrational element of a field: a polynomial in θ of less than the field's degree."""

    __slots__ = ("field", "polynomial")

    def __init__(self, field: Field, polynomial: fmpq_poly) -> None:
        self.field = field
        self.polynomial = polynomial

    def __reduce__(self) -> tuple[Any, ...]:
        return self.field.element, (self.polynomial.coeffs(),)

    def _operand(self, other: Number) -> fmpq_poly | fmpq:
        if not isinstance(other, Algebraic):
            return other
        if other.field is not self.field:
            raise TypeError("numbers of two fields must first be put in one")
        return other.polynomial

    def _inverse(self) -> Algebraic:
        divisor, cofactor, _ = self.polynomial.xgcd(self.field.minimal)
        return self.field.element(cofactor / divisor[0])

    def __add__(self, other: Number) -> Number:
        return self.field.element(self.polynomial + self._operand(other))

    def __sub__(self, other: Number) -> Number:
        return self.field.element(self.polynomial - self._operand(other))

    def __mul__(self, other: Number) -> Number:
        return self.field.element(self.polynomial * self._operand(other))

    __radd__, __rmul__ = __add__, __mul__

    def __rsub__(self, other: Number) -> Number:
        return -self + other

    def __truediv__(self, other: Number) -> Number:
        return self * (ONE / other)

    def __rtruediv__(self, other: Number) -> Number:
        return self._inverse() * other

    def __neg__(self) -> Algebraic:
        return Algebraic(self.field, -self.polynomial)

    def __abs__(self) -> Algebraic:
        return self if self > 0 else -self

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Algebraic) and self.polynomial == self._operand(other)

    def __hash__(self) -> int:
        return hash(tuple(self.polynomial.coeffs()))

    def __lt__(self, other: Number) -> bool:
        return sign(self - other) < 0

    def __gt__(self, other: Number) -> bool:
        return sign(self - other) > 0

    def ball(self, bits: int) -> arb:
        """A ball of relative accuracy `bits`. There is one, since an irrational is not zero."""
        working = 128
        while True:
            if working > bits:
                generator, value = self.field.ball(working), arb(0)
                with precision(working):
                    for coefficient in reversed(self.polynomial.coeffs()):
                        value = value * generator + arb(coefficient)
                if value.rel_accuracy_bits() >= bits:
                    return value
            working *= 2


def sign(number: Number) -> int:
    value = number.ball(4) if isinstance(number, Algebraic) else number
    return (value > 0) - (value < 0)


def field_of(rows: Iterable[Row]) -> Field | None:
    """The field of rows that lie in one, or None if they are rational."""
    return next((x.field for row in rows for x in row if isinstance(x, Algebraic)), None)


def coefficients_of(number: Number) -> list[fmpq]:
    """Those of 1, θ, θ², …, without trailing zeros for an irrational."""
    return number.polynomial.coeffs() if isinstance(number, Algebraic) else [number]


def to_float(number: Number) -> float:
    """Within two roundings of a number that is not too large for floats, or else it underflows."""
    if isinstance(number, Algebraic):
        return float(number.ball(60).mid())
    return int(number.p) / int(number.q)


def to_sympy(number: Number) -> sympy.Expr:
    if not isinstance(number, Algebraic):
        return to_rational(number)
    terms = zip(number.polynomial.coeffs(), number.field.powers)
    return sympy.Add(*(to_rational(coefficient) * power for coefficient, power in terms))


def square_root(number: Number, times: Number = ONE) -> sympy.Expr:
    """times · √number, for a positive number, simplified where SymPy can do that.

    SymPy looks for square factors. That takes minutes for thousands of digits, and version 1.14
    raises ValueError on some integers, such as 4·10⁹² + 1. Such a root is left as it stands.
    """
    factor, square = to_sympy(times), to_sympy(number)
    if isinstance(number, fmpq) and number.p.is_square() and number.q.is_square():
        return factor * to_rational(fmpq(number.p.isqrt(), number.q.isqrt()))
    if max(c.height_bits() for c in coefficients_of(number)) <= _MOST_BITS_TO_FACTOR:
        with suppress(ValueError):
            root = sympy.sqrt(square)
            if isinstance(number, Algebraic) and number.field.degree == 2:
                root = sympy.sqrtdenest(root)
            return sympy.expand_mul(factor * root)
    root = sympy.sqrt(square, evaluate=False)
    return root if times == 1 else sympy.Mul(factor, root, evaluate=False)
