"""A polynomial in monomials, with the digits that they need in order to cancel."""

import math
from fractions import Fraction

import numpy as np

from .._common.arrays import EPS
from .._common.notation import LONG_POLYNOMIAL
from .._common.recurrence import sphere_area
from .._common.rounding import above
from ._expansion import Expansion
from ._rational import Terms, to_terms


def _form(terms: Terms, dim: int, degree: int) -> Terms:
    """The terms with the parity of `degree`, each raised to it by a power of |x|²."""
    from .._common import flint

    parts: dict[int, Terms] = {}
    for powers, c in terms.items():
        parts.setdefault(sum(powers), {})[powers] = c
    square, total = flint.squared_norm(dim), flint.to_multivariate({}, dim)
    for part in range(degree % 2, degree + 1, 2):
        total = total * square + flint.to_multivariate(parts.get(part, {}), dim)
    return flint.to_terms(total)


def _total(terms: Terms) -> Fraction:
    return sum(map(abs, terms.values()), Fraction(0))


def needed_digits(p: Expansion, terms: Terms) -> int:
    """A float's 17, and as many more as can cancel among these terms of p on the sphere."""
    typical = float(np.abs(p.coefficients).max()) / math.sqrt(sphere_area(p.dim))
    return 17 + int(math.log10(max(int(_total(terms) / Fraction(typical or 1)), 1)))


def written_terms(p: Expansion) -> tuple[Terms, int | None]:
    """Terms equal to p on the sphere, and their digits; None if they are exact.

    Two forms of adjacent degrees have no more terms than p has coefficients. They take the place
    of a long list, and a short one is kept, since it starts from the low degrees.
    """
    if p.terms is not None:
        return p.terms, None
    terms = to_terms(p.coefficients, p.dim, p.degree)
    if len(terms) > LONG_POLYNOMIAL:
        forms = _form(terms, p.dim, p.degree) | _form(terms, p.dim, p.degree - 1)
        terms = min(terms, forms, key=len)
    return terms, needed_digits(p, terms)


def written_forms(p: Expansion) -> tuple[int, Terms, Terms, int | None]:
    """An even k, forms of degree k and k − 1 whose sum is p on the sphere, and their digits."""
    terms = to_terms(p.coefficients, p.dim, p.degree) if p.terms is None else p.terms
    degree = max(map(sum, terms), default=0)
    degree += degree % 2
    even, odd = _form(terms, p.dim, degree), _form(terms, p.dim, degree - 1)
    return degree, even, odd, needed_digits(p, even | odd) if p.terms is None else None


def writing_error(p: Expansion, terms: Terms, digits: int | None) -> float:
    """A bound on the sphere on the distance from p to its terms, rounded to so many digits.

    `to_terms` drops coefficients below u/4 of the largest, and moves the others by less than
    (dim + 8) u of themselves: that is π's power, a root, a quotient and a product. With N harmonics
    a change δ moves a value by at most |δ| √(N/|S|). No monomial exceeds 1 on the sphere.
    """
    if digits is None:
        return 0.0
    largest, count = float(np.abs(p.coefficients).max()), len(p.coefficients)
    norm = float(np.linalg.norm(p.coefficients / (largest or 1)))
    change = EPS * largest * ((p.dim + 8) * norm + math.sqrt(count) / 4)
    rounding = float(_total(terms) * 5 / 10**digits)
    return above(change * math.sqrt(count / sphere_area(p.dim)) + rounding)
