"""SymPy polynomials in several variables, to and from dictionaries of rational terms."""

import numbers
from collections import defaultdict
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

import sympy

from ..errors import InputError
from . import checks
from .digits import to_digits
from .flint import Terms, to_rational
from .limits import Limit

Symbols = Sequence[sympy.Symbol]


def checked_variables(variables: Any, dim: int | None = None) -> tuple[sympy.Symbol, ...]:
    ordered = hasattr(variables, "__iter__") and not isinstance(variables, (set, frozenset))
    symbols = tuple(variables) if ordered else ()
    distinct = all(isinstance(s, sympy.Symbol) for s in symbols) and len({*symbols}) == len(symbols)
    if not distinct or len(symbols) < 2 or dim not in (None, len(symbols)):
        raise InputError(
            f"variables is {checks.brief(variables)}; it must be a sequence of "
            f"{dim or 'at least 2'} distinct SymPy symbols, one for each coordinate"
        )
    return symbols


def default_variables(dim: int) -> tuple[sympy.Symbol, ...]:
    return sympy.symbols(f"x1:{dim + 1}")


def _degree_bound(expr: sympy.Expr, variables: Symbols) -> int:
    """The degree before any cancellation, found without expanding."""
    if expr.is_Pow and expr.exp.is_Integer:
        return abs(int(expr.exp)) * _degree_bound(expr.base, variables)
    degrees = [_degree_bound(part, variables) for part in expr.args]
    return sum(degrees) if expr.is_Mul else max(degrees, default=int(expr in variables))


def polynomial_in(
    expr: Any, variables: Symbols, floats: Callable[[sympy.Float], Any] | None = None
) -> sympy.Poly:
    """`expr` as a polynomial. Text is refused, since SymPy would run it as code.

    `floats` gives the rational that takes each Float's place, before expansion can round it.
    """
    if isinstance(expr, sympy.Poly):
        expr = expr.as_expr()
    elif isinstance(expr, numbers.Rational):
        expr = sympy.Rational(int(expr.numerator), int(expr.denominator))
    elif isinstance(expr, float):
        expr = sympy.Float(expr)
    if (
        not isinstance(expr, sympy.Expr)
        or not expr.is_polynomial(*variables)
        or expr.has(sympy.nan, sympy.oo, -sympy.oo, sympy.zoo)
    ):
        names = ", ".join(map(str, variables))
        raise InputError(f"{checks.brief(expr)} is not a SymPy polynomial in {names}")
    Limit.EXACT_DEGREE.check(_degree_bound(expr, variables), "the polynomial")
    if floats:
        expr = expr.xreplace({c: sympy.Rational(floats(c)) for c in expr.atoms(sympy.Float)})
    # In a domain of floats SymPy would round the exact coefficients too.
    return sympy.Poly(expr, *variables, **({"domain": "EX"} if expr.has(sympy.Float) else {}))


def rational_parts(polynomial: sympy.Poly) -> dict[sympy.Expr, Terms]:
    """A polynomial as Σ factor · (rational polynomial), with factors like 1, √2 or a symbol."""
    parts: dict[sympy.Expr, Terms] = defaultdict(dict)
    for powers, coefficient in polynomial.terms():
        for summand in sympy.Add.make_args(coefficient.expand()):
            c, factor = summand.as_coeff_Mul(rational=True)
            if c:
                parts[factor][powers] = parts[factor].get(powers, 0) + Fraction(c.p, c.q)
    return parts


def rational_terms(polynomial: sympy.Poly) -> Terms | None:
    """The terms, if all coefficients are rational."""
    terms = polynomial.terms()
    if not all(c.is_Rational for _, c in terms):
        return None
    return {powers: Fraction(c.p, c.q) for powers, c in terms if c}


def nearby_terms(polynomial: sympy.Poly, digits: int | None = None) -> Terms:
    """Rational terms that agree with the real ones to so many digits. The default is for values on
    the sphere, where no cancellation then shows in floats."""
    digits, terms = digits or 40 + polynomial.total_degree(), {}
    for powers, coefficient in polynomial.terms():
        number = coefficient if coefficient.is_Number else to_digits(coefficient, digits)
        if not number.is_Number:
            raise InputError(
                f"the coefficient {checks.brief(coefficient)} is not a real number; "
                "give every symbol a value, or list it among the variables"
            )
        exact = sympy.Rational(number)
        terms[powers] = Fraction(exact.p, exact.q)
    return terms


def to_expression(terms: Terms, variables: Symbols, digits: int | None = None) -> sympy.Expr:
    """The polynomial with exact coefficients, or with Floats of so many digits."""
    summands = []
    for powers, c in terms.items():
        number = to_rational(c) if digits is None else sympy.Float(to_rational(c), digits)
        summands.append(sympy.Mul(number, *(x**e for x, e in zip(variables, powers) if e)))
    return sympy.Add(*summands)
