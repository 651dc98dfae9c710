"""The regular polytopes of every dimension, whose faces are written out only when needed."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from .._common.arrays import EPS, Array
from .._common.limits import Limit
from .._common.rounding import above, below
from ..results import Measurement
from ._polytope import Polytope
from ._regularity import Regularity
from ._skeleton import Skeleton

_TRIANGULATED = 6  # above this dim, the cube's boundary has too many simplices


class _Regular(Polytope):
    def __init__(self, name: str, dim: int, inner: float, outer: float, volume: float) -> None:
        self._name, self._dim, self._cost = f"{name}({dim})", dim, 5.0 * dim
        # As for any skeleton. A volume is a quotient of correctly rounded numbers.
        self._noise = self._support_noise = 8 * dim * EPS * outer / inner
        self._regularity = Regularity.of_kernel(inner, outer)
        self._volume = Measurement(volume, 4 * EPS * volume, "bounded")


def _cube_slice(normal: Array) -> tuple[float, Array]:
    """Σ Π ε_i max(⟨ε, a⟩, 0)^(m−1) / ((m − 1)! Π a_i), over the signs ε of the m coordinates
    a_i ≠ 0, and its gradient along the sphere. The sum cancels, so it is taken in integers."""
    scale = 2**62
    whole = np.rint(normal * scale).astype(np.int64)
    (used,), gradient = np.nonzero(whole), np.zeros(len(normal))
    a, m = whole[used].astype(object), len(used)
    if m == 1:
        return 2.0 ** (len(normal) - 1), gradient
    heights, parities = np.zeros(1, object), np.ones(1, object)
    for c in a:
        heights, parities = np.append(heights + c, heights - c), np.append(parities, -parities)
    (above,) = np.nonzero(heights > 0)
    terms = parities[above] * heights[above] ** (m - 2)
    total, below = terms @ heights[above], math.factorial(m - 1) * math.prod(a)
    volume = (total * scale << len(normal) - m) / below
    for i in range(m):
        slope = (m - 1) * (terms.sum() - 2 * terms[above >> i & 1 == 1].sum())
        gradient[used[i]] = (slope * a[i] - total) * scale / (total * a[i])
    return volume, volume * (gradient + normal)


class Cube(_Regular):
    _symmetric = True

    def __init__(self, dim: int) -> None:
        super().__init__("cube", dim, 1.0, above(math.sqrt(dim)), 2.0**dim)

    def polar(self) -> Polytope:
        return CrossPolytope(self.dim)

    def _gauge(self, x: Array) -> Array:
        return np.abs(x).max(axis=1)

    def _slice_gradients(self, normals: Array) -> tuple[Array, Array]:
        if self.dim <= _TRIANGULATED:
            return super()._slice_gradients(normals)
        Limit.FACETS.check(self.dim * 2**self.dim, f"a slice of the cube in dim {self.dim}")
        volumes, gradients = zip(*map(_cube_slice, normals))
        return np.array(volumes), np.array(gradients)

    def _slices(self, normals: Array, tolerance: float, nodes: float) -> tuple[Array, Array]:
        if self.dim <= _TRIANGULATED:
            return super()._slices(normals, tolerance, nodes)
        volumes, _ = self._slice_gradients(normals)
        return volumes, self._noise * volumes

    def _slice_cuts(self) -> tuple[Callable[[Array], tuple[Array, Array, Array]], float] | None:
        def cuts(normals: Array) -> tuple[Array, Array, Array]:
            """The formula's gradient is a true one-sided one. The norm varies by √2 (Ball)."""
            volumes, gradients = self._slice_gradients(normals)
            slopes = (normals - gradients / volumes[:, None]) / volumes[:, None]
            return normals, volumes, slopes / (1 + 2 * self._noise)

        return (
            super()._slice_cuts() if self.dim <= _TRIANGULATED else (cuts, 3 * self._slice_cost(0))
        )

    def _slice_cost(self, nodes: float) -> float:
        return super()._slice_cost(nodes) if self.dim <= _TRIANGULATED else 1e5 + 800 * 2**self.dim

    @cached_property
    def _skeleton(self) -> Skeleton:  # type: ignore[override]
        Limit.FACETS.check(self.dim * 2**self.dim, f"the list of faces in dim {self.dim}")
        vertices = 1 - 2.0 * (np.arange(2**self.dim)[:, None] >> np.arange(self.dim) & 1)
        facets = np.vstack([np.eye(self.dim), -np.eye(self.dim)]) + 0.0
        return Skeleton(vertices, facets, np.argwhere(facets @ vertices.T > 0))


class CrossPolytope(_Regular):
    _symmetric = True

    def __init__(self, dim: int) -> None:
        super().__init__("cross_polytope", dim, below(dim**-0.5), 1.0, 2**dim / math.factorial(dim))

    def polar(self) -> Polytope:
        return Cube(self.dim)

    def _gauge(self, x: Array) -> Array:
        return np.abs(x).sum(axis=1)

    @cached_property
    def _skeleton(self) -> Skeleton:  # type: ignore[override]
        return Cube(self.dim)._skeleton.polar()


class Simplex(_Regular):
    def __init__(self, dim: int) -> None:
        outer, volume = math.sqrt(dim / (dim + 1)), math.sqrt(dim + 1) / math.factorial(dim)
        super().__init__("simplex", dim, below(outer / dim), above(outer), volume)
        # Helmert's orthonormal basis of the hyperplane Σ x_i = 0 in R^(n+1)
        k, i = np.arange(1, dim + 1), np.arange(dim + 1)[:, None]
        vertices = ((i < k) - k * (i == k)) / np.sqrt(k * (k + 1))
        self._skeleton = Skeleton(vertices, -(dim + 1) * vertices, np.argwhere(i != i.T))
