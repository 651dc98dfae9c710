"""What polytopes and meshes share: their volumes, slices and widths come from their faces."""

import math
from functools import cached_property, partial
from itertools import combinations

import numpy as np

from ..._common.arrays import Array, norms, unit
from ...results import Measurement
from .._shape import Boundary, ExactSlices, Shape, Support
from .._shell import Shell
from .._support import finite_support

_MOST_LANDMARKS = 1000  # of each kind


def asymmetry(points: Array) -> float:
    """The greatest distance from a point's mirror image to the points."""
    from scipy.spatial import KDTree

    return float(KDTree(points).query(-points)[0].max())


class Faceted(Shape):
    """A shape that is its own `Boundary`."""

    vertices: Array
    planes: Array
    shell: Shell

    @property
    def boundary(self) -> Boundary:  # type: ignore[override]
        return self

    @property
    def support(self) -> Support:  # type: ignore[override]
        """Its noise is that of the gauge, which includes an asymmetry as small as rounding."""
        return Support(partial(finite_support, self.vertices), self.noise, len(self.vertices) / 2)

    @cached_property
    def exact_slices(self) -> ExactSlices:  # type: ignore[override]
        return ExactSlices(self._slices, self._gradients, self.shell.cost)

    def _slices(self, normals: Array) -> tuple[Array, Array]:
        return self.shell.slices(normals)[:2]

    def _gradients(self, normals: Array) -> tuple[Array, Array]:
        volumes, _, gradients = self.shell.slices(normals, gradients=True)
        return volumes, gradients

    @cached_property
    def volume(self) -> Measurement:
        return Measurement(*self.shell.volume(), "bounded" if self.trusted else "estimated")

    def landmarks(self) -> Array:
        """The nearest facets and the ridges between them, the farthest vertices, and planes
        through dim − 1 vertices."""
        vertices, planes = self.vertices, self.planes
        planes, tips = (r[np.argsort(-norms(r))[:_MOST_LANDMARKS]] for r in (planes, vertices))
        first, second = np.triu_indices(min(len(planes), 30), 1)
        marks = [planes, planes[first] + planes[second], tips]
        if math.comb(len(vertices), self.dim - 1) <= 5 * _MOST_LANDMARKS:
            subsets = np.array(list(combinations(range(len(vertices)), self.dim - 1)))
            marks.append(np.linalg.svd(vertices[subsets])[2][:, -1])
        return unit(np.vstack([rows[norms(rows) > 0] for rows in marks]))
