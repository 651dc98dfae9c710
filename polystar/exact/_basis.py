"""Exact change of basis between monomials and spherical harmonics.

Write a point of the sphere in R^n as (t, s y), with s = √(1 − t²) and y on the sphere in R^(n−1).
A harmonic of degree j is P(t) s^l Y(y), where Y is a harmonic of degree l <= j there and P is the
monic Gegenbauer polynomial of degree j − l and parameter α + l. Its label is (j, *label of Y).
The recursion ends on the two points ±1, whose harmonics are 1 and y.

Monomial coefficients cancel catastrophically in floats, so they only ever meet rationals here.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from functools import cache, lru_cache
from itertools import pairwise

from flint import fmpq, fmpq_mpoly, fmpq_poly

from .._common.flint import Terms, ring, to_fmpq, to_fraction, to_terms
from .._common.limits import Limit
from .._common.recurrence import monic_ratio, space_dimension, sphere_alpha, sphere_area
from ._gegenbauer import monic, monic_expansion

Label = tuple[int, ...]


def degree_of(terms: Terms) -> int:
    return max(map(sum, terms), default=0)


def expand(terms: Terms, dim: int) -> dict[Label, fmpq]:
    """The nonzero coefficients of a polynomial's restriction to the sphere, by label."""
    degree = degree_of(terms)

    @cache
    def family(level: int, order: int) -> list[fmpq_poly]:
        return [monic(k, sphere_alpha(level) + order) for k in range(degree - order + 1)]

    @cache
    def meridian(power: int, half: int) -> fmpq_poly:
        return (fmpq_poly([1, 0, -1]) ** half).left_shift(power)

    def recurse(monomials: dict[Label, fmpq], level: int) -> dict[Label, fmpq]:
        if level == 1:  # a form in one variable is a single term
            return {(power % 2,): c for (power,), c in monomials.items()}
        forms: dict[tuple[int, int], dict[Label, fmpq]] = defaultdict(dict)
        for powers, c in monomials.items():
            forms[powers[0], sum(powers[1:])][powers[1:]] = c
        profiles: dict[Label, fmpq_poly] = defaultdict(fmpq_poly)
        for (power, rest), form in forms.items():
            for label, c in recurse(form, level - 1).items():
                profiles[label] += meridian(power, (rest - label[0]) // 2) * c
        return {
            (k + label[0], *label): c
            for label, profile in profiles.items()
            for k, c in monic_expansion(profile, family(level, label[0])).items()
        }

    return recurse({powers: to_fmpq(c) for powers, c in terms.items() if c}, dim)


def collect(coefficients: dict[Label, fmpq], dim: int, *, solid: bool = True) -> Terms:
    """A sum of harmonics in monomials: of harmonic forms if `solid`, else a shorter equivalent."""
    polynomials = ring(dim)
    zero = polynomials.constant(0)

    @cache
    def factor(level: int, j: int, order: int) -> fmpq_mpoly:
        t, *rest = polynomials.gens()[dim - level :]
        radius2 = sum((x * x for x in rest), t * t) if solid or level < dim else zero + 1
        profile = monic(j - order, sphere_alpha(level) + order).coeffs()
        return sum(
            (c * t**i * radius2 ** ((j - order - i) // 2) for i, c in enumerate(profile) if c), zero
        )

    @cache
    def harmonic(label: Label) -> fmpq_mpoly:
        if len(label) == 1:
            return polynomials.gens()[-1] ** label[0]
        return factor(len(label), *label[:2]) * harmonic(label[1:])

    profiles: dict[Label, fmpq_mpoly] = defaultdict(lambda: zero)
    for label, c in coefficients.items():
        profiles[label[1:]] = profiles[label[1:]] + factor(dim, *label[:2]) * c
    return to_terms(sum((p * harmonic(label) for label, p in profiles.items()), zero))


@lru_cache(maxsize=1024)
def _axis_norms(level: int, order: int, count: int) -> tuple[Fraction, ...]:
    """The mean squares of s^l P_k(t) on the sphere in R^level, for k < count."""
    alpha = sphere_alpha(level)
    norms = [math.prod(Fraction(2 * (alpha + i) + 1, 2 * (alpha + i + 1)) for i in range(order))]
    for k in range(1, count):
        norms.append(norms[-1] * monic_ratio(k, alpha + order))
    return tuple(map(Fraction, norms))


def _mean_square(label: Label, degree: int) -> Fraction:
    norm = Fraction(1)
    for i, (j, order) in enumerate(pairwise(label)):
        norm *= _axis_norms(len(label) - i, order, degree - order + 1)[j - order]
    return norm


def _root(value: Fraction) -> Fraction:
    """A dyadic square root, good to 63 bits."""
    shift = 64 - (value.numerator.bit_length() - value.denominator.bit_length()) // 2
    return math.isqrt(int(value * Fraction(4) ** shift)) / Fraction(2) ** shift


def _position(label: Label) -> int:
    """The index of a harmonic when those of each sphere are listed by degree."""
    return sum(space_dimension(len(label) - i, j - 1) for i, j in enumerate(label))


def _labels(dim: int, degree: int) -> list[Label]:
    if dim == 1:
        return [(0,), (1,)]
    lower = _labels(dim - 1, degree)
    return [
        (j, *label) for j in range(degree + 1) for label in lower[: space_dimension(dim - 1, j)]
    ]


def to_orthonormal(terms: Terms, dim: int) -> tuple[int, dict[int, float]]:
    """The degree on the sphere, and the orthonormal coefficients, each to a few ulps."""
    Limit.NODES.check(space_dimension(dim, degree_of(terms)), "the polynomial")
    expansion = expand(terms, dim)
    degree = max((label[0] for label in expansion), default=0)
    scale = math.sqrt(sphere_area(dim))
    return degree, {
        _position(label): float(to_fraction(c) * _root(_mean_square(label, degree))) * scale
        for label, c in expansion.items()
    }


def from_orthonormal(coefficients: Sequence[float], dim: int, degree: int) -> Terms:
    """A rational polynomial whose orthonormal coefficients are the given ones, to a few ulps."""
    Limit.EXACT_DEGREE.check(degree, "the polynomial in monomials")
    Limit.ENTRIES.check(math.comb(dim + degree, dim), "the polynomial in monomials")
    scale = 1 / math.sqrt(sphere_area(dim))
    exact = {
        label: to_fmpq(Fraction(c * scale) * _root(1 / _mean_square(label, degree)))
        for label, c in zip(_labels(dim, degree), coefficients)
        if c
    }
    return collect(exact, dim, solid=False)
