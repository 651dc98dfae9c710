"""The gauge of a spectrahedron: an eigenvalue is proposed, and Cholesky's method confirms it.

No eigenvalue is isolated from the others, so a multiple one is no harder than a simple one.
"""

from __future__ import annotations

from collections.abc import Sequence

from flint import acb_mat, arb, arb_mat

from ...errors import InputError
from .._balls import Point, Rows, enclosed_matrix, largest, unknown, working_bits
from ._gauge import Gauge, frozen_rows, rational_matrix


def _is_definite(matrix: arb_mat) -> bool | None:
    """Whether a symmetric matrix is positive definite; None if its balls cannot tell."""
    rows = [row[i:] for i, row in enumerate(matrix.tolist())]  # the upper triangle
    while rows:
        (pivot, *top), *rest = rows
        if not pivot > 0:
            return False if pivot <= 0 else None
        factors = [x / pivot for x in top]
        rows = [[x - factors[i] * y for x, y in zip(row, top[i:])] for i, row in enumerate(rest)]
    return True


def _threshold(constant: arb_mat, inverse: arb_mat, pencil: arb_mat) -> arb:
    """The λ above which λ A_0 + A(x) is positive definite."""
    reduced = inverse * pencil
    if not all(entry.is_finite() for entry in reduced.entries()):
        return unknown()
    eigenvalues = [z.real.mid() for z in acb_mat(reduced.mid()).eig(algorithm="approx")]
    guess, size = -min(eigenvalues), largest(map(abs, eigenvalues))
    for quarters in (4, 3, 2, 1):  # small pivots, or wide balls in x, call for a wider step
        step = size * arb(2) ** (24 - working_bits() * quarters // 4)
        low, high = (guess - step).mid(), (guess + step).mid()
        above, below = (_is_definite(constant * end + pencil) for end in (high, low))
        if above is True and below is False:
            return low.union(high)
    return unknown()


class SpectrahedronGauge(Gauge):
    """The set where A_0 + Σ x_i A_i is positive semidefinite, for symmetric rational matrices.

    The `constant` A_0 must be positive definite, and is by default the identity.
    """

    def __init__(self, matrices: Sequence[Rows], constant: Rows | None = None) -> None:
        self.dim, size = len(matrices), len(matrices[0])
        if constant is None:
            constant = [[int(i == j) for j in range(size)] for i in range(size)]
        self._matrices = [frozen_rows(m, size, "a matrix") for m in (constant, *matrices)]
        for rows in self._matrices:
            exact = rational_matrix(rows)
            if exact is None or len(rows) != size or exact != exact.transpose():
                raise InputError(f"each matrix must be rational, symmetric, and {size} by {size}")

    def at(self, points: Sequence[Point]) -> list[arb]:
        constant, *matrices = map(enclosed_matrix, self._matrices)
        definite = _is_definite(constant)
        if definite is None:
            return [unknown()] * len(points)
        if not definite:
            raise InputError("the constant matrix must be positive definite; move the origin")
        inverse, zero = constant.inv(nonstop=True), constant * 0
        pencils = (sum((m * c for m, c in zip(matrices, x)), zero) for x in points)
        gauges = [_threshold(constant, inverse, pencil) for pencil in pencils]
        if any(gauge <= 0 for gauge in gauges):
            raise InputError("the spectrahedron is unbounded; add a block that closes it")
        return [gauge if gauge > 0 else unknown() for gauge in gauges]
