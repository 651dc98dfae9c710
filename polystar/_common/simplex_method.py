"""The deepest point of a system of inequalities, by the simplex method in exact arithmetic."""

from fractions import Fraction

import numpy as np

from .matrices import Integers, pivoted


def deepest_exactly(
    a: Integers, b: Integers, weights: Integers, cap: int
) -> tuple[list[Fraction], Fraction]:
    """The x and t with the greatest t <= cap such that a x + weights t <= b, for weights > 0.

    The table is that of the dual problem: minimise b·y + cap z over y, z >= 0 with aᵀy = 0 and
    weights·y + z = 1. Its columns are the y, then z, an identity matrix, and the right side.
    """
    count, dim = a.shape
    table = np.zeros((dim + 2, count + dim + 2), object)
    table[:dim, :count], table[:dim, count + 1 : -1] = a.T, np.eye(dim, dtype=int)
    table[dim, :count], table[dim, count], table[dim, -1] = weights, 1, 1
    table[-1, :count], table[-1, -1] = b - cap * weights, -cap
    basis, divisor = {dim: count}, 1

    def enter(row: int, column: int) -> None:
        nonlocal table, divisor
        if table[row, column] < 0:  # only in a row whose right side is 0
            table[row] = -table[row]
        table, divisor = pivoted(table, row, column, divisor), table[row, column]
        basis[row] = column

    for row in range(dim):
        if len(columns := np.flatnonzero(table[row, :count])):
            enter(row, int(columns[0]))
    stalls = 0
    while len(improving := np.flatnonzero(table[-1, : count + 1] < 0)):
        # The steepest column is quick, and after a long stall the first cannot cycle (Bland).
        column = int(improving[0 if stalls > 10 * dim else table[-1, improving].argmin()])
        ratio, _, row = min(
            (Fraction(table[row, -1], table[row, column]), leaving, row)
            for row, leaving in basis.items()
            if table[row, column] > 0
        )
        stalls = 0 if ratio else stalls + 1
        enter(row, column)
    *point, depth = (Fraction(-entry, divisor) for entry in table[-1, count + 1 :])
    return point, depth
