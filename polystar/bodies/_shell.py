"""Closed surfaces of simplices, and the exact volumes and slices of what they enclose."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from .._checks import Array, Indices
from ..sphere._threads import chunks, spread

_ON_PLANE = 1e-30  # relative height up to which a vertex counts as below the plane
_THIN = 1e-2  # relative extent along the normal, below which a simplex needs care


def _ridges(simplices: Indices) -> tuple[Indices, Indices]:
    """For each simplex and each corner left out: a label of the ridge, and its orientation."""
    size = simplices.shape[1]
    ridges = simplices[:, [[j for j in range(size) if j != k] for k in range(size)]]
    swaps = np.arange(size) + sum(
        (ridges[..., i] > ridges[..., j] for j in range(size - 1) for i in range(j)),
        np.zeros_like(simplices),
    )
    rows = np.sort(ridges, axis=2).reshape(-1, size - 1)
    order = np.lexsort(rows.T)
    labels = np.empty(len(rows), np.intp)
    labels[order] = np.append(0, (np.diff(rows[order], axis=0) != 0).any(axis=1).cumsum())
    return labels.reshape(-1, size), swaps % 2


def sharing(simplices: Indices) -> Indices:
    """How many simplices have the ridge opposite each corner. On a closed surface, two."""
    labels, _ = _ridges(simplices)
    return np.bincount(labels.ravel())[labels]


def adjacency(simplices: Indices) -> tuple[Indices, Indices]:
    """Across each ridge of a closed surface: the neighbour, and 1 if it is oriented against us."""
    labels, parities = _ridges(simplices)
    pairs = np.argsort(labels, axis=None, kind="stable").reshape(-1, 2)
    partners = np.empty(labels.size, np.intp)
    partners[pairs] = pairs[:, ::-1]
    across = partners.reshape(labels.shape)
    return across // labels.shape[1], (parities == parities.ravel()[across]).astype(np.intp)


def oriented(vertices: Array, simplices: Indices) -> tuple[Indices, int]:
    """The simplices turned outward, and the number of pieces; 0 if there is no orientation.

    Neighbours decide, since a flat simplex's determinant has no sign to go by. The two sides of
    each simplex are nodes of a graph, whose components are the sides of the surface.
    """
    from scipy.sparse import coo_array, csgraph

    count, size = simplices.shape
    neighbours, against = adjacency(simplices)
    fronts, across = np.repeat(np.arange(count), size), (neighbours + count * against).ravel()
    ends = np.append(fronts, fronts + count), np.append(across, (across + count) % (2 * count))
    graph = coo_array((np.ones(len(ends[0])), ends), shape=(2 * count, 2 * count))
    sides, labels = csgraph.connected_components(graph, directed=False)
    if (labels[:count] == labels[count:]).any():
        return simplices, 0
    flipped = labels[:count] > labels[count:]
    volumes = np.linalg.det((vertices - vertices.mean(axis=0))[simplices])
    flipped ^= np.where(flipped, -volumes, volumes).sum() < 0
    return np.where(flipped[:, None], simplices[:, [1, 0, *range(2, size)]], simplices), sides // 2


def _splines(t: Array) -> list[tuple[Array, Array]]:
    """De Boor's recurrence at 0 for sorted knots (rows): by level, the values and 1/span.

    Entry i of level r is the divided difference of max(t, 0)^(r−1) at the knots i, ..., i + r.
    """
    levels: list[tuple[Array, Array]] = []
    for r in range(1, len(t)):
        low, high = t[:-r], t[r:]
        inverse = np.divide(1, high - low, out=np.zeros_like(low), where=(low <= 0) & (high > 0))
        above = high * levels[-1][0][1:] - low * levels[-1][0][:-1] if levels else 1
        levels.append((above * inverse, inverse))
    return levels


def _moments(t: Array, levels: list[tuple[Array, Array]]) -> Array:
    """Weights of the corners in (n − 1) times the cut's measure times its centroid.

    Each path through the recurrence is a simplex of the cut, with a vertex on each edge it meets.
    """
    weights, flows = np.zeros_like(t), np.ones_like(t[:1])
    for r in range(len(t) - 1, 0, -1):
        values, inverse = levels[r - 1]
        to_low, to_high = flows * t[r:] * inverse, -flows * t[:-r] * inverse
        weights[:-r] += to_low * values
        weights[r:] += to_high * values
        flows = np.pad(to_low, ((1, 0), (0, 0))) + np.pad(to_high, ((0, 1), (0, 0)))
    return weights


@dataclass(frozen=True, eq=False)
class Shell:
    """Outward simplices, each in a plane ⟨H, ·⟩ = 1, within a relative `noise` of a boundary."""

    vertices: Array
    simplices: Indices
    planes: Array
    noise: float

    @cached_property
    def _determinants(self) -> Array:
        return np.linalg.det(self.vertices[self.simplices])

    @cached_property
    def _solid(self) -> NDArray[np.bool_]:
        return np.abs(self._determinants) > 1e-15 * np.abs(self._determinants).max()

    @property
    def volume(self) -> float:
        return math.fsum(self._determinants) / math.factorial(self.vertices.shape[1])

    @property
    def cost(self) -> float:
        """Nominal nanoseconds per slice (tuned)."""
        count, dim = self.simplices.shape
        return 300 + 2 * dim * count + 25 * dim**2 * int(self._solid.sum()) ** (1 - 1 / (dim - 1))

    def slices(self, normals: Array, *, gradients: bool = False) -> tuple[Array, Array]:
        """The volume of each central slice and, if asked for, its gradient along the sphere."""
        volumes, slopes = np.empty(len(normals)), np.zeros_like(normals)

        def measure(part: slice) -> None:
            volumes[part] = self._cut(normals[part], slopes[part] if gradients else None)

        spread(
            measure, chunks(len(normals), 2**20 // self.simplices.size // (normals.shape[1] - 1))
        )
        return volumes, slopes

    def _tally(self, marked: NDArray[np.bool_]) -> NDArray[np.uint8]:
        """For each simplex and each plane, the number of its corners that are marked."""
        counts = marked.view(np.uint8)[self.simplices[:, 0]]
        for corner in self.simplices.T[1:]:
            counts += marked.view(np.uint8)[corner]
        return counts

    def _cut(self, normals: Array, slopes: Array | None) -> Array:
        """A simplex's cone is cut in a volume of det · D/(n − 1)!, with D from `_splines`."""
        count, dim = normals.shape
        heights = self.vertices @ normals.T
        extents = np.abs(heights).max(axis=0)
        risen = self._tally(heights > _ON_PLANE * extents)
        crossed = (risen > 0) & (risen < dim)
        if dim > 3:  # most simplices are then flat, and count only if they lie along the plane
            crossed &= self._solid[:, None] | (
                self._tally(np.abs(heights) < _THIN * extents) == dim
            )
        cut, owners = np.nonzero(crossed)
        corners = self.simplices[cut]
        t = heights[corners, owners[:, None]] / extents[owners, None]
        t[np.abs(t) <= _ON_PLANE] = 0
        knots = np.ascontiguousarray(np.sort(t, axis=1).T)
        spans, sizes = knots[-1] - knots[0], self._determinants[cut] / extents[owners]
        if (thin := np.flatnonzero(spans < _THIN)).size:
            # D is huge and the determinant tiny, so take that after stretching along the normal.
            lifts = t[thin] * (extents[owners[thin]] * (1 / spans[thin] - 1))[:, None]
            stretched = (
                self.vertices[corners[thin]] + lifts[..., None] * normals[owners[thin], None]
            )
            sizes[thin] = np.linalg.det(stretched) * spans[thin] / extents[owners[thin]]
        sizes /= math.factorial(dim - 1)
        levels = _splines(knots)
        if slopes is not None:  # (n − 1) Σ V_i ⟨H_i, x⟩ c_i
            ranked = np.take_along_axis(corners, np.argsort(t, axis=1), axis=1)
            tilts = np.einsum("ij,ij->i", self.planes[cut], normals[owners])
            pulls = (_moments(knots, levels) * sizes * tilts).T
            places = (ranked * count + owners[:, None]).ravel()
            totals = np.bincount(places, pulls.ravel(), heights.size).reshape(heights.shape)
            slopes[:] = totals.T @ self.vertices
        return np.bincount(owners, sizes * levels[-1][0][0], count).astype(float)
