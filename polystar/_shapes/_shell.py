"""Closed surfaces of simplices, and the volumes and slices of what they enclose.

Let an oriented surface wind once round the origin, within a noise e of a body's boundary. Along
each ray the signs of the simplices met sum to 1, and each is met at the body's radius, to within e.
So the signed volumes of the cones over the simplices sum to the body's volume, with an error of at
most (1 + e)^n − 1 times their absolute sum. The same holds within a plane, with n − 1 for n.
"""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._common.arrays import EPS, Array, Indices, norms
from .._common.deadline import check_time
from .._common.determinants import determinants
from .._common.matrices import ExactMatrix
from .._common.rounding import compounded, representable, resolved
from .._common.threads import chunks, spread
from .._search import highest, ridge_keys

_ON_PLANE = 1e-30  # relative height up to which a vertex is moved onto the plane
_THIN = 1e-2  # tuned: relative extent along the normal, below which a simplex is stretched


def whitening(points: Array) -> Array:
    """A matrix W such that `points @ W` are spread evenly in the unit ball, with det W > 0."""
    _, sizes, axes = np.linalg.svd(points, full_matrices=False)
    axes[0] *= np.sign(np.linalg.det(axes))
    matrix = np.eye(len(sizes)) if sizes[0] < 4 * sizes[-1] else axes.T / sizes
    return np.ldexp(matrix, -math.frexp(norms(points @ matrix).max())[1])


def nearest_planes(corners: Array, facets: Array) -> tuple[Array, float]:
    """For simplices in {x : facets @ x <= 1}: a facet near each, and their noise from the boundary.

    That leaves out the rounding of the heights, which is part of a polytope's own noise.
    """
    planes = facets[highest(facets, corners.sum(axis=1))]
    least = float(np.einsum("skd,sd->sk", corners, planes).min())
    return planes, abs(1 / least - 1) if least > 0 else math.inf


def sharing(simplices: Indices) -> Indices:
    """How many simplices have the ridge opposite each corner. On a closed surface, two."""
    _, labels, counts = np.unique(ridge_keys(simplices), return_inverse=True, return_counts=True)
    return counts[labels].reshape(simplices.shape)


def adjacency(simplices: Indices) -> tuple[Indices, Indices]:
    """Across each ridge of a closed surface: the neighbour, and 1 if it is oriented against us."""
    size, pairs = simplices.shape[1], np.argsort(ridge_keys(simplices), axis=None).reshape(-1, 2)
    check_time()
    partners = np.empty(simplices.size, np.intp)
    partners[pairs] = pairs[:, ::-1]
    across = partners.reshape(simplices.shape)
    # A ridge's orientation is that of the sorted simplex, times the sign for the corner's rank.
    smaller = simplices[:, None, :] < simplices[:, :, None]
    parities = (smaller.sum(axis=2) + np.triu(smaller).sum(axis=(1, 2))[:, None]) % 2
    return across // size, (parities == parities.ravel()[across]).astype(np.intp)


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
    check_time()
    sides, labels = csgraph.connected_components(graph, directed=False)
    if (labels[:count] == labels[count:]).any():
        return simplices, 0
    check_time()
    flipped, centred = labels[:count] > labels[count:], vertices - vertices.mean(axis=0)
    volumes = np.linalg.det((centred / np.abs(centred).max())[simplices])
    flipped ^= np.where(flipped, -volumes, volumes).sum() < 0
    return np.where(flipped[:, None], simplices[:, [1, 0, *range(2, size)]], simplices), sides // 2


def _cone_determinants(corners: Array, uncertainty: float) -> tuple[Array, Array]:
    """det(corners) and its error, from the edges where those are the shorter vectors."""
    edges = np.concatenate([corners[:, :1], corners[:, 1:] - corners[:, :1]], axis=1)
    shorter = norms(edges).prod(axis=1) < norms(corners).prod(axis=1)
    return determinants(np.where(shorter[:, None, None], edges, corners), 2 * uncertainty)


def _splines(t: Array) -> list[tuple[Array, Array]]:
    """De Boor's recurrence at 0 for sorted knots (rows): by level, the values and 1/span.

    Entry i of level r is the divided difference of max(t, 0)^(r−1) at the knots i, ..., i + r.
    No terms cancel, so each level adds a relative error of 5 u. The last is at most 1/span.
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
        flows = np.zeros((len(to_low) + 1, t.shape[1]))
        flows[1:] = to_low
        flows[:-1] += to_high
    return weights


class Slices(NamedTuple):
    volumes: Array
    errors: Array  # bounds, which also cover twice the volume of any cones that overlap
    gradients: Array  # along the sphere; zero unless they were asked for


class ConeCuts(NamedTuple):
    """Sums over the cones on the simplices, of the volumes in which a plane cuts them."""

    outward: Array  # a lower bound, for the cones that are the right way out
    inward: Array  # an upper bound, for the others
    absolute: Array  # an upper bound, for all


class _Cones(NamedTuple):
    """The cones over the simplices, in coordinates in which the body is round."""

    vertices: Array
    uncertainty: float  # how far these are from the vertices whose heights are computed
    scale: Fraction  # of volumes, back to the body's coordinates
    determinants: Array
    errors: Array
    solid: NDArray[np.bool_]  # False where a determinant is lost in its error


@dataclass(frozen=True, eq=False)
class Shell:
    """Outward simplices within `noise` of a body's boundary, each near a plane ⟨H, ·⟩ = 1.

    `aspect` bounds the body's outer radius times the Euclidean Lipschitz constant of its gauge.
    """

    vertices: Array
    simplices: Indices
    planes: Array
    noise: float
    aspect: float

    def blurred(self, noise: float) -> "Shell":
        """The same surface, for a body that is within this noise of the present one."""
        total = resolved(self.noise + noise + self.noise * noise, "the body")
        return replace(self, noise=total, aspect=self.aspect * (1 + noise) ** 2)

    @property
    def _height_error(self) -> float:
        """Of a vertex v over a plane, relative to |v|: n u from the inner product, (n/2 + 2) u
        from the unit normal, and u from scaling. The computed heights are exact for vertices that
        are moved so far along the normal, and it is that surface which is cut."""
        return (1.5 * self.vertices.shape[1] + 3) * EPS

    @property
    def cut_noise(self) -> float:
        """The noise of the surface that is cut."""
        return resolved(self.noise + self._height_error * self.aspect, "the body")

    @cached_property
    def _cones(self) -> _Cones:
        """Hadamard's inequality is sharp only for a round body. Mapping a vertex costs n u."""
        matrix, dim = whitening(self.vertices), self.vertices.shape[1]
        scale = 1 / ExactMatrix.of(matrix).determinant()
        uncertainty = float(
            self._height_error * norms(self.vertices).max() * np.linalg.norm(matrix, 2)
            + dim * EPS * norms(np.abs(self.vertices) @ np.abs(matrix)).max()
        )
        vertices = self.vertices @ matrix
        values, errors = _cone_determinants(vertices[self.simplices], uncertainty)
        solid = np.abs(values) > errors
        return _Cones(vertices, uncertainty, scale, values, errors, solid)

    def volume(self) -> tuple[float, float]:
        """The volume, and a bound on its error."""
        cones, dim = self._cones, self.vertices.shape[1]
        total, slack = math.fsum(cones.determinants), float(cones.errors.sum())
        absolute = float(np.abs(cones.determinants).sum()) + slack
        error = slack + (compounded(self.noise, dim) + 2 * EPS) * absolute
        volume = representable(Fraction(total) * cones.scale / math.factorial(dim), "the volume")
        return volume, volume * (error / total)

    @property
    def cost(self) -> float:
        """Nominal nanoseconds per slice (tuned)."""
        (count, dim), solid = self.simplices.shape, int(self._cones.solid.sum())
        return 300 + 2 * dim * count + 25 * dim**2 * solid ** (1 - 1 / (dim - 1))

    @cached_property
    def _slice_scale(self) -> float:
        factorial = math.factorial(self.vertices.shape[1] - 1)
        return representable(self._cones.scale / factorial, "the volume")

    @cached_property
    def _flat_total(self) -> float:
        """A bound on the summed determinants of the simplices that are not solid."""
        return 2 * float(self._cones.errors[~self._cones.solid].sum())

    def slices(self, normals: Array, *, gradients: bool = False) -> Slices:
        """The central slices by the planes with these unit normals."""
        found = Slices(np.empty(len(normals)), np.empty(len(normals)), np.zeros_like(normals))
        scale = self._slice_scale

        def measure(part: slice) -> None:
            slopes = found.gradients[part] if gradients else None
            found.volumes[part], found.errors[part] = self._cut(normals[part], slopes)

        batch = 2**20 // self.simplices.size // (normals.shape[1] - 1)
        spread(measure, chunks(len(normals), batch))
        return Slices(*(scale * part for part in found))

    def cone_cuts(self, normals: Array, offsets: Array) -> ConeCuts:
        """For planes with unit normals and positive offsets. The apex is one more knot."""
        heights = self.vertices @ normals.T - offsets
        extents = np.abs(heights).max(axis=0) + offsets
        cut, owners = np.nonzero(self._tally(heights > 0))
        t = np.column_stack([heights[self.simplices[cut], owners[:, None]], -offsets[owners]])
        knots = np.ascontiguousarray(np.sort(t / extents[owners, None], axis=1).T)
        weights = _splines(knots)[-1][0][0] * (self._slice_scale / extents[owners])
        sizes, errors = self._cones.determinants[cut], self._cones.errors[cut]
        terms = np.maximum(sizes - errors, 0), np.maximum(errors - sizes, 0), np.abs(sizes) + errors
        return ConeCuts(*(np.bincount(owners, weights * x, len(normals)) + 0.0 for x in terms))

    def _tally(self, marked: NDArray[np.bool_]) -> NDArray[np.uint8]:
        """For each simplex and each plane, the number of its corners that are marked."""
        counts = marked.view(np.uint8)[self.simplices[:, 0]]
        for corner in self.simplices.T[1:]:
            counts += marked.view(np.uint8)[corner]
        return counts

    def _cut(self, normals: Array, slopes: Array | None) -> tuple[Array, Array]:
        """A simplex's cone is cut in a volume of det · D/(n − 1)!, with D from `_splines`."""
        (count, dim), cones = normals.shape, self._cones
        heights = self.vertices @ normals.T
        tips = np.abs(heights).argmax(axis=0)
        tip_heights = heights[tips, np.arange(count)]
        heights /= (extents := np.abs(tip_heights))
        risen, left_out = self._tally(heights > _ON_PLANE), 0.0
        crossed = (risen > 0) & (risen < dim)
        if dim > 3:  # most simplices are then flat, and count only if they lie along the plane
            crossed &= cones.solid[:, None] | (self._tally(np.abs(heights) < _THIN) == dim)
            left_out = self._flat_total / _THIN
        cut, owners = np.nonzero(crossed)
        corners = self.simplices[cut]
        t = heights[corners, owners[:, None]]
        t[np.abs(t) <= _ON_PLANE] = 0
        knots = np.ascontiguousarray(np.sort(t, axis=1).T)
        spans, sizes, slacks = knots[-1] - knots[0], cones.determinants[cut], cones.errors[cut]
        if (thin := np.flatnonzero(spans < _THIN)).size:
            # D is huge and the determinant tiny. Adding multiples of a vertex at height 1 divides
            # the heights, and so the determinant, by the span; it at most triples the uncertainty.
            up = (cones.vertices[tips] * np.sign(tip_heights)[:, None])[owners[thin], None]
            lifts = t[thin] * (1 / spans[thin] - 1)[:, None]
            stretched = cones.vertices[corners[thin]] + lifts[..., None] * up
            sizes[thin], slacks[thin] = spans[thin] * _cone_determinants(
                stretched, 3 * cones.uncertainty
            )
        levels = _splines(knots)
        if slopes is not None:  # (n − 1) Σ V_i ⟨H_i, x⟩ c_i
            ranked = np.take_along_axis(corners, np.argsort(t, axis=1), axis=1)
            tilts = np.einsum("ij,ij->i", self.planes[cut], normals[owners])
            pulls = (_moments(knots, levels) * sizes * tilts).T
            places = (ranked * count + owners[:, None]).ravel()
            totals = np.bincount(places, pulls.ravel(), heights.size).reshape(heights.shape)
            slopes[:] = totals.T @ self.vertices / extents[:, None]
        volumes, absolute, slack = (
            np.bincount(owners, terms * levels[-1][0][0], count)
            for terms in (sizes, np.abs(sizes), slacks)
        )
        summing = (np.bincount(owners, minlength=count) + 10 * dim) * EPS
        relative = compounded(self.cut_noise, dim - 1) + summing
        errors = (
            (slack + left_out) * (1 + relative) + relative * absolute + 2 * (absolute - volumes)
        )
        return volumes / extents, errors / extents
