"""Nonnegative filters as s_0 + (1 − t²) s_1, with squares of rational polynomials.

Each is scaled by |S|, so that its mean over the sphere is its multiplier m_0.
"""

from fractions import Fraction
from typing import Any

import sympy
from flint import acb_poly, fmpq_poly

from .._common.checks import brief
from .._common.digits import to_digits
from .._common.enclosed import Enclosed
from .._common.flint import (
    Terms,
    dyadic,
    precision,
    to_coefficients,
    to_fmpq,
    to_fraction,
    to_rational,
    to_univariate,
)
from .._common.recurrence import harmonic_dimension, sphere_alpha
from ..errors import InputError
from ..exact import monic, negative_point, normalised, normalising_factor, zonal_multipliers
from ..precise import filter_multipliers
from ._certificate import Squares


def _square(weight: Fraction, q: fmpq_poly) -> Squares:
    """weight · q², with q rounded finely enough for its terms to cancel on [−1, 1]."""
    if q.is_zero():
        return []
    coefficients = to_coefficients(q)
    largest, grid = max(map(abs, coefficients)), 2 ** (72 + 2 * q.degree())
    terms: Terms = {
        (i,): Fraction(round(c / largest * grid), grid) for i, c in enumerate(coefficients)
    }
    weight *= largest**2
    scale = Fraction(2) ** (72 + weight.denominator.bit_length() - weight.numerator.bit_length())
    return [(round(weight * scale) / scale, terms)]


def optimal_squares(dim: int, degree: int) -> Squares:
    count, alpha = degree // 2 + 1, sphere_alpha(dim)
    root = filter_multipliers(dim, degree, 30 + degree)[1].midpoint if degree else Fraction(0)
    q = monic(count, alpha) // to_univariate([-root, Fraction(1)])
    return _square(normalising_factor(count, alpha) * (1 - root**2), q)


def _exact_multipliers(filter: Any, dim: int) -> tuple[list[Fraction], bool]:
    """Rational multipliers, and whether they are exactly those that were given."""
    values = getattr(filter, "multipliers", filter)
    if hasattr(values, "free_symbols") and not hasattr(values, "shape"):
        values = zonal_multipliers(values, dim)
        values = [sympy.expand(m / values[0]) for m in values]
    numbers = [sympy.sympify(m, strict=True) for m in values]
    exact = all(m.is_Rational for m in numbers)
    numbers = [to_rational(m.enclosure.midpoint) if isinstance(m, Enclosed) else m for m in numbers]
    rationals = (
        sympy.Rational(m if m.is_Number else to_digits(m, 40 + len(numbers))) for m in numbers
    )
    return [to_fraction(m) for m in rationals], exact


def _spectral_factor(u: fmpq_poly) -> fmpq_poly:
    """h such that |h(e^(iθ))|² is a multiple of u(cos θ) > 0 (Fejér and Riesz).

    The roots need only be accurate, not separated: the checker proves whatever is built from h.
    """
    with precision(256 + 4 * u.degree()):
        inside = []
        for t, multiplicity in u.complex_roots():
            gap = (t * t - 1).mid().sqrt()
            inside += [min(t - gap, t + gap, key=lambda z: abs(z).mid())] * multiplicity
        h = acb_poly.from_roots(inside)
        return to_univariate(dyadic(c.real.mid()) for c in h.coeffs())


def own_squares(filter: Any, dim: int, degree: int) -> tuple[Squares, Squares]:
    """s_0 and s_1 for the user's filter, cut off at `degree`; an error if it goes negative."""
    multipliers, exact = _exact_multipliers(filter, dim)
    sizes = [m * harmonic_dimension(dim, j) for j, m in enumerate(multipliers[: degree + 1])]
    parts = (normalised(j, sphere_alpha(dim)) * to_fmpq(size) for j, size in enumerate(sizes))
    u, height = sum(parts, fmpq_poly()), to_fmpq(sum(map(abs, sizes), Fraction(0)))
    # Rounded multipliers turn a double root into a dip, which is not held against them.
    lifted = u if exact else u + height / 2**50
    if (t := negative_point(lifted, unit_interval=True)) is not None:
        raise InputError(
            f"the filter {brief(filter)} is negative at t = {t} ({float(t):.6g}), where its ratio "
            f"to its mean is {float(to_fraction(u(to_fmpq(t))) / sizes[0]):.3g}; it must be "
            "nonnegative on [-1, 1] to give a sum of squares"
        )
    lifted = lifted + height / 2**80  # keeps the roots off the interval
    h, half = _spectral_factor(lifted), (lifted.degree() + 1) // 2
    # e^(−ikθ) h(e^(iθ)) = A(cos θ) + i sin θ B(cos θ)
    a, b = fmpq_poly(), fmpq_poly()
    for power, c in enumerate(h.coeffs(), -half):
        cosine = normalised(abs(power), Fraction(0))
        a, b = a + cosine * c, b + (cosine.derivative() * c / power if power else 0)
    weight = to_fraction(lifted(1) / h(1) ** 2)
    return _square(weight, a), _square(weight, b)
