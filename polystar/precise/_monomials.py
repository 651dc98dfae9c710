"""From harmonics to monomials, in balls, in the form of `SpherePolynomial.to_sympy`.

A harmonic s^l p(t) Y(y) is written as p(x_1) times the harmonic form in x_2, ..., x_n that
extends Y. Those forms are a basis, so no other polynomial of this form agrees on the sphere.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction

from flint import arb, arb_poly

from .._common.flint import Terms, to_ball, to_fmpq
from .._common.limits import Limit
from .._common.recurrence import space_dimension
from ..exact import collect
from ._harmonics import axis_polynomials

Powers = tuple[int, ...]
Label = tuple[int, ...]  # a harmonic's degree, then the label of its Y


def check_monomial_size(dim: int, degree: int) -> None:
    job = "the polynomial in monomials"
    Limit.EXACT_DEGREE.check(degree, job)
    Limit.ENTRIES.check(math.comb(dim + degree, dim), job)
    longest_form = math.comb(degree // 2 + dim - 2, dim - 2)
    Limit.EXACT_PRODUCTS.check(space_dimension(dim, degree) * longest_form, job)


def _profiles(dim: int, degree: int) -> list[list[arb_poly]]:
    """p_k, indexed [l][k]."""
    t, one = arb_poly([0, 1]), arb_poly([1])
    return [axis_polynomials(dim, order, degree, t, one) for order in range(degree + 1)]


def _scales(dim: int, degree: int) -> dict[Label, arb]:
    """For each label in order, the orthonormal harmonic over the monic one of `exact._basis`."""
    if dim == 1:
        return {(order,): arb(2).rsqrt() for order in range(min(degree, 1) + 1)}
    below, profiles = _scales(dim - 1, degree), _profiles(dim, degree)
    return {
        (j, *label): scale * profiles[label[0]][j - label[0]][j - label[0]]
        for j in range(degree + 1)
        for label, scale in below.items()
        if label[0] <= j
    }


def _monic_form(label: Label) -> Terms:
    return {label: Fraction(1)} if len(label) == 1 else collect({label: to_fmpq(1)}, len(label))


def to_monomials(coefficients: Sequence[arb], dim: int, degree: int) -> dict[Powers, arb]:
    """The coefficient of each monomial, by total degree. Those that are exactly 0 are left out."""
    below, profiles = _scales(dim - 1, degree), _profiles(dim, degree)
    harmonics = ((j, label) for j in range(degree + 1) for label in below if label[0] <= j)
    factors: dict[Label, arb_poly] = defaultdict(arb_poly)
    for (j, label), c in zip(harmonics, coefficients, strict=True):
        factors[label] += profiles[label[0]][j - label[0]] * (c * below[label])

    terms: dict[Powers, arb] = defaultdict(arb)
    for label, factor in factors.items():
        nonzero = [(i, c) for i, c in enumerate(factor.coeffs()) if not c.is_zero()]
        for powers, rational in _monic_form(label).items():
            weight = to_ball(rational)
            for i, c in nonzero:
                terms[(i, *powers)] += c * weight
    return {p: terms[p] for p in sorted(terms, key=lambda p: (sum(p), [-i for i in p]))}
