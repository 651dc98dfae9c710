"""Shapes bounded by a closed mesh, convex or not.

Whether a face has area, faces the centre or is dented is decided exactly, for the floats that were
given. A linear image inherits those answers, whatever rounding does to its vertices.
"""

from __future__ import annotations

import math
import warnings
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._common.arrays import EPS, Array, Indices, frozen, norms, unit
from ..._common.checks import moderate
from ..._common.determinants import Planes, crossings, orientations, planes_through
from ..._common.matrices import ExactMatrix
from ..._common.rounding import MOST_NOISE, above, below, resolved
from ..._common.threads import chunks
from ..._search import generic_direction
from ...errors import InputError, PolystarWarning
from .. import _centres
from .._regularity import Regularity
from .._shape import Shape
from .._shell import Shell, adjacency, nearest_planes
from ._faces import Faces
from ._faceted import Faceted, asymmetry
from ._polytope import PolytopeShape
from ._rays import RESIDUAL, RayCaster
from ._skeleton import from_points
from ._welding import checked_faces, closed_surface

_OF_SLIVERS = (
    ". Those faces are flat to within rounding, as one that closes a T-junction is; drop each, and "
    "split its neighbour at its middle corner"
)


def _are_slivers(corners: Array, vertices: Array, point: Array) -> bool:
    """Whether rounding could explain all the area of these faces. This decides no sign."""
    size = norms(vertices - point).max()
    edges = (corners[:, 1:] - corners[:, :1]) / size
    areas = np.linalg.svd(edges, compute_uv=False).prod(axis=1)
    return bool((areas < 64 * EPS * (1 + norms(vertices).max() / size)).all())


def _unseen(planes: Planes, corners: Array, point: Array) -> NDArray[np.bool_]:
    """The faces with area that turn away, or are so nearly edge-on that floats would fail."""
    least = 4 * RESIDUAL * len(point) * norms(corners - point).max() / MOST_NOISE
    return planes.normals.any(axis=1) & (planes.distances <= least)


def _deepest_point(vertices: Array, simplices: Indices) -> tuple[Array, float]:
    """The centre and radius of the largest ball in the kernel."""
    normals, distances, _ = planes_through(vertices[simplices], mean := vertices.mean(axis=0))
    if not (solid := normals.any(axis=1)).any():
        raise InputError("the mesh is flat: none of its faces has an area")
    point, depth = _centres.deepest_point(normals[solid], distances[solid], vertices - mean)
    return mean + point, depth


def _not_starshaped(
    vertices: Array, simplices: Indices, faces: Faces, away: Indices, center: Any
) -> InputError:
    (deepest, depth), corners = _deepest_point(vertices, simplices), vertices[simplices]
    advice = "No point sees them all, so no centre will do"
    if depth > 0 and not _unseen(planes_through(corners, deepest), corners, deepest).any():
        advice = _centres.suggestion(deepest, depth)
    return InputError(
        f"the mesh is not starshaped about {_centres.called(center)}: {len(np.unique(away)):,} of "
        f"its faces {faces.listed(away)} turn away from it, or are edge-on or too nearly so for "
        f"floats. {advice}"
    )


def checked_mesh(vertices: Array, faces: Any, center: Any, *, forgiving: bool = False) -> MeshShape:
    """If `forgiving`, slivers may turn away from the centre, and the shape is then not trusted.

    That is for files: the rounding of their numbers to floats may be what turned a sliver.
    """
    faces = faces if isinstance(faces, Faces) else checked_faces(faces, *vertices.shape)
    used, simplices, numbers = closed_surface(vertices, faces)
    vertices = vertices[used]
    point, corners = _centres.requested(center, vertices.shape[1]), vertices[simplices]
    point = _deepest_point(vertices, simplices)[0] if point is None else point
    normals, distances, errors = planes = planes_through(corners, point)
    solid, away = normals.any(axis=1), _unseen(planes, corners, point)
    trusted = not (forgiving and away.any() and _are_slivers(corners[away], vertices, point))
    if (away.any() and trusted) or not (solid := solid & ~away).any():
        error = _not_starshaped(vertices, simplices, faces, numbers[away], center)
        raise InputError(f"{error}{_OF_SLIVERS * _are_slivers(corners[away], vertices, point)}")
    if not trusted:
        message = (
            f"slivers of the mesh {faces.listed(numbers[away])} turn away from its centre, so "
            f"results are only estimated{_OF_SLIVERS}"
        )
        warnings.warn(message, PolystarWarning, stacklevel=6)
    target = point + generic_direction(len(point)) * np.abs(vertices).max()
    if (layers := crossings(corners[solid], point, target)) > 1:
        raise InputError(f"the mesh is not starshaped: it winds {layers} times round its centre")
    rows = normals / np.where(solid, distances, np.inf)[:, None]
    mesh = MeshShape(vertices - point, simplices, rows, errors * norms(rows), 0.0)
    mesh.given, mesh.used, mesh.center, mesh.trusted = vertices, used, point, trusted
    return mesh


class MeshShape(Faceted):
    cost = 2000.0
    given: Array  # the vertices before the centre was moved, unless it is a linear image
    used: Indices  # the rows of the input that those are
    source: tuple[MeshShape, Array] | None = None  # if it is one: of what, and by which matrix

    def __init__(
        self, vertices: Array, simplices: Indices, planes: Array, errors: Array, fuzz: float
    ) -> None:
        """`planes` has a row H for each face, zero if it has no area, with these absolute errors.

        `fuzz` is the noise of the surface before its vertices were last rounded. The gauge has the
        Euclidean constant max |H|, so moving a point by u times the outer radius adds u aspect.
        """
        self.vertices, self.faces, self.dim = (frozen(vertices), frozen(simplices), planes.shape[1])
        self.planes, self._plane_errors = planes, errors
        self._aspect = float(norms(vertices).max() * (norms(planes) + errors).max()) * (1 + fuzz)
        self._fuzz = fuzz + (self.dim + 4) * EPS * self._aspect
        self._ray_noise = resolved(self._fuzz + 2 * RESIDUAL * self.dim * self._aspect, "the mesh")

    def description(self) -> str:
        return f"Mesh(dim={self.dim}, {len(self.vertices):,} vertices, {len(self.faces):,} faces)"

    def known_image(self, matrix: ExactMatrix) -> Shape:
        planes, rounded, inverse = self.planes, matrix.rounded(), matrix.inverse().rounded()
        errors = above(self._plane_errors * np.linalg.norm(inverse, 2))
        errors += (self.dim + 1) * EPS * norms(np.abs(planes) @ np.abs(inverse))
        order = [*range(self.dim)] if matrix.determinant() > 0 else [1, 0, *range(2, self.dim)]
        vertices = moderate("the image", matrix.applied(self.vertices))
        image = MeshShape(vertices, self.faces[:, order], planes @ inverse, errors, self._fuzz)
        image.source, image.trusted = (self, rounded), self.trusted
        image.center = None if self.center is None else rounded @ self.center
        return image

    def dent(self) -> Array | None:
        """A starshaped surface is convex if it is so at every ridge.

        So each face is held against the far corner of each neighbour. A neighbour with no area
        hides the true ones, and then the face is held against every vertex.
        """
        if self.source:
            found = self.source[0].dent()
            return None if found is None else unit(self.source[1] @ found)
        simplices, (neighbours, _) = self.faces, adjacency(self.faces)
        solid, totals = norms(self.planes) > 0, simplices.sum(axis=1)
        far = totals[neighbours] - totals[:, None] + simplices
        faces, sides = np.nonzero(solid[:, None] & solid[neighbours])
        if (k := self._first_beyond(faces, far[faces, sides])) is not None:
            return unit(self.vertices[np.delete(simplices[faces[k]], sides[k])].sum(axis=0))
        everyone = np.arange(len(self.vertices))
        for face, side in np.argwhere(solid[:, None] & ~solid[neighbours]):
            if self._first_beyond(np.full(len(everyone), face), everyone) is not None:
                return unit(self.vertices[np.delete(simplices[face], side)].sum(axis=0))
        return None

    def _first_beyond(self, faces: Indices, vertices: Indices) -> int | None:
        """The place of a pair whose vertex is beyond the plane of its face, if there is one."""
        points = self.vertices[vertices]
        heights = np.einsum("ij,ij->i", points, self.planes[faces]) - 1
        (suspects,) = np.nonzero(heights > -self._fuzz - self._plane_errors[faces] * norms(points))
        suspects = suspects[np.argsort(-heights[suspects])]
        for part in chunks(len(suspects), 1000):
            some = suspects[part]
            signs = orientations(self.given[self.faces[faces[some]]], self.given[vertices[some]])
            if signs.min() < 0:
                return int(some[signs.argmin()])
        return None

    @cached_property
    def convex(self) -> bool:  # type: ignore[override]
        return self.trusted and self.dent() is None

    @cached_property
    def _defect(self) -> float:
        """If rounding explains it, the noise between the mesh and a symmetric convex body."""
        noise, vertices, (neighbours, _) = (self._ray_noise, self.vertices, adjacency(self.faces))
        if asymmetry(vertices) * self._aspect > noise * norms(vertices).max():
            return math.inf
        middles = vertices[self.faces].mean(axis=1)[neighbours]
        if np.median(np.einsum("fkd,fd->fk", middles, self.planes).max(axis=1)) > 1 + noise:
            return math.inf  # which saves finding the hull
        _, miss = nearest_planes(vertices[self.faces], self.hull.planes)
        return miss + 2 * self.hull.noise if self.hull.symmetric and miss <= noise else math.inf

    @cached_property
    def symmetric(self) -> bool:  # type: ignore[override]
        return self._defect < MOST_NOISE

    @property
    def nearly_convex(self) -> bool:
        return self.symmetric or self.convex

    @cached_property
    def noise(self) -> float:  # type: ignore[override]
        return self._ray_noise + (2 * self._defect if self.symmetric else 0)

    @cached_property
    def hull(self) -> PolytopeShape:
        skeleton, _ = from_points(self.vertices, None)
        return PolytopeShape(replace(skeleton, fuzz=skeleton.fuzz + self._fuzz))

    @cached_property
    def _rays(self) -> RayCaster:
        return RayCaster(self.vertices, self.faces)

    def gauge(self, x: Array) -> Array:
        return self._rays.gauge(x)

    @cached_property
    def shell(self) -> Shell:  # type: ignore[override]
        return Shell(self.vertices, self.faces, self.planes, self._fuzz, self._aspect)

    @cached_property
    def regularity(self) -> Regularity:  # type: ignore[override]
        """A vertex is off by at most the fuzz times the outer radius."""
        solid, moved = self.planes.any(axis=1), 2 * self._fuzz * norms(self.vertices).max()
        corners, lengths = self.vertices[self.faces[solid]], norms(self.planes[solid])
        distances = below(1 / (lengths + self._plane_errors[solid]))
        nearest = np.einsum("fkd,fd->fk", corners, unit(corners.sum(axis=1))).min(axis=1) - moved
        known = Regularity.of_pieces(distances, norms(corners).max(axis=1) + moved)
        known &= Regularity(float(np.maximum(distances, nearest).min()))
        return known if self.trusted else Regularity(known.inner, known.outer)
