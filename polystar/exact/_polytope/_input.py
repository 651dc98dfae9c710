"""The user's numbers, vectors and matrices, checked and turned into numbers of one field."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
import sympy
from flint import fmpq
from sympy.functions.elementary.trigonometric import TrigonometricFunction
from sympy.polys.polyerrors import BasePolynomialError

from ..._common import checks
from ..._common.limits import Limit
from ...errors import InputError
from ._extension import check_degree, in_one_field
from ._field import ONE, ZERO, Field, Number, Row
from ._roots import count_roots

Entry = Any  # an fmpq, or a SymPy number that is not plainly rational


def _fmpq(value: Any) -> fmpq:
    return fmpq(int(value.numerator), int(value.denominator))


def entry(name: str, value: Any) -> Entry:
    if not isinstance(value, sympy.Expr) or value.is_Rational:
        return _fmpq(checks.rational(name, value))
    if value.has(sympy.Float):
        raise InputError(
            f"{name} is {checks.brief(value)}, which holds a SymPy Float; it must be exact, "
            'so write decimals as in sympy.Rational("0.1")'
        )
    if not all(_as_number(irrational) is not None for irrational in _irrationals(value)):
        raise InputError(
            f"{name} is {checks.brief(value)}; it must be built from rationals and real algebraic "
            "numbers that SymPy recognises, such as sqrt(5), cos(pi/7) or a real CRootOf"
        )
    return value


def vector(name: str, value: Any, length: int) -> list[Entry]:
    array = _array(name, value)
    if isinstance(value, sympy.MatrixBase) and 1 in array.shape:
        array = array.ravel()
    if array.shape != (length,):
        raise InputError(f"{name} has shape {array.shape}; it must be a vector of {length} numbers")
    return [entry(f"{name}[{i}]", x) for i, x in enumerate(array)]


def matrix(name: str, value: Any) -> list[list[Entry]]:
    array = _array(name, value)
    if array.ndim != 2 or not len(array) or array.shape[1] < 2:
        raise InputError(
            f"{name} has shape {array.shape}; it must be a matrix: one or more rows of the same "
            "length dim >= 2"
        )
    Limit.DIM.check(array.shape[1], "the polytope")
    Limit.ENTRIES.check(array.size, "the polytope", "Give fewer rows")
    return [
        [entry(f"{name}[{i}][{j}]", x) for j, x in enumerate(row)] for i, row in enumerate(array)
    ]


def symbols(value: Any, dim: int) -> tuple[sympy.Symbol, ...]:
    found = tuple(value) if isinstance(value, (list, tuple, sympy.Tuple, sympy.MatrixBase)) else ()
    if not (all(isinstance(x, sympy.Symbol) for x in found) and len({*found}) == len(found) == dim):
        raise InputError(
            f"variables is {checks.brief(value)}; it must be a list of {dim} distinct SymPy symbols"
        )
    return found


def to_numbers(
    entries: Sequence[Sequence[Entry]], beside: Sequence[Row] = ()
) -> tuple[list[Row], list[Row]]:
    """Rows of entries, and the rows of numbers `beside` them, all in one field."""
    found = {part for row in entries for x in row for part in _irrationals(x)}
    irrationals = sorted(found, key=sympy.default_sort_key)
    *moved, values = in_one_field([*beside, tuple(map(_as_number, irrationals))])
    known = dict(zip(irrationals, values))
    return [tuple(_evaluated(x, known) for x in row) for row in entries], moved


def _array(name: str, value: Any) -> np.ndarray:
    try:
        listed = isinstance(value, (sympy.MatrixBase, Iterator))
        if listed:
            value = list(value) if isinstance(value, Iterator) else value.tolist()
        return np.array(value, dtype=object)
    except (TypeError, ValueError):
        raise InputError(f"{name} is {checks.brief(value)}; it must be rectangular") from None


def _irrationals(value: Entry) -> Iterator[sympy.Expr]:
    """What the value is made of, by sums, products and whole powers, apart from rationals."""
    if isinstance(value, fmpq) or value.is_Rational:
        return
    if value.is_Add or value.is_Mul or (value.is_Pow and value.exp.is_Integer):
        for argument in value.args:
            yield from _irrationals(argument)
    else:
        yield value


def _evaluated(value: Entry, known: dict[sympy.Expr, Number]) -> Number:
    if isinstance(value, fmpq) or value.is_Rational:
        return _fmpq(value)
    if value in known:
        return known[value]
    if value.is_Add:
        return sum((_evaluated(term, known) for term in value.args), ZERO)
    if value.is_Mul:
        return math.prod((_evaluated(factor, known) for factor in value.args), start=ONE)
    base, exponent = _evaluated(value.base, known), int(value.exp)
    Limit.EXPONENT.check(abs(exponent), checks.brief(value))
    if exponent < 0 and base == 0:
        raise InputError(f"{checks.brief(value)} divides by zero; every number must be finite")
    return math.prod([base if exponent > 0 else ONE / base] * abs(exponent), start=ONE)


def _degree_bound(value: sympy.Expr) -> int:
    """A bound on the degree, so that SymPy is not sent after a huge minimal polynomial."""
    degrees = [power.exp.q for power in value.atoms(sympy.Pow) if power.exp.is_Rational]
    degrees += [root.poly.degree() for root in value.atoms(sympy.CRootOf)]
    for function in value.atoms(TrigonometricFunction):
        if (turns := function.args[0] / sympy.pi).is_Rational:
            degrees.append(turns.q)
    return math.prod(degrees)


@lru_cache(maxsize=256)
def _as_number(value: sympy.Expr) -> Number | None:
    """The value as the generator of a field of its own; None if it is not real and algebraic."""
    if isinstance(value, sympy.AlgebraicNumber):
        return _as_number(value.as_expr())
    if not (value.is_number and value.is_real):
        return None
    check_degree(_degree_bound(value))
    try:
        polynomial = sympy.minimal_polynomial(value, polys=True)
    except (BasePolynomialError, NotImplementedError):
        return None
    coefficients = [_fmpq(sympy.Rational(c)) for c in reversed(polynomial.all_coeffs())]
    if len(coefficients) == 2:
        return -coefficients[0] / coefficients[1]
    for digits in (30, 300, 3000):
        try:
            middle = _fmpq(sympy.Rational(value.evalf(digits, strict=True, maxn=10 * digits)))
        except (ArithmeticError, TypeError):  # the value cancels too much for so few digits
            continue
        radius = abs(middle) / 10 ** (digits // 2)
        field = Field(coefficients, (middle - radius, middle + radius), value)
        if count_roots(field.minimal, *field.interval) == 1:
            return field.element([0, 1])
    return None
