"""Intervals that cover the real roots of a polynomial whose coefficients are balls."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

from flint import acb, acb_poly, arb, fmpq_poly

from ..._common.flint import dyadic, to_fmpq
from .._balls import largest, power, working_bits


def _proposed_roots(monic: Sequence[arb], bound: arb) -> list[acb]:
    """The roots of a nearby rational polynomial, as exact points.

    Coefficients that are mere noise are dropped, since roots that nearly coincide are slow to find.
    """
    noise = arb(2) ** -working_bits()
    kept = [
        0 if c.contains(0) or abs(c) < noise * bound**k else to_fmpq(dyadic(c.mid()))
        for k, c in enumerate(reversed(monic[:-1]), 1)
    ]
    roots = fmpq_poly([*reversed(kept), 1]).complex_roots()
    return [z.mid() for z, multiplicity in roots for _ in range(multiplicity)]


def real_root_cover(monic: Sequence[arb]) -> list[tuple[Fraction, Fraction]]:
    """Intervals whose union holds every real root of p, given by finite balls from the constant up.

    Take any points z_1, ..., z_n, and let |p − Π (s − z_i)| <= η on a disc that holds all roots.
    Let s be a root, and z_i the nearest point, at the distance δ. Every other z_j is at least δ
    and at least |z_i − z_j|/2 away from s. So, for each k,

        δ^k Π |z_i − z_j|/2 <= η,    with the product over any n − k of the other points.

    A root of multiplicity k thus keeps a k-th of the digits, and nothing need be isolated.
    """
    degree = len(monic) - 1
    if degree == 0:
        return []
    sizes = (power(c.abs_upper(), Fraction(1, degree - i)) for i, c in enumerate(monic[:-1]))
    bound = (2 * largest(sizes)).upper()  # Fujiwara's
    points = _proposed_roots(monic, bound)
    rest = (acb_poly(list(monic)) - acb_poly.from_roots(points)).coeffs()
    eta = sum((c.abs_upper() * bound**i for i, c in enumerate(rest)), arb(0))
    cover = []
    for i, z in enumerate(points):
        halves = sorted((z - w).abs_lower() / 2 for j, w in enumerate(points) if j != i)
        quotient, reach = eta, power(eta, Fraction(1, degree)).upper()
        for k in range(degree - 1, 0, -1):
            if not halves[k - 1] > 0:
                break
            quotient /= halves[k - 1]
            reach = min(reach, power(quotient, Fraction(1, k)).upper())
        if not abs(z.imag) > reach:
            cover.append((dyadic(z.real) - dyadic(reach), dyadic(z.real) + dyadic(reach)))
    return cover
