"""The regular polytopes of every dimension, whose faces are written out only when needed."""

import math
from functools import cached_property

import numpy as np

from ..._common.arrays import EPS, Array
from ..._common.limits import Limit
from ..._common.rounding import above, below
from ...results import Measurement
from .._regularity import Regularity
from .._shape import ExactSlices, Shape
from ._parallelotope import Parallelotope
from ._polytope import BY_FORMULA, PolytopeShape
from ._skeleton import Skeleton


class _Regular(PolytopeShape):
    def __init__(self, name: str, dim: int, inner: float, outer: float, volume: float) -> None:
        self.name, self.dim, self.cost = f"{name}({dim})", dim, 5.0 * dim
        # As for any skeleton. A volume is a quotient of correctly rounded numbers.
        self.noise = 8 * dim * EPS * outer / inner
        self.regularity = Regularity.of_kernel(inner, outer)
        self.volume = Measurement(volume, 4 * EPS * volume, "bounded")


class Cube(_Regular):
    symmetric = True

    def __init__(self, dim: int) -> None:
        super().__init__("cube", dim, 1.0, above(math.sqrt(dim)), 2.0**dim)

    def known_polar(self) -> Shape:
        return CrossPolytope(self.dim)

    def gauge(self, x: Array) -> Array:
        return np.abs(x).max(axis=1)

    @cached_property
    def exact_slices(self) -> ExactSlices:  # type: ignore[override]
        if self.dim < BY_FORMULA:
            return super().exact_slices
        return Parallelotope(np.eye(self.dim), 0.0).exact_slices

    @cached_property
    def skeleton(self) -> Skeleton:  # type: ignore[override]
        Limit.FACETS.check(self.dim * 2**self.dim, f"the list of faces in dim {self.dim}")
        vertices = 1 - 2.0 * (np.arange(2**self.dim)[:, None] >> np.arange(self.dim) & 1)
        facets = np.vstack([np.eye(self.dim), -np.eye(self.dim)]) + 0.0
        return Skeleton(vertices, facets, np.argwhere(facets @ vertices.T > 0))


class CrossPolytope(_Regular):
    symmetric = True

    def __init__(self, dim: int) -> None:
        super().__init__("cross_polytope", dim, below(dim**-0.5), 1.0, 2**dim / math.factorial(dim))

    def known_polar(self) -> Shape:
        return Cube(self.dim)

    def gauge(self, x: Array) -> Array:
        return np.abs(x).sum(axis=1)

    @cached_property
    def skeleton(self) -> Skeleton:  # type: ignore[override]
        return Cube(self.dim).skeleton.polar()


class Simplex(_Regular):
    def __init__(self, dim: int) -> None:
        outer, volume = math.sqrt(dim / (dim + 1)), math.sqrt(dim + 1) / math.factorial(dim)
        super().__init__("simplex", dim, below(outer / dim), above(outer), volume)
        # Helmert's orthonormal basis of the hyperplane Σ x_i = 0 in R^(n+1)
        k, i = np.arange(1, dim + 1), np.arange(dim + 1)[:, None]
        vertices = ((i < k) - k * (i == k)) / np.sqrt(k * (k + 1))
        self.skeleton = Skeleton(vertices, -(dim + 1) * vertices, np.argwhere(i != i.T))
