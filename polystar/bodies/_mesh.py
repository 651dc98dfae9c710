"""Bodies bounded by a closed mesh, convex or not.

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

from .._common.arrays import EPS, Array, Indices, frozen, norms, unit
from .._common.checks import moderate
from .._common.determinants import Planes, crossings, orientations, planes_through
from .._common.matrices import ExactMatrix
from .._common.rounding import MOST_NOISE, above, below, resolved
from .._common.threads import chunks
from .._search import scatter
from ..errors import InputError, PolystarWarning
from . import _centres, _shell
from ._body import Body
from ._faceted import Faceted, asymmetry
from ._polytope import Polytope, checked_rows
from ._rays import RESIDUAL, RayCaster
from ._regularity import Regularity
from ._shell import Shell
from ._welding import closed_surface, listed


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


def _not_starshaped(vertices: Array, simplices: Indices, away: Indices, center: Any) -> InputError:
    (deepest, depth), corners = _deepest_point(vertices, simplices), vertices[simplices]
    advice = "No point sees them all, so no centre will do"
    if depth > 0 and not _unseen(planes_through(corners, deepest), corners, deepest).any():
        advice = _centres.suggestion(deepest, depth)
    return InputError(
        f"the mesh is not starshaped about {_centres.called(center)}: {len(np.unique(away)):,} of "
        f"its faces {listed(away)} turn away from it, or are edge-on or too nearly so for floats. "
        f"{advice}"
    )


class Mesh(Faceted):
    """The solid inside a closed surface of triangles (in R^dim, of simplices), convex or not.

    Equal vertices are welded and the faces turned outward. Every face must then be seen from the
    centre. `center` is None, a point, or "auto" for the deepest point of the kernel, which is the
    set of the points that see every face.

    >>> dart = Mesh([[2, 0], [-2, 2], [-1, 0], [-2, -2]], [[0, 1], [1, 2], [2, 3], [3, 0]])
    >>> round(dart.volume(), 12), dart.convex, round(dart.radial([-1, 0]), 12)
    (6.0, False, 1.0)
    """

    _cost = 2000.0
    _source: tuple[Body, Array] | None = None  # of a linear image
    _forgiving = False  # of slivers that turn away

    def __init__(self, vertices: Any, faces: Any, center: Any = None) -> None:
        vertices, simplices, numbers = closed_surface(checked_rows("vertices", vertices), faces)
        point, corners = _centres.requested(center, vertices.shape[1]), vertices[simplices]
        point = _deepest_point(vertices, simplices)[0] if point is None else point
        normals, distances, errors = planes = planes_through(corners, point)
        solid, away = normals.any(axis=1), _unseen(planes, corners, point)
        if away.any() and self._forgiving:
            cones = np.abs(np.linalg.det(unit(corners - point)))
            self._trusted = bool(cones[away].sum() > 1e-9 * cones.sum())
        if (away.any() and self._trusted) or not (solid := solid & ~away).any():
            raise _not_starshaped(vertices, simplices, numbers[away], center)
        target = point + scatter(len(point), 1)[0] * np.abs(vertices).max()
        if (layers := crossings(corners[solid], point, target)) > 1:
            raise InputError(
                f"the mesh is not starshaped: it winds {layers} times round its centre"
            )
        rows = normals / np.where(solid, distances, np.inf)[:, None]
        self._given, self._center = vertices, point
        self._place(vertices - point, simplices, rows, errors * norms(rows), 0.0)

    @classmethod
    def _restored(cls, vertices: Any, faces: Any) -> Mesh:
        """A mesh that was saved. The rounding of its vertices may have turned a sliver."""
        self = object.__new__(cls)
        self._forgiving = True
        cls.__init__(self, vertices, faces)
        if not self._trusted:
            message = "slivers of the mesh turn away from its centre, so results are only estimated"
            warnings.warn(message, PolystarWarning, stacklevel=5)
        return self

    def _place(
        self, vertices: Array, simplices: Indices, planes: Array, errors: Array, fuzz: float
    ) -> None:
        """`planes` has a row H for each face, zero if it has no area, with these absolute errors.

        `fuzz` is the noise of the surface before its vertices were last rounded. The gauge has the
        Euclidean constant max |H|, so moving a point by u times the outer radius adds u aspect.
        """
        self._vertices, self._faces, self._dim = (
            frozen(vertices),
            frozen(simplices),
            planes.shape[1],
        )
        self._face_planes, self._plane_errors = planes, errors
        self._aspect = float(norms(vertices).max() * (norms(planes) + errors).max()) * (1 + fuzz)
        self._fuzz = self._support_noise = fuzz + (self.dim + 4) * EPS * self._aspect
        self._ray_noise = resolved(self._fuzz + 2 * RESIDUAL * self.dim * self._aspect, "the mesh")

    @property
    def vertices(self) -> Array:
        """The welded vertices, with the centre at the origin."""
        return self._vertices

    @property
    def faces(self) -> Indices:
        """Rows of indices into `vertices`, oriented outward."""
        return self._faces

    def _description(self) -> str:
        return f"Mesh(dim={self.dim}, {len(self._vertices):,} vertices, {len(self._faces):,} faces)"

    def _mapped(self, matrix: ExactMatrix) -> Mesh:
        image, rounded, inverse = object.__new__(Mesh), matrix.rounded(), matrix.inverse().rounded()
        image._source, image._center = (self, rounded), rounded @ self.center
        image._trusted, planes = self._trusted, self._face_planes
        errors = above(self._plane_errors * np.linalg.norm(inverse, 2))
        errors += (self.dim + 1) * EPS * norms(np.abs(planes) @ np.abs(inverse))
        order = [*range(self.dim)] if matrix.determinant() > 0 else [1, 0, *range(2, self.dim)]
        vertices = moderate("the image", matrix.applied(self._vertices))
        image._place(vertices, self._faces[:, order], planes @ inverse, errors, self._fuzz)
        return image

    def _preimage(self) -> tuple[Body, Array] | None:
        return self._source

    def _dent(self) -> Array | None:
        """A starshaped surface is convex if it is so at every ridge.

        So each face is held against the far corner of each neighbour. A neighbour with no area
        hides the true ones, and then the face is held against every vertex.
        """
        simplices, (neighbours, _) = self._faces, _shell.adjacency(self._faces)
        solid, totals = norms(self._face_planes) > 0, simplices.sum(axis=1)
        far = totals[neighbours] - totals[:, None] + simplices
        faces, sides = np.nonzero(solid[:, None] & solid[neighbours])
        if (k := self._first_beyond(faces, far[faces, sides])) is not None:
            return unit(self._vertices[np.delete(simplices[faces[k]], sides[k])].sum(axis=0))
        everyone = np.arange(len(self._vertices))
        for face, side in np.argwhere(solid[:, None] & ~solid[neighbours]):
            if self._first_beyond(np.full(len(everyone), face), everyone) is not None:
                return unit(self._vertices[np.delete(simplices[face], side)].sum(axis=0))
        return None

    def _first_beyond(self, faces: Indices, vertices: Indices) -> int | None:
        """The place of a pair whose vertex is beyond the plane of its face, if there is one."""
        points = self._vertices[vertices]
        heights = np.einsum("ij,ij->i", points, self._face_planes[faces]) - 1
        (suspects,) = np.nonzero(heights > -self._fuzz - self._plane_errors[faces] * norms(points))
        suspects = suspects[np.argsort(-heights[suspects])]
        for part in chunks(len(suspects), 1000):
            some = suspects[part]
            signs = orientations(self._given[self._faces[faces[some]]], self._given[vertices[some]])
            if signs.min() < 0:
                return int(some[signs.argmin()])
        return None

    @cached_property
    def _convex(self) -> bool:  # type: ignore[override]
        return self._source[0].convex if self._source else self._trusted and self._dent() is None

    @cached_property
    def _defect(self) -> float:
        """If rounding explains it, the noise between the mesh and a symmetric convex body."""
        noise, vertices, (neighbours, _) = (
            self._ray_noise,
            self._vertices,
            _shell.adjacency(self._faces),
        )
        if asymmetry(vertices) * self._aspect > noise * norms(vertices).max():
            return math.inf
        middles = vertices[self._faces].mean(axis=1)[neighbours]
        if np.median(np.einsum("fkd,fd->fk", middles, self._face_planes).max(axis=1)) > 1 + noise:
            return math.inf  # which saves finding the hull
        _, miss = _shell.nearest_planes(vertices[self._faces], self._hull.facets)
        return miss + 2 * self._hull._noise if self._hull.symmetric and miss <= noise else math.inf

    @cached_property
    def _symmetric(self) -> bool:  # type: ignore[override]
        return self._defect < MOST_NOISE

    @property
    def _nearly_convex(self) -> bool:
        return self._symmetric or self._convex

    @cached_property
    def _noise(self) -> float:  # type: ignore[override]
        return self._ray_noise + (2 * self._defect if self._symmetric else 0)

    @cached_property
    def _hull(self) -> Polytope:
        hull = Polytope.from_vertices(self._vertices)._skeleton
        return Polytope._of(replace(hull, fuzz=hull.fuzz + self._fuzz))

    @cached_property
    def _rays(self) -> RayCaster:
        return RayCaster(self._vertices, self._faces)

    def _gauge(self, x: Array) -> Array:
        return self._rays.gauge(x)

    @cached_property
    def _shell(self) -> Shell:
        return Shell(self._vertices, self._faces, self._face_planes, self._fuzz, self._aspect)

    @cached_property
    def _regularity(self) -> Regularity:
        """A vertex is off by at most the fuzz times the outer radius."""
        solid, moved = self._face_planes.any(axis=1), 2 * self._fuzz * norms(self._vertices).max()
        corners, lengths = self._vertices[self._faces[solid]], norms(self._face_planes[solid])
        distances = below(1 / (lengths + self._plane_errors[solid]))
        nearest = np.einsum("fkd,fd->fk", corners, unit(corners.sum(axis=1))).min(axis=1) - moved
        known = Regularity.of_pieces(distances, norms(corners).max(axis=1) + moved)
        known &= Regularity(float(np.maximum(distances, nearest).min()))
        return known if self._trusted else Regularity(known.inner, known.outer)
