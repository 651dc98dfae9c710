"""Spectrahedra: the sets on which a symmetric matrix pencil is positive semidefinite."""

import math
from functools import cached_property

import numpy as np

from .._common.arrays import EPS, Array, frozen, unit
from .._common.checks import vector_text
from .._common.rounding import MOST_NOISE, above
from .._common.threads import chunks
from ..errors import InputError
from ._convex import narrowed_radii
from ._regularity import Regularity
from ._shape import Shape, Tangents


def _outer_radius(matrices: Array) -> float:
    """From Dikin's ellipsoid near the analytic centre, which exists just if the set is bounded.

    If S is the pencil at y and δ < 1 is Newton's decrement there, then at any x in the set
    B = S^(−1/2) A(x − y) S^(−1/2) has eigenvalues >= −1 and |tr B| <= δ ‖B‖; so ‖B‖ <= m/(1 − δ).

    With Frobenius norms, rounding changes the scaled matrices by η <= 4 (m + n) u ‖S^(−1/2)‖² ‖A‖,
    which takes at most 3 √m η from their least singular value. It changes the scaled S by the same
    bound with 1 + |y| ‖A‖ for ‖A‖, and the eigenvalues of B may be lower by so much.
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
            rounding, norm = 4 * (size + dim) * EPS * (root**2).sum(), np.linalg.norm(matrices)
            least = (1 - decrement) * sizes[-1] - 3 * size**0.5 * rounding * norm
            if least <= 0:
                break
            distance = math.hypot(*point)
            return above(float(distance + size * (1 + rounding * (1 + distance * norm)) / least))
        point = point + axes @ (pull / sizes) / (1 + decrement)
    ray = unit(point) if point.any() else axes[:, -1]
    raise InputError(
        f"the spectrahedron is unbounded, in about the direction {vector_text(ray.round(4))}: "
        "some nonzero combination of the matrices is positive semidefinite, or too nearly so for "
        "floats"
    )


class SpectrahedronShape(Shape):
    convex = True

    def __init__(self, array: Array) -> None:
        self.matrices, self.dim = frozen((array + array.swapaxes(1, 2)) / 2), len(array)
        self._outer = _outer_radius(self.matrices)
        # Forming a pencil costs (n + 1) u ‖A‖, and LAPACK's eigenvalues are taken to be good to
        # 8 m u times its 2-norm. The same bounds hold for the quadratic forms in a subgradient.
        size, norm = array.shape[1], float(np.linalg.norm(array))
        self._error = (self.dim + 1 + 8 * size) * EPS * norm
        steepest = float(np.linalg.norm(np.hstack(list(self.matrices)), 2)) + self.dim * self._error
        self._inner, self.noise = 1 / steepest, self._error * self._outer
        self.trusted = self.noise < MOST_NOISE
        self.cost = 300.0 + 150 * array.shape[1] ** 2

    def description(self) -> str:
        return f"Spectrahedron(dim={self.dim}, size={self.matrices.shape[1]})"

    def gauge(self, x: Array) -> Array:
        parts = chunks(len(x), 2**18 // self.matrices[0].size)
        pencils = (np.tensordot(x[part], self.matrices, 1) for part in parts)
        return -np.concatenate([np.linalg.eigvalsh(pencil)[:, 0] for pencil in pencils])

    @property
    def tangents(self) -> Tangents:  # type: ignore[override]
        return self.tangents_from(self._tangent_planes)

    def _tangent_planes(self, x: Array) -> tuple[Array, Array]:
        slopes = np.empty(x.shape)
        for part in chunks(len(x), 2**20 // self.matrices.size):
            least = np.linalg.eigh(np.tensordot(x[part], self.matrices, 1))[1][:, :, 0]
            slopes[part] = -np.einsum("dci,ci->cd", least @ self.matrices, least)
        return np.einsum("ij,ij->i", slopes, x), slopes

    @cached_property
    def regularity(self) -> Regularity:  # type: ignore[override]
        """The radii from the matrices, narrowed by two short searches."""
        known = Regularity(self._inner, self._outer)
        return narrowed_radii(self, known, self._error, 1e-4, self.cost)
