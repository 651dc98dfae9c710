"""Bodies bounded by a closed mesh, convex or not."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._checks import EPS, Array, Indices, brief, frozen, norms, unit
from ..errors import InputError
from ..sphere._cells import scatter
from . import _centres, _shell
from ._faceted import Faceted, asymmetry
from ._polytope import Polytope, checked_rows
from ._rays import RayCaster
from ._regularity import Regularity
from ._shell import Shell

_SEAM = 1e-6  # relative gap that is closed if the surface is open without it


def _listed(numbers: Indices) -> str:
    numbers = np.unique(numbers)
    more = f" and {len(numbers) - 10:,} more" if len(numbers) > 10 else ""
    return f"({', '.join(map(str, numbers[:10]))}{more}; counted from 0)"


def _checked_faces(faces: Any, count: int, dim: int) -> tuple[Indices, Indices]:
    """Simplices, and the face that each came from. In R^3 a polygon becomes a fan of triangles."""
    try:
        array = np.array(faces)
    except ValueError:
        array = np.zeros(0)
    wide = array.ndim == 2 and (array.shape[1] == dim or array.shape[1] > dim == 3)
    if not (wide and len(array) and array.dtype.kind in "iu"):
        raise InputError(f"faces is {brief(faces)}; it must be integers of shape (count, {dim})")
    if (wild := ((array < 0) | (array >= count)).any(axis=1)).any():
        raise InputError(
            f"some faces {_listed(np.flatnonzero(wild))} name a vertex that does not exist; "
            f"the vertices are 0 to {count - 1}"
        )
    fans = [[0, *range(k, k + dim - 1)] for k in range(1, array.shape[1] - dim + 2)]
    return array[:, fans].reshape(-1, dim).astype(np.intp), np.repeat(
        np.arange(len(array)), len(fans)
    )


def _clusters(vertices: Array) -> Indices:
    """For each vertex, the first of those that nearly coincide with it."""
    from scipy.sparse import coo_array, csgraph
    from scipy.spatial import KDTree

    gap = _SEAM * np.ptp(vertices, axis=0).max()
    distances, nearest = KDTree(vertices).query(vertices, 8, distance_upper_bound=gap)
    ends = np.nonzero(np.isfinite(distances))[0], nearest[np.isfinite(distances)]
    graph = coo_array((np.ones(len(ends[0])), ends), shape=(len(vertices),) * 2)
    _, labels = csgraph.connected_components(graph, directed=False)
    return np.unique(labels, return_index=True)[1][labels]


def _welded(
    vertices: Array, simplices: Indices, numbers: Indices
) -> tuple[Array, Indices, Indices]:
    """A closed surface with each vertex once, and no face that has collapsed."""
    _, first, same = np.unique(vertices + 0.0, axis=0, return_index=True, return_inverse=True)
    simplices = first[same.ravel()][simplices]
    for attempt in range(2):
        if attempt:
            simplices = _clusters(vertices)[simplices]
        proper = (np.diff(np.sort(simplices, axis=1), axis=1) > 0).all(axis=1)
        simplices, numbers = simplices[proper], numbers[proper]
        if not len(simplices):
            raise InputError("the mesh is empty: each of its faces repeats a vertex")
        if ((shared := _shell.sharing(simplices)) == 2).all():
            used, renamed = np.unique(simplices, return_inverse=True)
            return vertices[used], renamed.reshape(simplices.shape), numbers
    if (lonely := (shared == 1).any(axis=1)).any():
        raise InputError(
            f"the mesh is open: some faces {_listed(numbers[lonely])} have an edge that no other "
            "face shares. It must be closed; fill its holes"
        )
    raise InputError(
        f"the mesh is not a simple closed surface: some faces "
        f"{_listed(numbers[(shared > 2).any(axis=1)])} meet more than two to an edge. "
        "Remove repeated and inner faces"
    )


def _face_normals(vertices: Array, simplices: Indices) -> tuple[Array, NDArray[np.bool_]]:
    """Outward unit normals, and which faces are large enough to have one."""
    dim, scale = vertices.shape[1], np.abs(vertices).max()
    edges = (vertices[simplices[:, 1:]] - vertices[simplices[:, :1]]) / scale
    cofactors = [(-1) ** k * np.linalg.det(np.delete(edges, k, axis=2)) for k in range(dim)]
    normals = np.stack(cofactors, axis=1)
    solid = norms(normals) > 16 * EPS * norms(edges).max(axis=1) ** (dim - 2)
    # A sliver's cofactors tilt even along its length; a QR factorisation's normal does not.
    thin = solid & (norms(normals) < 1e-2 * norms(edges).max(axis=1) ** (dim - 1))
    steady = np.linalg.qr(edges[thin].swapaxes(1, 2), mode="complete")[0][:, :, -1]
    normals[thin] = steady * np.copysign(1, (steady * normals[thin]).sum(axis=1, keepdims=True))
    normals[solid] = unit(normals[solid])
    return normals, solid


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
    _inherited = 0.0  # the relative error that earlier maps left in the vertices

    def __init__(self, vertices: Any, faces: Any, center: Any = None) -> None:
        vertices = checked_rows("vertices", vertices)
        self._dim = vertices.shape[1]
        vertices, simplices, numbers = _welded(vertices, *_checked_faces(faces, *vertices.shape))
        simplices, pieces = _shell.oriented(vertices, simplices)
        if pieces != 1:
            fault = f"is in {pieces} separate pieces" if pieces else "has only one side"
            raise InputError(f"the mesh {fault}, so it does not bound a starshaped body")
        normals, solid = _face_normals(vertices, simplices)
        self._center = self._seeing_point(
            vertices, simplices[solid], normals[solid], numbers[solid], center
        )
        self._vertices, self._faces = frozen(vertices - self._center), frozen(simplices)
        self._solid = solid
        distances = np.einsum("ij,ij->i", normals, self._vertices[simplices[:, 0]])
        self._face_planes = np.zeros_like(normals)
        self._face_planes[solid] = normals[solid] / distances[solid, None]
        aspect = norms(self._vertices).max() / distances[solid].min()
        self._noise = self._support_noise = float(64 * self.dim * EPS * aspect) + self._inherited
        self._neighbours, _ = _shell.adjacency(simplices)
        if (layers := self._rays.layers(scatter(self.dim, 1)[0])) > 1:
            raise InputError(
                f"the mesh is not starshaped: it winds {layers} times round its centre"
            )
        # A starshaped surface is convex if it is so at every edge.
        around = self._vertices[simplices[self._neighbours]].reshape(len(simplices), -1, self.dim)
        bulge = float(np.einsum("fkd,fd->fk", around, self._face_planes).max()) - 1
        self._convex = bool(solid.all()) and bulge <= self._noise and self._fills_its_hull()
        self._symmetric = self._convex and bool(
            asymmetry(self._vertices) <= self._noise / 4 * distances.min()
        )
        self._has_subgradients = self._convex

    @staticmethod
    def _seeing_point(
        vertices: Array, simplices: Indices, normals: Array, numbers: Indices, center: Any
    ) -> Array:
        if not len(simplices):
            raise InputError("the mesh is flat: none of its faces has an area")
        offsets = np.einsum("ij,ij->i", normals, vertices[simplices[:, 0]])
        margin = 1e-10 * np.ptp(vertices, axis=0).max() + 64 * EPS * np.abs(vertices).max()
        point = _centres.requested(center, vertices.shape[1])
        if point is not None and (offsets - normals @ point).min() > margin:
            return point
        deepest, depth = _centres.deepest_point(normals, offsets, vertices)
        if point is None and depth > margin:
            return deepest
        away = np.unique(
            numbers[offsets - normals @ (deepest if point is None else point) <= margin]
        )
        advice = "No point sees them all, so no centre will do"
        raise InputError(
            f"the mesh is not starshaped about {_centres.called(center)}: {len(away):,} of its "
            f"faces {_listed(away)} turn away from it, or are edge-on. "
            f"{_centres.suggestion(deepest, depth) if depth > margin else advice}"
        )

    def _fills_its_hull(self) -> bool:
        """Dents too shallow for any one edge to show can still add up."""
        return abs(self._hull._shell.volume / self._shell.volume - 1) <= self._noise

    @property
    def vertices(self) -> Array:
        """The welded vertices, with the centre at the origin."""
        return self._vertices

    @property
    def faces(self) -> Indices:
        """Rows of indices into `vertices`, oriented outward."""
        return self._faces

    @cached_property
    def _hull(self) -> Polytope:
        hull = Polytope.from_vertices(self._vertices)._skeleton
        return Polytope._of(replace(hull, fuzz=hull.fuzz + self._inherited))

    def _description(self) -> str:
        return f"Mesh(dim={self.dim}, {len(self._vertices):,} vertices, {len(self._faces):,} faces)"

    def _mapped(self, matrix: Array) -> Mesh:
        image = object.__new__(Mesh)
        image._inherited = self._noise
        Mesh.__init__(image, self._vertices @ matrix.T, self._faces)
        image._center = matrix @ self.center
        return image

    @cached_property
    def _rays(self) -> RayCaster:
        return RayCaster(self._vertices[self._faces], self._neighbours, self._solid)

    def _subgradients(self, x: Array) -> tuple[Array, Array]:
        planes = self._face_planes[self._rays.faces_hit(x)]
        return np.einsum("ij,ij->i", planes, x), planes

    def _gauge(self, x: Array) -> Array:
        return self._subgradients(x)[0]

    @cached_property
    def _shell(self) -> Shell:
        return Shell(self._vertices, self._faces, self._face_planes, self._noise)

    @cached_property
    def _regularity(self) -> Regularity:
        corners, slack = self._vertices[self._faces[self._solid]], 1 + self._noise
        distances = 1 / norms(self._face_planes[self._solid]) / slack
        nearest = np.einsum("fkd,fd->fk", corners, unit(corners.sum(axis=1))).min(axis=1) / slack
        inner = float(np.maximum(distances, nearest).min())
        return Regularity.of_pieces(distances, norms(corners).max(axis=1) * slack) & Regularity(
            inner
        )
