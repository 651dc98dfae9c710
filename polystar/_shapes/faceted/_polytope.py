"""Convex polytopes."""

from functools import cached_property, partial

import numpy as np

from ..._common.arrays import Array
from ..._common.matrices import ExactMatrix
from ..._common.rounding import resolved
from ..._common.threads import chunks
from ...results import Measurement
from .._regularity import Regularity
from .._shape import ExactSlices, Mirrors, Shape
from .._shell import Shell
from .._support import finite_support
from ._chamber import chamber_of
from ._exactly import volume_from_faces
from ._faceted import Faceted
from ._parallelotope import Parallelotope
from ._skeleton import Skeleton, triangulated

_FROM_FACES = 7  # tuned: the dimension from which a volume is not found from simplices
_MIRROR = 1e-12  # the asymmetry that is put down to rounding, and counted as such
BY_FORMULA = 6  # tuned: the dimension from which Pólya's formula is quicker than simplices
# Tuned, by dimension: the noise within which a body is sliced as a parallelotope. It grows with the
# number of simplices, and from dim 9 these are out of reach.
_NEARLY_PARALLEL = {4: _MIRROR, 5: _MIRROR, 6: _MIRROR, 7: 1e-8, 8: 1e-7}
_ROUGHLY_PARALLEL = 1e-3


def _either(formula: ExactSlices, simplices: ExactSlices, normals: Array) -> tuple[Array, Array]:
    """Simplices are quicker in bulk, but have a wide error for a plane that holds a ridge."""
    return (formula if len(normals) == 1 else simplices).volumes(normals)


class PolytopeShape(Faceted):
    convex = True

    def __init__(self, skeleton: Skeleton, center: Array | None = None) -> None:
        self.skeleton, self.center, self.dim = skeleton, center, skeleton.vertices.shape[1]
        asymmetry, noise = skeleton.asymmetry(), resolved(skeleton.noise, "the polytope")
        self.symmetric, self.cost = asymmetry <= max(_MIRROR, noise), 10.0 + len(skeleton.facets)
        self.noise = noise + (asymmetry + 2 * noise) * self.symmetric

    @property
    def vertices(self) -> Array:  # type: ignore[override]
        return self.skeleton.vertices

    @property
    def planes(self) -> Array:  # type: ignore[override]
        return self.skeleton.facets

    @cached_property
    def shell(self) -> Shell:  # type: ignore[override]
        return triangulated(self.skeleton)

    @property
    def mirrors(self) -> Mirrors | None:  # type: ignore[override]
        return partial(chamber_of, self.skeleton)

    @cached_property
    def exact_slices(self) -> ExactSlices:  # type: ignore[override]
        most = _NEARLY_PARALLEL.get(self.dim, _ROUGHLY_PARALLEL)
        box = Parallelotope.near(self.skeleton, most) if self.dim > 3 else None
        if box and self.dim >= BY_FORMULA:
            return box.exact_slices
        by_simplices = super().exact_slices
        if box is None:
            return by_simplices
        return by_simplices._replace(volumes=partial(_either, box.exact_slices, by_simplices))

    def description(self) -> str:
        counts = f"{len(self.vertices):,} vertices, {len(self.planes):,} facets"
        return f"Polytope(dim={self.dim}, {counts})"

    def gauge(self, x: Array) -> Array:
        facets, values = self.planes, np.empty(len(x))
        for part in chunks(len(x), max(2**16 // len(facets), 16)):
            if len(facets) > 256:  # reduce along whichever axis is long
                values[part] = (x[part] @ facets.T).max(axis=1)
            else:
                values[part] = (facets @ x[part].T).max(axis=0)
        return values

    def nearest_facets(self, x: Array) -> tuple[Array, Array]:
        return finite_support(self.planes, x)

    @cached_property
    def regularity(self) -> Regularity:  # type: ignore[override]
        return self.skeleton.regularity()

    @cached_property
    def volume(self) -> Measurement:
        """In a high dimension a facet has too many simplices, unless it is one."""
        if self.dim >= _FROM_FACES and len(self.skeleton.incidences) > self.dim * len(self.planes):
            return volume_from_faces(self.skeleton, self.definition)
        return super().volume

    def known_polar(self) -> Shape:
        return PolytopeShape(self.skeleton.polar())

    def known_image(self, matrix: ExactMatrix) -> Shape:
        center = None if self.center is None else matrix.rounded() @ self.center
        return PolytopeShape(self.skeleton.mapped(matrix), center)
