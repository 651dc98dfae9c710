"""The bridge from float polynomials to the exact layer, which is imported only on use."""

import math
from fractions import Fraction
from typing import Any

import numpy as np

from .._common.arrays import EPS, Array
from .._common.limits import Limit
from .._common.recurrence import space_dimension
from ..errors import InputError

Terms = dict[tuple[int, ...], Fraction]

_MOST_TERMS = 100_000  # past this, a product no longer carries its exact form along


def from_sympy(expr: Any, variables: Any) -> tuple[Terms, int, bool]:
    """Rational terms, the dimension, and whether the terms are exact."""
    from .._common.terms import checked_variables, nearby_terms, polynomial_in, rational_terms

    floats: list[Any] = []

    def noted(number: Any) -> Any:
        floats.append(number)
        return number

    polynomial = polynomial_in(expr, checked_variables(variables), noted)
    terms = rational_terms(polynomial)
    exact = terms is not None and not floats
    return nearby_terms(polynomial) if terms is None else terms, len(polynomial.gens), exact


def to_coefficients(terms: Terms, dim: int) -> Array:
    from ..exact import to_orthonormal

    try:
        degree, entries = to_orthonormal(terms, dim)
    except OverflowError:
        raise InputError(
            "the polynomial's values are beyond the range of floats; scale it"
        ) from None
    coefficients = np.zeros(space_dimension(dim, degree))
    coefficients[list(entries)] = list(entries.values())
    return coefficients


def to_terms(coefficients: Array, dim: int, degree: int) -> Terms:
    """A rational polynomial that agrees with the float one to rounding error."""
    from ..exact import from_orthonormal

    noise = EPS / 4 * np.abs(coefficients).max()
    kept = np.where(np.abs(coefficients) > noise, coefficients, 0)
    return from_orthonormal(kept.tolist(), dim, degree)


def to_sympy(terms: Terms, digits: int | None, dim: int, variables: Any) -> Any:
    from .._common.terms import checked_variables, default_variables, to_expression

    symbols = default_variables(dim) if variables is None else variables
    return to_expression(terms, checked_variables(symbols, dim), digits)


def add(p: Terms | None, q: Terms | None) -> Terms | None:
    if p is None or q is None:
        return None
    return {powers: c for powers in p | q if (c := Fraction(p.get(powers, 0) + q.get(powers, 0)))}


def multiply(p: Terms | None, q: Terms | None, dim: int) -> Terms | None:
    if p is None or q is None:
        return None
    degree = sum(max(map(sum, terms), default=0) for terms in (p, q))
    count = min(len(p) * len(q), math.comb(dim + degree, dim))
    if count > _MOST_TERMS or degree > Limit.EXACT_DEGREE.current:
        return None
    from .._common import flint

    return flint.to_terms(flint.to_multivariate(p, dim) * flint.to_multivariate(q, dim))


def power(p: Terms | None, exponent: int, dim: int) -> Terms | None:
    if exponent == 1:
        return p
    half = power(p, exponent // 2, dim)
    square = multiply(half, half, dim)
    return multiply(square, p, dim) if exponent % 2 else square
