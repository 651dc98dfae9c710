"""A bound on the largest slice of any polytope, central or not, that is of second order.

Theorem. Let o be a point inside a convex body, u a unit vector and m = n − 1. Cover u⊥ by
simplicial cones. Let each have edges w_1, ..., w_m that span a simplex of volume V with 0, and a
vector H with ⟨H, w_j⟩ >= r′ for all j and ⟨H, x − o⟩ <= r for all x in the body. Put h = ⟨H, u⟩.
For δ ⊥ u, the slice by the plane ⟨u + δ, x − o⟩ = b is at most |u + δ| times

    G = Σ V r^m exp(−m h b/r) / Π_j (r′ − h ⟨δ, w_j⟩),

as long as each factor of the product is positive. G is log-convex in δ and b together.

Proof. The plane's points are o + y + (b − ⟨δ, y⟩) u with y in u⊥, and |u + δ| is the ratio of the
volumes. For y = Σ s_j w_j such a point of the body has Σ s_j (r′ − h ⟨δ, w_j⟩) <= r − h b. That is
a simplex in s, and (r − h b)^m <= r^m exp(−m h b/r). Sums and products keep log-convexity.

Here the cones are those of the polytope's own section through o, so G is exact at δ = b = 0. A
simplex of the boundary, with corners at heights −a_i <= 0 and b_k > 0, is cut in the points
(b_k x_i + a_i x_k)/(a_i + b_k). Each path through that grid of points is a cone, and de Boor's
recurrence sums over the paths, with no cancellation.

Near a facet, the section by a plane that cuts it says little of its neighbours. So the theorem is
also applied to the nearest parallel plane that passes under that facet.
"""

import math
from functools import cache

import numpy as np
from numpy.typing import NDArray

from ..._common.arrays import EPS, Array, Indices, norms
from ..._common.determinants import determinants
from ..._search import Simplices
from ..._shapes import Shell
from ._cell_bounds import Outcome
from ._round import OFFSET_UNIT, RoundFrame

_NEAR_FACET = 0.4  # tuned: the greatest step to a plane under a facet, in a body of radius 1
_LOPSIDED = 30  # tuned: the ratio of radii from which o is moved into a central section too
_DEPTH = 3  # tuned: how far into the body a section is taken, in sizes of its cell
_BATCH = 2**15  # tuned: the pairs of a cell and a simplex whose numbers stay in the cache


@cache
def _partitions(dim: int) -> tuple[Indices, Indices]:
    """For each set of corners above a plane, as bits: how many, and the corners with those last."""
    above = np.arange(2**dim)[:, None] >> np.arange(dim) & 1
    return above.sum(axis=1), np.argsort(above, axis=1, kind="stable")


def _path_sums(depths: Array, heights: Array, lower: list[Array], upper: list[Array]) -> Array:
    """De Boor's recurrence. `lower` and `upper` hold r′ − h ⟨δ, x⟩ for the corners x below and
    above the plane, indexed [corner, δ, simplex]. A factor that is not positive gives inf or
    NaN."""
    row: list[Array] = []
    for depth, below in zip(depths, lower):
        previous, row = row, []
        for k, (height, above) in enumerate(zip(heights, upper)):
            total = height * previous[k] if previous else 0.0 if k else 1.0
            total = total + depth * row[-1] if k else total
            row.append(total / np.maximum(height * below + depth * above, 0))
    return row[-1]


class LiftedCones:
    """Call it with cells of planes. `shell` is the boundary of the round body.

    Rounding. Computed heights are exact for vertices that are moved by `_moved` along u. That
    surface still winds once round any point well inside, so its cones cover u⊥. The move, the
    shell's noise and the errors of δ and b are taken off r′ and added to r. The recurrence has
    positive terms, and each of its n levels adds 6 u.
    """

    def __init__(self, frame: RoundFrame, shell: Shell) -> None:
        self._frame, self._vertices, self._simplices = frame, shell.vertices, shell.simplices
        (count, dim), outer = shell.simplices.shape, float(norms(shell.vertices).max())
        self._planes, self._steepness = shell.planes, norms(shell.planes)
        self._middle = frame.middle  # None if o is the origin
        if frame.middle is None and outer * self._steepness.max() > _LOPSIDED:
            self._middle = shell.vertices.mean(axis=0)
        self._reach = outer if self._middle is None else 2 * outer  # of a vertex from o
        self._moved = (2 * dim + 4) * EPS * self._reach
        self._noise = 2 * shell.noise + 4 * self._moved * self._steepness
        self.noise = float(self._noise.max())
        corners = shell.vertices[shell.simplices] / outer
        self._sizes, self._errors = (
            np.array(determinants(corners, self._moved / outer)) * outer**dim
        )
        if self._middle is not None:
            # det(corners − o) is det(corners) less the sum of those with o in place of one corner.
            self._cofactors = np.zeros((count, dim))
            for axis in range(dim):
                bordered = np.where(np.arange(dim) == axis, 1.0, corners)
                values, errors = determinants(bordered, self._moved / outer)
                self._cofactors[:, axis] = values * outer ** (dim - 1)
                self._errors += (errors + (dim + 2) * EPS * np.abs(values)) * outer**dim
        self.cost = self._cost(count, dim)

    def _cost(self, count: int, dim: int) -> float:
        """Nominal nanoseconds for a cell (tuned)."""
        crossed = min(count, dim * count ** (1 - 1 / max(dim - 1, 1.5)))
        each = 100 * dim + 3 * dim * (count + len(self._vertices)) + crossed * (40 + 2 * dim**3)
        return each if self._middle is None else 3 * each

    def _cuts(self, heights: Array) -> list[tuple[int, Indices, Indices, Indices]]:
        """By the number of corners below the plane: the simplices that are cut, their cells, and
        their vertices with those below first, indexed [corner, cut]."""
        dim, risen = self._simplices.shape[1], (heights.T > 0).astype(np.int16)
        bits = sum(risen[corner] << place for place, corner in enumerate(self._simplices.T))
        counts, orders = _partitions(dim)
        cut, owners = np.nonzero((bits > 0) & (bits < 2**dim - 1))
        patterns, groups = np.asarray(bits)[cut, owners], []
        for above in range(1, dim):
            (chosen,) = np.nonzero(counts[patterns] == above)
            corners = self._simplices.ravel()[cut[chosen] * dim + orders[patterns[chosen]].T]
            groups.append((dim - above, cut[chosen], owners[chosen], corners))
        return groups

    def _inner_points(self, normals: Array, levels: Array) -> Array:
        """For each plane, the mean of a point on each simplex that it cuts; NaN if it cuts none."""
        heights = normals @ self._vertices.T - levels[:, None]
        weights = np.zeros(heights.size)
        for below, _, owners, corners in self._cuts(heights):
            t = heights.ravel()[places := owners * heights.shape[1] + corners]
            low, high = -t[:below].mean(axis=0), t[below:].mean(axis=0)
            t[:below], t[below:] = high / below, low / (len(t) - below)
            weights += np.bincount(places.ravel(), (t / (low + high)).ravel(), heights.size)
        table = weights.reshape(heights.shape)
        return table @ self._vertices / table.sum(axis=1, keepdims=True)

    def _sums(
        self, normals: Array, tilts: Array, offsets: Array, errors: Array, apexes: Array | None
    ) -> Array:
        """G at each of the planes ⟨u + δ, y⟩ = b of each cell. The apex is o, or None for 0."""
        (count, each, dim), vertices = tilts.shape, self._vertices
        heights = normals @ vertices.T
        lifts = np.ascontiguousarray(tilts.swapaxes(0, 1)) @ vertices.T  # [δ, cell, vertex]
        slack = errors * (1 + self._reach) + self._moved * norms(tilts).max(axis=1)
        totals, inside = np.zeros((each, count)), errors < math.inf
        if apexes is not None:
            levels, shifts = (normals * apexes).sum(axis=1), np.einsum("ckd,cd->kc", tilts, apexes)
            heights, lifts = heights - levels[:, None], lifts - shifts[..., None]
            rises, rooms = offsets.T - levels - shifts, 1 - apexes @ self._planes.T
            inside &= (rooms > 4 * self._noise).all(axis=1)
        lifts = lifts.reshape(each, -1)
        for below, cut, owners, corners in self._cuts(heights):
            places = owners * len(vertices) + corners
            t, h = (
                heights.ravel()[places],
                np.einsum("ij,ij->i", self._planes[cut], normals[owners]),
            )
            noise = self._noise[cut] + 2 * slack[owners] * self._steepness[cut]
            sizes, room = self._sizes[cut], 1.0 if apexes is None else rooms[owners, cut]
            factors = [room - noise - h * lifts.take(corner, axis=1) for corner in places]
            terms = _path_sums(-t[:below], t[below:], factors[:below], factors[below:])
            if apexes is not None:
                sizes = sizes - np.einsum("ij,ij->i", self._cofactors[cut], apexes[owners])
                terms *= np.exp((1 - dim) * h / (room + noise) * rises[:, owners])
            terms *= (np.abs(sizes) + self._errors[cut]) * (room + noise) ** (dim - 1)
            for total, row in zip(totals, terms):
                total += np.bincount(owners, row, count)
        totals *= (1 + (len(self._simplices) + 16 * dim) * EPS) / math.factorial(dim - 1)
        return np.where(inside & ~np.isnan(totals), totals, math.inf).T

    def _on_batch(self, cells: Simplices) -> tuple[Array, Array, Array]:
        """The bounds; and a plane near each cell, as its normal and offset, with its slice."""
        frame = self._frame
        normals, tilts, offsets, errors = frame.planes(cells)
        if frame.middle is None and self._middle is not None:  # turn each normal from the middle
            signs = np.where(normals @ self._middle > 0, -1, 1)[:, None]
            normals, tilts = normals * signs, tilts * signs[:, None]
        levels = self._levels(normals, offsets, cells.sizes)

        def bounded(which: Indices | slice, levels: Array) -> tuple[Array, Array]:
            u, deltas, slack = normals[which], tilts[which], errors[which]
            apexes = None if self._middle is None else self._inner_points(u, levels)
            with_centre = np.concatenate([deltas, 0 * deltas[:, :1]], axis=1)
            sums = self._sums(
                u, with_centre, np.column_stack([offsets[which], levels]), slack, apexes
            )
            values = np.nan_to_num(sums[:, -1] * frame.factors(u, 0 * slack)[0], posinf=0)
            return frame.greatest(u[:, None] + deltas, slack, sums[:, :-1]), values

        bounds, values = bounded(slice(None), levels)
        if self._middle is not None:
            under = self._under_a_facet(normals)
            (near,) = np.nonzero((under < levels) & (levels < under + _NEAR_FACET))
            if len(near):
                second, found = bounded(near, under[near])
                bounds[near] = np.minimum(bounds[near], second)
                levels[near] = np.where(found > values[near], under[near], levels[near])
                values[near] = np.maximum(found, values[near])
        if frame.middle is not None:
            bounds[self._miss(cells, frame.middle)] = 0
        elif self._middle is not None:
            values[levels != 0] = 0  # those planes are not central
        return bounds, np.column_stack([normals, levels]), values

    def _levels(self, normals: Array, offsets: Array, sizes: Array) -> Array:
        """The middle of each cell's offsets, unless that plane would barely meet the body."""
        if (middle := self._middle) is None:
            return np.zeros(len(normals))
        tops = (normals @ self._vertices.T).max(axis=1)
        margins = np.minimum(_DEPTH * sizes, (tops - normals @ middle) / 2)
        return np.minimum(offsets.mean(axis=1), tops - margins)

    def _under_a_facet(self, normals: Array) -> Array:
        """A level just under the facet that faces each normal most nearly."""
        facing = (normals @ (self._planes.T / self._steepness)).argmax(axis=1)
        on_facet = self._planes[facing] @ self._vertices.T > 1 - 1e-6 - self.noise
        least = np.where(on_facet, normals @ self._vertices.T, math.inf).min(axis=1)
        return least - 1e-9 - 100 * self.noise

    def _miss(self, cells: Simplices, middle: Array) -> NDArray[np.bool_]:
        """Whether the body lies under each corner's plane, and so under every plane of the cell."""
        tops = (cells.edges[:, :, :-1] @ (self._vertices - middle).T).max(axis=2)
        slack = (self.noise + 2 * cells.edge_error[:, None]) * (1 + self._reach)
        return (tops + slack < cells.edges[:, :, -1] * OFFSET_UNIT).all(axis=1)

    def __call__(self, cells: Simplices) -> Outcome:
        size = max(_BATCH // len(self._simplices), 16)
        with np.errstate(all="ignore"):
            parts = [self._on_batch(cells[i : i + size]) for i in range(0, len(cells), size)]
        bounds, planes, values = map(np.concatenate, zip(*parts))
        *normal, offset = planes[top := values.argmax()]
        return Outcome(bounds, self._frame.original(np.array(normal), offset), float(values[top]))
