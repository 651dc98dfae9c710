"""Spectrahedra: the sets on which a symmetric matrix pencil is positive semidefinite."""

from __future__ import annotations

import math
from functools import cached_property
from typing import Any

import numpy as np

from .. import _checks
from .._checks import EPS, Array, frozen, unit, vector_text
from .._limits import Limit
from ..errors import InputError
from ..sphere._cells import Cells
from ..sphere._norms import convex_floor, greatest_on_cells, least_on_cells
from ..sphere._search import Best, Effort, branch_and_bound
from ..sphere._threads import chunks
from ._body import Body
from ._regularity import Regularity


def _outer_radius(matrices: Array) -> float:
    """From Dikin's ellipsoid near the analytic centre, which exists just if the set is bounded.

    If S is the pencil at y and δ < 1 is Newton's decrement there, then at any x in the set
    B = S^(−1/2) A(x − y) S^(−1/2) has eigenvalues >= −1 and |tr B| <= δ ‖B‖; so ‖B‖ <= m/(1 − δ).
    """
    dim, size, _ = matrices.shape
    point, start = np.zeros(dim), 0.0
    for _ in range(1000):
        root = np.linalg.inv(np.linalg.cholesky(np.eye(size) + np.tensordot(point, matrices, 1)))
        scaled = (root @ matrices @ root.T).reshape(dim, -1)
        padded = np.hstack([scaled, np.zeros((dim, dim))])
        axes, sizes, _ = np.linalg.svd(padded, full_matrices=False)
        start = start or sizes[0]
        if sizes[-1] <= 1e-10 * start:
            break
        pull = axes.T @ scaled[:, :: size + 1].sum(axis=1) / sizes
        if (decrement := math.hypot(*pull)) < 0.01:
            return math.hypot(*point) + size / (1 - decrement) / sizes[-1] * (1 + 1e-6)
        point = point + axes @ (pull / sizes) / (1 + decrement)
    ray = unit(point) if point.any() else axes[:, -1]
    raise InputError(
        f"the spectrahedron is unbounded, in about the direction {vector_text(ray.round(4))}: "
        "some nonzero combination of the matrices is positive semidefinite"
    )


class Spectrahedron(Body):
    """{x : I + Σ x_i A_i is positive semidefinite}, for symmetric A_i. It must be bounded.

    Its gauge is minus the least eigenvalue of Σ x_i A_i.

    >>> disc = Spectrahedron([[[1, 0], [0, -1]], [[0, 1], [1, 0]]])
    >>> round(disc.gauge([3, 4]), 12)
    5.0
    """

    _convex = _has_subgradients = True

    def __init__(self, matrices: Any) -> None:
        array = _checks.floats("matrices", matrices, 3)
        if len(array) < 2 or not 0 < array.shape[1] == array.shape[2]:
            raise InputError(f"matrices has shape {array.shape}; it must be (dim, m, m), dim >= 2")
        Limit.DIM.check(len(array), "the spectrahedron")
        _checks.moderate("matrices", array)
        skew = np.abs(array - array.swapaxes(1, 2)).max(axis=(1, 2))
        if skew.max() > 1e-12 * np.abs(array).max():
            raise InputError(f"matrix {skew.argmax()} is not symmetric; all must be")
        self._matrices, self._dim = frozen((array + array.swapaxes(1, 2)) / 2), len(array)
        self._outer = _outer_radius(self._matrices)
        self._inner = (1 - 1e-12) / float(np.linalg.norm(np.hstack(list(self._matrices)), 2))
        self._noise = 8 * (self.dim + array.shape[1]) * EPS * self._outer / self._inner
        self._cost = 300.0 + 150 * array.shape[1] ** 2

    @property
    def matrices(self) -> Array:
        """The A_i, of shape (dim, m, m)."""
        return self._matrices

    def _description(self) -> str:
        return f"Spectrahedron(dim={self.dim}, size={self._matrices.shape[1]})"

    def _gauge(self, x: Array) -> Array:
        parts = chunks(len(x), 2**20 // self._matrices[0].size)
        pencils = (np.tensordot(x[part], self._matrices, 1) for part in parts)
        return -np.concatenate([np.linalg.eigvalsh(pencil)[:, 0] for pencil in pencils])

    def _subgradients(self, x: Array) -> tuple[Array, Array]:
        slopes = np.empty(x.shape)
        for part in chunks(len(x), 2**20 // self._matrices.size):
            least = np.linalg.eigh(np.tensordot(x[part], self._matrices, 1))[1][:, :, 0]
            slopes[part] = -np.einsum("dci,ci->cd", least @ self._matrices, least)
        return np.einsum("ij,ij->i", slopes, x), slopes

    @cached_property
    def _regularity(self) -> Regularity:
        """The radii from the matrices, narrowed by two short searches."""
        axis, slack = np.eye(self.dim)[0], 1 + self._noise
        steep, far = Best(axis, 0, 0, 1 / self._inner), Best(axis, 0, 0, self._outer)

        def gauges(cells: Cells) -> Array:
            steep.offer(cells.directions, values := self._gauge(cells.directions))
            return greatest_on_cells(cells, values * slack)

        def radii(cells: Cells) -> Array:
            far.offer(cells.directions, self._radial(cells.directions))
            middles, corners = self._gauge_at(cells.centres), self._gauge_at(cells.corners())
            least = least_on_cells(cells, convex_floor(middles / slack, corners * slack))
            return 1 / np.maximum(least, 1 / self._outer)

        branch_and_bound(gauges, steep, Effort.modest(1e-4, 0.1), cost=self._cost)
        if self.dim <= 8:  # a cell has 2^(dim − 1) corners
            cost = self._cost * (2 + 2 ** (self.dim - 1))
            branch_and_bound(radii, far, Effort.modest(1e-4, 0.2), cost=cost)
        return Regularity.of_kernel(1 / steep.upper, far.upper)
