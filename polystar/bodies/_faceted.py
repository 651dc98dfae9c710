"""What polytopes and meshes share: their volumes, slices and widths come from their faces."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cached_property
from itertools import combinations

import numpy as np

from .._common.arrays import Array, Indices, norms, unit
from .._common.matrices import ExactMatrix
from .._search import Cells
from ..errors import InputError
from ..results import Measurement
from ._body import Body
from ._busemann import BusemannCuts, fits_in_memory
from ._shell import Shell
from ._support import finite_support

_MOST_LANDMARKS = 1000  # of each kind


def asymmetry(points: Array) -> float:
    """The greatest distance from a point's mirror image to the points."""
    from scipy.spatial import KDTree

    return float(KDTree(points).query(-points)[0].max())


class Faceted(Body):
    _has_support = _has_exact_slices = True

    @property
    def vertices(self) -> Array:
        """The vertices, one per row."""
        raise NotImplementedError

    @cached_property
    def _shell(self) -> Shell:
        raise NotImplementedError

    @cached_property
    def _volume(self) -> Measurement:
        return Measurement(*self._shell.volume(), "bounded" if self._trusted else "estimated")

    def _slices(self, normals: Array, tolerance: float, nodes: float) -> tuple[Array, Array]:
        return self._shell.slices(normals)[:2]

    def _slice_cost(self, nodes: float) -> float:
        return self._shell.cost

    @cached_property
    def _stretched(self) -> Body | None:
        """If the body is long or flat, the same body as the linear image of a rounder one."""
        from ._derived import LinearImage

        matrix = np.linalg.qr(self.vertices).R.T
        if not 3 < np.linalg.cond(matrix) < 1e8:
            return None
        try:
            return LinearImage(self._mapped((exact := ExactMatrix.of(matrix)).inverse()), exact)
        except InputError:  # it is too thin for floats
            return None

    def _slice_drifts(self, cells: Cells) -> Array:
        drifts, image = super()._slice_drifts(cells), self._stretched
        return drifts if image is None else np.minimum(drifts, image._slice_drifts(cells))

    def _slice_gradients(self, normals: Array) -> tuple[Array, Array]:
        volumes, _, gradients = self._shell.slices(normals, gradients=True)
        return volumes, gradients

    def _slice_cuts(self) -> tuple[Callable[[Array], tuple[Array, Array, Array]], float] | None:
        facets = self._hull._planes()  # type: ignore[attr-defined]
        if not fits_in_memory(self.vertices, facets):
            return None
        return (cuts := BusemannCuts(self._shell, facets)), cuts.cost

    def _planes(self) -> Array:
        return self._shell.planes

    def _landmarks(self) -> Array:
        """The nearest facets and the ridges between them, the farthest vertices, and planes
        through dim − 1 vertices."""
        vertices, planes = self.vertices, self._planes()
        planes, tips = (r[np.argsort(-norms(r))[:_MOST_LANDMARKS]] for r in (planes, vertices))
        first, second = np.triu_indices(min(len(planes), 30), 1)
        marks = [planes, planes[first] + planes[second], tips]
        if math.comb(len(vertices), self.dim - 1) <= 5 * _MOST_LANDMARKS:
            subsets = np.array(list(combinations(range(len(vertices)), self.dim - 1)))
            marks.append(np.linalg.svd(vertices[subsets])[2][:, -1])
        return unit(np.vstack([rows[norms(rows) > 0] for rows in marks]))

    def _support(self, x: Array) -> tuple[Array, Array | None]:
        return finite_support(self.vertices, x)

    def _corners(self) -> Array | None:
        return self.vertices

    def _surface(self, rings: int) -> tuple[Array, Indices]:
        return self._shell.vertices, self._shell.simplices
