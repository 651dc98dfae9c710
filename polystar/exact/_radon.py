"""The inverse Radon transform of a rational polynomial, and its sign where that is easy."""

from fractions import Fraction
from typing import Any

import sympy

from .._common.flint import Terms, to_fmpq, to_multivariate, to_rational, to_univariate
from .._common.recurrence import sphere_alpha, values_at_zero
from ..errors import InputError
from ._basis import collect, degree_of, expand
from ._integrals import rational_point
from ._signs import Point, negative_point


def inverse_radon_terms(terms: Terms, dim: int) -> Terms:
    """The inverse transform, times the area of the sphere below. If the polynomial has only one
    variable, so has the result."""
    used = sorted({i for powers in terms for i, e in enumerate(powers) if e})
    order = [*used, *(i for i in range(dim) if i not in used)]  # harmonics favour the first axis
    expansion = expand({tuple(powers[i] for i in order): c for powers, c in terms.items()}, dim)
    if any(label[0] % 2 for label in expansion):
        raise InputError("the polynomial has an odd part, and so is no Radon transform")
    at_zero = values_at_zero(degree_of(terms), sphere_alpha(dim))
    divided = {label: c / to_fmpq(at_zero[label[0]]) for label, c in expansion.items()}
    found = collect(divided, dim, solid=False)
    return {tuple(powers[order.index(i)] for i in range(dim)): c for powers, c in found.items()}


def is_plainly_nonnegative(terms: Terms, dim: int) -> bool:
    """Decided for an even polynomial that is quadratic or has one variable; otherwise False."""
    if degree_of(terms) <= 2:
        form = sympy.eye(dim) * to_rational(terms.get((0,) * dim, Fraction(0)))
        for powers, c in terms.items():
            if any(powers):
                i, j = (axis for axis, e in enumerate(powers) for _ in range(e))
                form[i, j] += to_rational(c) / 2
                form[j, i] += to_rational(c) / 2
        # The roots of a real-rooted polynomial are nonnegative just if its signs alternate.
        return all(c * (-1) ** k >= 0 for k, c in enumerate(form.charpoly().all_coeffs()))
    if len({i for powers in terms for i, e in enumerate(powers) if e}) > 1:
        return False
    by_power = {sum(powers): c for powers, c in terms.items()}
    line = to_univariate(by_power.get(k, Fraction(0)) for k in range(degree_of(terms) + 1))
    return negative_point(line, unit_interval=True) is None


def negative_direction(terms: Terms, dim: int, guess: Any) -> Point | None:
    """A rational unit vector near `guess`, if the polynomial is negative there."""
    point = rational_point(guess)
    return point if to_multivariate(terms, dim)(*map(to_fmpq, point)) < 0 else None
