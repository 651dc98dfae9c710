"""Differentiation and multiplication by coordinates, as sparse maps of coefficients.

x_i times a harmonic of degree j has a part of degree j − 1 and one of degree j + 1. The two maps
are transposes, and the first is ∂_i/(2j + n − 2) on harmonic forms. Derivatives are therefore
polynomials again, and the poles of the coordinates need no care.
"""

import math
from typing import Any

import numpy as np

from .._common.arrays import EPS, Array
from .._common.recurrence import jacobi_entries
from ._basis import degrees, offsets
from ._cache import cached


def _connection(k: Any, mu: Any) -> tuple[Array, Array]:
    """(A, B) with p_k = A q_k − B q_(k−2), for p and q orthonormal of parameters μ and μ + 1."""
    first = np.where(k == 0, 2.0, (k + 2 * mu) / np.maximum(k + mu, 1))
    second = k * (k - 1) / np.maximum((k + mu) * (k + mu - 1), 1)
    return np.sqrt(first * (k + 2 * mu + 1) / (k + mu + 1)) / 2, np.sqrt(second) / 2


@cached
def lowering(dim: int, degree: int) -> list[Any]:
    """For each coordinate, the matrix of: multiply by it, and keep the part of lower degree."""
    from scipy import sparse

    if dim == 1:
        return [sparse.csr_array([[0.0, 1.0], [0.0, 0.0]])]
    alpha, at = dim / 2 - 1, offsets(dim, degree)
    below = degrees(dim - 1, degree) if dim > 2 else np.arange(2)
    j = degrees(dim, degree)
    index = np.arange(at[-1]) - at[j]
    order = below[index]
    k = j - order

    def lifted(matrix: Any, factor: Array) -> Any:
        """Apply `matrix` to the harmonic below, lower j by one, and scale each column."""
        entries = sparse.csr_array(matrix.T)[index].tocoo()
        column, values = entries.row, entries.data * factor[entries.row]
        keep = values != 0
        rows = at[j[column] - 1] + entries.col
        return sparse.csr_array((values[keep], (rows[keep], column[keep])), shape=(at[-1],) * 2)

    along = np.where(k > 0, jacobi_entries(np.maximum(k, 1), alpha + order), 0)
    down = _connection(k, alpha + np.maximum(order - 1, 0))[0]
    up = -_connection(k, alpha + order)[1]
    across = [lifted(m, down) + lifted(m.T, up) for m in lowering(dim - 1, degree)]
    return [lifted(sparse.eye_array(len(below)), along), *across]


def partials(coefficients: Array, dim: int, degree: int) -> Array:
    """∂_i P for each i, where P is the harmonic extension to the ball."""
    scaled = coefficients * (2 * degrees(dim, degree) + dim - 2)
    return np.array([matrix @ scaled for matrix in lowering(dim, degree)])


def gradient(coefficients: Array, dim: int, degree: int) -> Array:
    """The components of the gradient along the sphere, ∇P − ⟨x, ∇P⟩ x, of degree + 1."""
    j = degrees(dim, degree + 1)
    padded = np.pad(coefficients, (0, len(j) - len(coefficients)))
    matrices = lowering(dim, degree + 1)
    return np.array([m @ (padded * (j + dim - 2)) - m.T @ (padded * j) for m in matrices])


def hessian(coefficients: Array, dim: int, degree: int) -> Array:
    """The n² entries of ∇²P − ⟨x, ∇P⟩ I, which on tangent vectors is the sphere's Hessian."""
    entries = np.array([partials(row, dim, degree) for row in partials(coefficients, dim, degree)])
    entries[np.arange(dim), np.arange(dim)] -= coefficients * degrees(dim, degree)
    return entries.reshape(dim * dim, -1)


@cached
def _most_entries(dim: int, degree: int) -> int:
    """The most entries in a row or a column of a `lowering` matrix."""
    lines = ((np.diff(m.indptr), np.bincount(m.indices)) for m in lowering(dim, degree))
    return max(int(counts.max(initial=1)) for pair in lines for counts in pair)


def rounding(bounds: Array, dim: int, order: int) -> float:
    """How far, on the sphere, the rows of `partials` or `gradient` (order 1) or of `hessian`
    (order 2) are from the true ones, given bounds B_j on the polynomial's components.

    An entry of a matrix is a product of n factors, each off by 7 u. With at most r entries in a
    row, a new coefficient is off by (r + 8 n + 20) u times its absolute sum, which includes the
    error of the old ones. Since Σ x_i² = 1, the stacked matrices have columns of norm at most 1,
    so their absolute values have norm at most √r. Degree j is scaled by at most 2 j + n, and one
    degree more has at most n times as many harmonics. The safety factor is 2.
    """
    entries, j = _most_entries(dim, len(bounds) - 1 + (order == 1)), np.arange(1.0, len(bounds))
    relative = EPS * order * (entries + 8 * dim + 20) * math.sqrt(entries**order * dim)
    return float(bounds[1:] @ (relative * (2 * j + dim) ** order))
