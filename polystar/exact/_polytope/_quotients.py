"""Rational functions over a number field whose denominators are products of distinct linear forms.

A numerator is a polynomial over Q in x_1, …, x_n and the field's generator θ, which comes last in
the lexicographic order and is reduced by its minimal polynomial. Linear forms are monic. So a
common factor is found by a division with remainder, and no greatest common divisor is needed.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import sympy
from flint import fmpq_mpoly, fmpq_mpoly_ctx

from ..._common.limits import Limit
from ._field import ONE, Field, Number, Row, coefficients_of, to_sympy
from ._linear import monic, pivot_of, primitive


@dataclass(frozen=True)
class Quotient:
    """In lowest terms."""

    numerator: fmpq_mpoly
    poles: frozenset[Row]

    def __neg__(self) -> Quotient:
        return Quotient(-self.numerator, self.poles)


def count_terms(degree: int, dim: int) -> int:
    """The most that a homogeneous polynomial can have."""
    return math.comb(max(degree, 0) + dim - 1, dim - 1)


def check_terms(count: int) -> None:
    advice = "Use slice_volume for single planes, or a simpler polytope"
    Limit.ENTRIES.check(count, "the exact intersection body", advice)


def linear_form(row: Row, variables: Sequence[sympy.Symbol]) -> sympy.Expr:
    return sympy.Add(*(to_sympy(c) * x for c, x in zip(row, variables)))


class Quotients:
    """The arithmetic of quotients in `dim` variables over a field, or over Q if that is None."""

    def __init__(self, dim: int, field: Field | None) -> None:
        self._dim, self._field = dim, field
        self._ring = fmpq_mpoly_ctx.get(("x", dim + 1), "lex")
        *self._variables, self._theta = self._ring.gens()
        self._minimal = self._in_theta(field.minimal.coeffs()) if field else self._theta
        self.zero = Quotient(self._ring.constant(0), frozenset())

    def _in_theta(self, coefficients: Sequence[Number]) -> fmpq_mpoly:
        return sum(c * self._theta**i for i, c in enumerate(coefficients))

    def _linear(self, row: Row) -> fmpq_mpoly:
        return sum(self._in_theta(coefficients_of(c)) * x for c, x in zip(row, self._variables))

    def _product(self, polynomial: fmpq_mpoly, forms: Iterable[Row]) -> fmpq_mpoly:
        for form in forms:
            polynomial = polynomial * self._linear(form) % self._minimal
            check_terms(len(polynomial))
        return polynomial

    def over(self, constant: Number, forms: Sequence[Row]) -> Quotient:
        """constant / Π ⟨form, x⟩, where no two forms are parallel."""
        constant /= math.prod((form[pivot_of(form)] for form in forms), start=ONE)
        return Quotient(self._in_theta(coefficients_of(constant)), frozenset(map(monic, forms)))

    def times(self, quotient: Quotient, forms: Sequence[Row]) -> Quotient:
        """quotient · Π ⟨form, x⟩, where no form is parallel to a pole."""
        return Quotient(self._product(quotient.numerator, forms), quotient.poles)

    def sum(self, quotients: Iterable[Quotient]) -> Quotient:
        total = self.zero
        for term in quotients:
            numerator = self._product(total.numerator, term.poles - total.poles)
            numerator += self._product(term.numerator, total.poles - term.poles)
            poles = total.poles | term.poles
            for pole in total.poles & term.poles:  # no other pole can cancel
                whole, remainder = divmod(numerator, self._linear(pole))
                if (remainder % self._minimal).is_zero():
                    numerator, poles = whole % self._minimal, poles - {pole}
            total = Quotient(numerator, poles)
        return total

    def to_sympy(self, quotient: Quotient, variables: Sequence[sympy.Symbol]) -> sympy.Expr:
        """The numerator multiplied out, over a product of linear forms with small entries."""
        forms = [primitive(pole) for pole in quotient.poles]
        scale = math.prod((form[pivot_of(form)] for form in forms), start=ONE)
        numerator = quotient.numerator * scale
        denominator = math.lcm(*(int(c.q) for c in numerator.coeffs()))
        by_monomial: dict[tuple[int, ...], list[sympy.Expr]] = {}
        powers = self._field.powers if self._field else [sympy.S.One]
        for (*exponents, power), c in (numerator * denominator).terms():
            by_monomial.setdefault(tuple(exponents), []).append(to_sympy(c) * powers[power])
        terms = [
            sympy.Mul(sympy.Add(*parts), *(x ** int(e) for x, e in zip(variables, exponents)))
            for exponents, parts in by_monomial.items()
        ]
        below = (1 / linear_form(form, variables) for form in forms)
        return sympy.Mul(sympy.Rational(1, denominator), sympy.Add(*terms), *below)
