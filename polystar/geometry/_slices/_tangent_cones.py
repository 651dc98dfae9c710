"""A bound on the largest slice of a curved convex body, central or not, that is of second order.

Theorem. Let o be any point, u a unit vector and m = n − 1. Cover u⊥ by simplicial cones. Let each
have edges w_1, ..., w_m that span a simplex of volume V with 0, a vector H with ⟨H, x − o⟩ <= r for
all x in the body, and any number ρ > 0. Put h = ⟨H, u⟩. For δ ⊥ u, the slice by the plane
⟨u + δ, x − o⟩ = b is at most |u + δ| times

    G = Σ V ρ^m exp(m (r − h b)/ρ − m) / Π_j (⟨H, w_j⟩ − h ⟨δ, w_j⟩),

as long as each factor of the product is positive. G is log-convex in δ and b together.

Proof. As in `_lifted_cones.py`, the part of the slice over one cone lies in a simplex, whose volume
is V (r − h b)^m over the product, or 0. And t <= ρ exp(t/ρ − 1) for every real t.

Here the cones are a fan about a point of the section, and H is the tangent plane where a cone's
middle ray leaves the body. With cones of angle a, on a cell of size s, G exceeds the slice by about
a² + s², even if the section has corners. Each cell takes so many cones that the two are balanced.
How o, H and ρ are chosen affects only how tight the bound is.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._common.arrays import EPS, Array, Indices, norms, unit
from ..._common.deadline import check_time
from ..._common.rounding import ARITHMETIC, direction_error
from ..._common.threads import chunks
from ..._search import Simplices, tangents
from ..._shapes import Shape
from ._ceilings import Ceilings
from ._cell_bounds import Outcome
from ._fans import Fan, fan_of
from ._round import OFFSET_UNIT, RoundFrame
from ._sections import inner_points
from ._supporting_planes import plane_noise, supporting_planes
from ._touching import Touching

# All tuned.
_FEWEST = {1: 2, 2: 24, 3: 96, 4: 512, 5: 2048}  # cones, by the dimension of the slice
_MOST = 2**16
_EXCESS = {2: 5.0, 3: 6.0, 4: 7.0, 5: 8.0}  # N cones add about this over N^(2/(m − 1))
_BALANCE = 0.4  # of that excess to the rise of G over the cell
_FINEST = 1 / 8  # of that excess to the tolerance
_LEAST_STAND_IN = 1e-3  # where G is infinite, the cell's radius or this stands in for its rise
_SMALL_CELL = 0.02  # a radius, below which a fan's excess must fall as fast as its cell's radius
_LOPSIDED = 4  # a ratio of the round body's radii
_TYPICAL = {1: 2, 2: 300}  # the cones of a large cell; above these dimensions, 1500
_DEPTH = 3  # how far into the body a section is taken, in sizes of its cell
_UNDER = 0.3  # how far under a flat part, over the root of the cell's size
_SHALLOW = 0.1  # a depth, above which the first apex may be near its section's edge
_FACES = {2: 1000, 3: 600, 4: 400}  # supporting planes that are kept, by the body's dimension
_SHARED_BATCH = 2**18  # the pairs of a cell and a cone among which planes are shared
_POINTS = 1000  # of the boundary, from which an apex is found
_BATCH = 2**13  # the pairs of a cell and a cone whose numbers stay in the cache

HIGHEST_TANGENT_DIM = max(_FEWEST) + 1


class _Planes(NamedTuple):
    """For each cell: u, and its corners' δ and b with their error, and the apex o."""

    normals: Array
    tilts: Array
    offsets: Array
    errors: Array
    apexes: Array
    limits: Array  # on the distance between a plane's point of contact and the section

    def of(self, cells: Indices | slice) -> "_Planes":
        return _Planes(*(field[cells] for field in self))


class TangentCones:
    """Call it with cells of planes. `shape` is the round body.

    Rounding. The computed u and basis of u⊥ are within `direction_error` of an orthonormal frame.
    With the products, and an error e of δ, a factor is then off by at most |H| (e + t (1 + |δ|)),
    where t is 4 times that; and r − h b by |H| (e + t (1 + |δ| + |b|)) (1 + |o|). These are taken
    off the one and added to the other. An exponent is between −100 and m, and so is off by at
    most 400 u.
    """

    def __init__(
        self, frame: RoundFrame, shape: Shape, points: Array, tolerance: float, attained: float
    ) -> None:
        """`points` are some on the round body's boundary, in no order. Some slice is at least
        `attained`, so a cell that is far below that needs few cones."""
        self._frame, self._shape, self._points = frame, shape, points[:_POINTS]
        self._touching = Touching(shape, points)
        self._size, self._outer = shape.dim - 1, shape.regularity.outer
        if frame.middle is not None:
            planes, heights = supporting_planes(shape, points[: _FACES.get(shape.dim, 100)])
            self._faces, self._distances = unit(planes), heights / norms(planes)
            self._ceilings = Ceilings(planes, heights, self._outer)
        self._even = shape.symmetric and frame.middle is None
        self.noise = plane_noise(shape) + 2 * shape.noise + 16 * direction_error(shape.dim)
        self._enough = attained * (1 + tolerance / 2)
        self._finest = _FINEST * max(tolerance, self.noise)

    def cost(self, cells: Simplices, gap: float) -> float:
        """A cell's fan follows the rise of G over it. That is about the square of its size, but
        beside a flat part it is as great as the gap (tuned)."""
        size, dim = self._size, self._shape.dim
        typical = max(_TYPICAL.get(size, 1500), 2 * _FEWEST[size])
        count = max(typical, int(self._counts(_BALANCE * np.fmax(cells.sizes**2, gap)).mean()))
        each = self._touching.cost(count) * (1 if self._frame.middle is None else 1.5) + 10 * dim**2
        return float(count * each + 2000) / (1 + self._even)

    def _counts(self, excesses: Array) -> Indices:
        """How many cones add about so much. The counts go up by factors of about √2."""
        size, fewest = self._size, _FEWEST[self._size]
        if size == 1:
            return np.full(len(excesses), fewest)
        wanted = (_EXCESS[size] / np.maximum(excesses, self._finest)) ** ((size - 1) / 2)
        rungs = np.rint(2 * np.log2(np.clip(wanted, fewest, _MOST) / fewest))
        return 2 * np.rint(fewest / 2 * 2 ** (rungs / 2)).astype(np.intp)

    def _rooms(self, cells: _Planes, planes: Array, heights: Array, slack: Array) -> Array:
        """Upper bounds on r − h b, indexed [cell, corner, cone]. The plane is ⟨v, y⟩ = offset, so
        b is the offset less ⟨v, o⟩. `slack` is the allowance for a factor."""
        apexes, corners = cells.apexes, cells.normals[:, None] + cells.tilts
        rises = cells.offsets - np.einsum("ckd,cd->ck", corners, apexes)
        feet = apexes[:, None] + rises[..., None] * cells.normals[:, None]
        growth = (1 + norms(apexes)) * (1 + np.abs(cells.offsets).max(axis=1))
        return (heights * (1 + ARITHMETIC) + slack * growth[:, None])[:, None] - feet @ planes

    def _fan_sums(
        self, cells: _Planes, bases: Array, fan: Fan, planes: Array, heights: Array
    ) -> Array:
        """G at each corner of each cell. `planes` are indexed [cell, coordinate, cone]."""
        size, flat, h = self._size, bases @ planes, cells.normals[:, None] @ planes
        errors = cells.errors + 4 * direction_error(size + 1) * (1 + norms(cells.tilts).max(axis=1))
        slack = errors[:, None] * np.sqrt(np.einsum("cdn,cdn->cn", planes, planes))
        tilts = cells.tilts @ bases.swapaxes(1, 2)
        if self._frame.middle is None:
            terms = np.repeat((fan.volumes * heights**size)[:, None], tilts.shape[1], axis=1)
        else:
            rooms = self._rooms(cells, planes, heights, slack)
            scales = np.maximum(np.maximum(rooms.mean(axis=1), rooms.max(axis=1) / 2), 1e-30)
            terms = np.exp(np.maximum(rooms * (size / scales)[:, None] - size, -100))
            terms *= (fan.volumes * scales**size)[:, None]
        is_valid = np.ones(terms.shape[:2], bool)
        for edge in fan.cones:
            w = fan.rays.T.take(edge, axis=1)
            factors = (tilts.reshape(-1, size) @ w).reshape(terms.shape)
            factors *= -h
            factors += (np.einsum("cdn,dn->cn", flat, w) - slack)[:, None]
            terms /= factors
            is_valid &= factors.min(axis=2) > 0
        rounding = fan.noise + size * (16 * ARITHMETIC + 4 * self._even * self._shape.noise)
        totals = terms.sum(axis=2) * (1 + self._even) * (1 + rounding + 200 * EPS)
        return np.where(is_valid & ~np.isnan(totals), totals, math.inf)

    def _sums(self, cells: _Planes, count: int) -> Array:
        """The same, with so many cones. A symmetric body needs only half of them."""
        bases, fan = (
            tangents(cells.normals),
            fan_of(self._size, count // (1 + self._even), self._even),
        )
        if self._frame.middle is None:
            planes, heights = self._touching.central(bases, count, self._even)
        else:
            planes, heights = self._touching.around(cells.apexes, bases, count, cells.limits)
        planes = planes.swapaxes(0, 1)
        return np.vstack(
            [
                self._fan_sums(cells.of(part), bases[part], fan, planes[part], heights[part])
                for part in chunks(len(bases), _BATCH // len(fan.volumes))
            ]
        )

    def _bounds(self, cells: _Planes) -> tuple[Array, Array]:
        """The bound on each cell, and a low estimate of the slice through its apex."""
        frame, size, total = self._frame, self._size, len(cells.normals)
        corners = cells.normals[:, None] + cells.tilts
        bounds, values = np.full(total, math.inf), np.zeros(total)
        usable = (cells.errors < math.inf) & np.isfinite(cells.apexes).all(axis=1)
        wanted, scales = usable * _FEWEST[size], frame.factors(cells.normals, np.zeros(total))[0]
        cells = cells._replace(  # the last corner is the plane through the apex
            tilts=np.concatenate([cells.tilts, 0 * cells.tilts[:, :1]], axis=1),
            offsets=np.column_stack([cells.offsets, (cells.normals * cells.apexes).sum(axis=1)]),
        )
        batch = _SHARED_BATCH if self._touching.shares else 2 * _BATCH
        radii = norms(cells.tilts).max(axis=1)
        stand_ins = np.maximum(radii, _LEAST_STAND_IN)
        # The value at the apex with the last fan. In a lopsided body the first fan is not trusted.
        is_lopsided = frame.middle is None and self._touching.aspect > _LOPSIDED
        coarser = np.full(total, math.inf if is_lopsided else 0.0)
        # A thin section needs more cones than the tolerance suggests. Unless fans grow as cells
        # shrink, its cells would be halved for ever.
        least = _FEWEST[size] * (_SMALL_CELL / radii) ** ((size - 1) / 2)
        while wanted.any():
            count = int(wanted[wanted > 0].min())
            (group,) = np.nonzero(wanted == count)
            sums = np.empty((len(group), corners.shape[1] + 1))
            for part in chunks(len(group), batch // count):
                check_time()
                sums[part] = self._sums(cells.of(group[part]), count)
            found = frame.greatest(corners[group], cells.errors[group], sums[:, :-1])
            bounds[group], middles = np.minimum(bounds[group], found), sums[:, -1] * scales[group]
            excess = _EXCESS[size] * count ** (-2 / (size - 1)) if size > 1 else 0.0
            values[group] = np.nan_to_num(middles, posinf=0) / (1 + 2 * excess)
            rises = np.abs(found / middles - 1)
            rises = np.where(rises < math.inf, rises, stand_ins[group])
            balanced = self._counts(_BALANCE * rises)
            # Fewer cones may already settle the cell. If that guess fails, the next is finer.
            spare = np.nan_to_num(self._enough / found - 1, posinf=0) + excess / 2
            counts = np.minimum(balanced, np.maximum(self._counts(spare), 2 * count))
            # Near a sharp corner the fan errs by more than was guessed, and the last step shows it.
            is_rough = coarser[group] > middles * (1 + 2 * rises)
            is_rough |= is_lopsided & (middles == math.inf)
            is_rough |= (middles > self._enough) & (count < least[group])
            if size > 1 and 2 * count <= _MOST:
                counts = np.where(is_rough, np.maximum(counts, 2 * count), counts)
            coarser[group] = middles
            wanted[group] = np.where((counts > 1.5 * count) & (found > self._enough), counts, 0)
        return bounds, values

    def _miss(self, cells: Simplices, middle: Array) -> NDArray[np.bool_]:
        """Whether the body lies under each corner's plane, and so under every plane of the cell."""
        normals, offsets = cells.edges[:, :, :-1], cells.edges[:, :, -1] * OFFSET_UNIT
        tops = self._ceilings(normals.reshape(-1, self._size + 1)).reshape(offsets.shape)
        error = 2 * cells.edge_error[:, None] + direction_error(self._size + 1)
        slack = error * (1 + self._outer + norms(middle))
        return np.asarray((tops + slack < offsets + normals @ middle).all(axis=1))

    def _at_levels(self, cells: _Planes, levels: Array, depths: Array) -> tuple[Array, Array]:
        """The bounds from the sections at these levels, which are so far under the body's top."""
        apexes = inner_points(self._points, cells.normals, levels)
        if len(high := np.flatnonzero((depths < _SHALLOW) & np.isfinite(apexes).all(axis=1))):
            bases, count = tangents(cells.normals[high]), _FEWEST[self._size]
            apexes[high] = self._touching.centred(apexes[high], bases, count, cells.limits[high])
        return self._bounds(cells._replace(apexes=apexes))

    def _off_centre(self, cells: Simplices, middle: Array) -> tuple[Array, Array, Array, Array]:
        """The bounds; and a plane near each cell, as its slice, its normal and its level.

        Near the body's top a section may be too thin to say much of its neighbours, and so may one
        that cuts a flat part. There the theorem is also applied to a deeper parallel plane, and to
        one that passes just under the supporting plane that faces it.
        """
        normals, tilts, offsets, errors = self._frame.planes(cells)
        normals = np.where(np.isfinite(normals), normals, self._shape.dim**-0.5)
        tops, missed = (normals @ self._points.T).max(axis=1), self._miss(cells, middle)
        half = (tops - normals @ middle) / 2
        margins = np.minimum(_DEPTH * cells.sizes, half)
        own = np.minimum(offsets.mean(axis=1), tops - margins)
        deep = np.minimum(own, tops - np.minimum(_SHALLOW, half))
        facing = (normals @ self._faces.T).argmax(axis=1)
        angles, depths = norms(self._faces[facing] - normals), _UNDER * cells.sizes**0.5
        under = self._distances[facing] - angles - depths
        trials = (  # the levels, the limits on the points of contact, and where they are tried
            (deep, tops - deep, True),
            (under, depths, (under < own) & (under > tops - half)),
            (own, np.minimum(angles**2, tops - own), deep < own),
        )
        bounds, values, best = np.where(missed, 0, math.inf), np.zeros(len(cells)), own.copy()
        for levels, limits, wanted in trials:
            if len(some := np.flatnonzero(wanted & (bounds > self._enough) & (errors < math.inf))):
                planes = _Planes(normals, tilts, offsets, errors, normals, limits).of(some)
                found, slices = self._at_levels(planes, levels[some], (tops - levels)[some])
                best[some] = np.where(slices > values[some], levels[some], best[some])
                bounds[some] = np.minimum(bounds[some], found)
                values[some] = np.maximum(values[some], slices)
        return bounds, values, normals, best

    def __call__(self, cells: Simplices) -> Outcome:
        frame = self._frame
        with np.errstate(all="ignore"):
            if frame.middle is None:
                normals, tilts, offsets, errors = frame.planes(cells)
                bounds, values = self._bounds(
                    _Planes(normals, tilts, offsets, errors, 0 * normals, 1 + errors)
                )
                levels: Array = np.zeros(len(cells))
            else:
                bounds, values, normals, levels = self._off_centre(cells, frame.middle)
        top = values.argmax()
        return Outcome(bounds, frame.original(normals[top], levels[top]), float(values[top]))
