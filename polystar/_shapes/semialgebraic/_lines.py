"""Polynomials in x, restricted to rays t x, where they are polynomials in t."""

import math
from fractions import Fraction

import numpy as np
from flint import fmpq, fmpq_poly

from ..._common.arrays import EPS, Array
from ..._common.flint import Terms, to_fmpq
from .._substitution import degree_of


def horner(coefficients: Array, t: Array) -> Array:
    value = coefficients[-1] * np.ones_like(t)
    for coefficient in coefficients[-2::-1]:
        value *= t
        value += coefficient
    return value


def along_exactly(terms: Terms, rays: list[list[Fraction]], error: Fraction) -> list[fmpq_poly]:
    """The polynomial in t on each ray. Each term is raised by `error` times its size."""
    exact, lines = {powers: to_fmpq(c) for powers, c in terms.items()}, []
    count, raised = degree_of(terms) + 1, to_fmpq(error)
    for ray in rays:
        point = [*map(to_fmpq, ray)]
        coefficients, sizes = [fmpq(0)] * count, [fmpq(0)] * count
        for powers, c in exact.items():
            term = math.prod(map(pow, point, powers), start=c)
            coefficients[sum(powers)] += term
            sizes[sum(powers)] += abs(term)
        lines.append(fmpq_poly(coefficients) + raised * fmpq_poly(sizes))
    return lines


def along(polynomials: list[Terms], x: Array) -> tuple[list[Array], list[Array]]:
    """Each polynomial's coefficients in t, indexed [power, ray]; and allowances for them, which are
    more than the rounding of this and of Horner's rule.

    A term takes degree + n + 1 roundings, the sum one for each term, and Horner's rule
    2 degree. Underflow takes at most 1e-307 from a coefficient, and from a power of x.
    """
    dim, top = x.shape[1], max(max(powers) for terms in polynomials for powers in terms)
    table = np.ones((top + 1, dim, len(x)))
    for power in range(top):  # this is many times faster than np.cumprod
        table[power + 1] = table[power] * x.T
    rows: list[Array] = []
    allowances: list[Array] = []
    for terms in polynomials:
        degree = max(*map(sum, terms), 1)
        row, sizes = np.zeros((2, degree + 1, len(x)))
        for powers, c in terms.items():
            term = float(c) * math.prod(table[k, axis] for axis, k in enumerate(powers) if k)
            row[sum(powers)] += term
            sizes[sum(powers)] += np.abs(term) + 1e-290 * (1 + abs(float(c)))
        rows.append(row)
        allowances.append(EPS * (2 * degree + len(terms) + dim) * sizes)
    return rows, allowances
