"""Exact linear changes of variables in a polynomial."""

from collections import defaultdict
from fractions import Fraction

from .._common.matrices import ExactMatrix
from ..sphere import Terms


def changed_power(powers: tuple[int, ...], variable: int, change: int) -> tuple[int, ...]:
    return (*powers[:variable], powers[variable] + change, *powers[variable + 1 :])


def degree_of(terms: Terms) -> int:
    return max(map(sum, terms), default=0)


def substituted(terms: Terms, matrix: ExactMatrix) -> Terms:
    """The terms of g(A y), by Horner's rule: g = g(0) + Σ x_i g_i."""
    dim, result = len(matrix.numerators), defaultdict[tuple[int, ...], Fraction](Fraction)
    cofactors: dict[int, Terms] = defaultdict(dict)
    for powers, c in terms.items():
        if any(powers):
            first = next(i for i in range(dim) if powers[i])
            cofactors[first][changed_power(powers, first, -1)] = c
        else:
            result[powers] = c
    for i, cofactor in cofactors.items():
        row = {j: Fraction(a, matrix.denominator) for j, a in enumerate(matrix.numerators[i]) if a}
        for powers, c in substituted(cofactor, matrix).items():
            for j, entry in row.items():
                result[changed_power(powers, j, 1)] += c * entry
    return {powers: c for powers, c in result.items() if c}
