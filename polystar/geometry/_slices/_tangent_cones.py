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
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from ..._common.arrays import EPS, Array, Indices, norms, unit
from ..._common.deadline import check_time
from ..._common.rounding import ARITHMETIC, direction_error
from ..._common.threads import chunks
from ..._search import Simplices, tangents
from ..._shapes import Shape
from ._fans import Fan, fan_of
from ._round import RoundFrame
from ._search import Outcome
from ._sections import inner_points
from ._supporting_planes import plane_cost, plane_noise, supporting_planes

# All tuned.
_FEWEST = {1: 2, 2: 24, 3: 96, 4: 512, 5: 2048}  # cones, by the dimension of the slice
_MOST = 2**16
_EXCESS = {2: 5.0, 3: 6.0, 4: 7.0, 5: 8.0}  # N cones add about this over N^(2/(m − 1))
_BALANCE = 0.5  # of that excess to the rise of G over the cell
_FINEST = 1 / 12  # of that excess to the tolerance
_DEPTH = 3  # how far into the body a section is taken, in sizes of its cell
_NEAR_FLAT = 0.2  # the greatest angle to a flat part under which a second section is taken
_NEWTON_STEPS, _COARSER = 8, 8  # rays are started from a fan with so many times fewer cones
_BATCH = 2**13  # the pairs of a cell and a cone whose numbers stay in the cache

HIGHEST_TANGENT_DIM = max(_FEWEST) + 1


class _Planes(NamedTuple):
    """For each cell: u, and its corners' δ and b with their error, and the apex o."""

    normals: Array
    tilts: Array
    offsets: Array
    errors: Array
    apexes: Array

    def of(self, cells: Indices) -> "_Planes":
        return _Planes(*(field[cells] for field in self))


@lru_cache(maxsize=48)
def _nearest_cones(dim: int, count: int, fewer: int) -> Indices:
    """For each cone of a fan, the nearest one of a coarser fan."""
    return KDTree(fan_of(dim, fewer, False).centres).query(fan_of(dim, count, False).centres)[1]


class TangentCones:
    """Call it with cells of planes. `shape` is the round body.

    Rounding. The computed u and basis of u⊥ are within `direction_error` of an orthonormal frame.
    With the products, and an error e of δ, a factor is then off by at most |H| (e + t (1 + |δ|)),
    where t is 4 times that; and r − h b by |H| (e + t (1 + |δ| + |b|)) (1 + |o|). These are taken
    off the one and added to the other. An exponent above −700 is off by at most 2100 u.
    """

    def __init__(self, frame: RoundFrame, shape: Shape, points: Array, tolerance: float) -> None:
        """`points` are some on the round body's boundary."""
        self._frame, self._shape, self._points = frame, shape, points
        self._size, self._outer = shape.dim - 1, shape.regularity.outer
        self._even = shape.symmetric and frame.middle is None
        self.noise = plane_noise(shape) + 2 * shape.noise + 16 * direction_error(shape.dim)
        self._finest = _FINEST * max(tolerance, self.noise)
        typical = min(self._counts(np.array([10 * self._finest]))[0], 400 * self._size)  # tuned
        each = plane_cost(shape) * (1 if frame.middle is None else 2) + 10 * shape.dim**2
        self.cost = float(typical * each + 2000) / (1 + self._even)

    def _counts(self, excesses: Array) -> Indices:
        """How many cones add about so much. The counts go up by factors of about √2."""
        size, fewest = self._size, _FEWEST[self._size]
        if size == 1:
            return np.full(len(excesses), fewest)
        wanted = (_EXCESS[size] / np.maximum(excesses, self._finest)) ** ((size - 1) / 2)
        rungs = np.rint(2 * np.log2(np.clip(wanted, fewest, _MOST) / fewest))
        return 2 * np.rint(fewest / 2 * 2 ** (rungs / 2)).astype(np.intp)

    def _tangents_around(self, apexes: Array, bases: Array, count: int) -> tuple[Array, Array, Array]:
        """H and r + ⟨H, o⟩ for each cone, and the t at which its middle ray o + t a meets that plane.

        A ray meets any tangent plane no sooner than the boundary, so Newton's method descends.
        """
        size, dim = self._size, self._size + 1
        rays = fan_of(size, count, False).centres @ bases
        steps = np.full(rays.shape[:2], 3.0)  # the round body lies in about the unit ball
        starts = np.repeat(apexes, rays.shape[1], axis=0)
        if (fewer := count // _COARSER) >= _FEWEST[size]:
            planes, heights, _ = self._tangents_around(apexes, bases, fewer)
            nearest = _nearest_cones(size, count, fewer)
            rooms = heights - np.einsum("cnd,cd->cn", planes, apexes)
            guesses = rooms[:, nearest] / np.einsum("cnd,cnd->cn", planes[:, nearest], rays)
            steps = np.where((guesses > 0) & (guesses < steps), guesses, steps)
        layout, steps, rays = steps.shape, steps.ravel(), rays.reshape(-1, dim)
        planes, heights, live = np.empty(rays.shape), np.empty(len(rays)), np.arange(len(rays))
        enough = count ** (-1 / (size - 1)) if size > 1 else math.sqrt(self._finest) / 100
        for _ in range(_NEWTON_STEPS):
            start, ray, step = starts[live], rays[live], steps[live]
            found, height = supporting_planes(self._shape, start + step[:, None] * ray)
            planes[live], heights[live] = found, height
            met = (height - np.einsum("id,id->i", found, start)) / np.einsum("id,id->i", found, ray)
            usable = (met > 0) & (met < 3)
            steps[live] = np.where(usable, met, step)
            if not len(live := live[usable & (np.abs(step - met) > enough * met)]):
                break
        return planes.reshape(*layout, dim), heights.reshape(layout), steps.reshape(layout)

    def _sums(self, cells: _Planes, count: int) -> Array:
        """G at each corner of each cell."""
        size, bases, is_central = self._size, tangents(cells.normals), self._frame.middle is None
        fan: Fan = fan_of(size, count // (1 + self._even), self._even)
        if is_central:
            planes, heights = supporting_planes(self._shape, fan.centres @ bases)
        else:
            planes, heights, _ = self._tangents_around(cells.apexes, bases, count)
        columns = planes.swapaxes(1, 2)
        flat, h, steepness = bases @ columns, cells.normals[:, None] @ columns, norms(planes)
        turning, tilts = 4 * direction_error(size + 1), cells.tilts @ bases.swapaxes(1, 2)
        slack = cells.errors + turning * (1 + norms(cells.tilts).max(axis=1))
        products = np.ones((*tilts.shape[:2], len(fan.volumes)))
        for edge in fan.cones:
            w = fan.rays.T.take(edge, axis=1)
            factors = tilts @ w
            factors *= -h
            factors += (np.einsum("cdn,dn->cn", flat, w) - slack[:, None] * steepness)[:, None]
            products *= np.maximum(factors, 0, out=factors)
        if is_central:
            terms = (fan.volumes * heights**size)[:, None] / products
        else:
            apexes = cells.apexes
            rises = cells.offsets - np.einsum("ckd,cd->ck", cells.normals[:, None] + cells.tilts, apexes)
            slack = (slack + turning * np.abs(cells.offsets).max(axis=1)) * (1 + norms(apexes))
            rooms = heights * (1 + ARITHMETIC) - np.einsum("cnd,cd->cn", planes, apexes)
            rooms = (rooms + slack[:, None] * steepness)[:, None] - h * rises[..., None]
            scales = np.maximum(np.maximum(rooms.mean(axis=1), rooms.max(axis=1) / 2), 1e-30)
            terms = np.exp(np.maximum(size * (rooms / scales[:, None] - 1), -100))
            terms *= (fan.volumes * scales**size)[:, None] / products
        rounding = fan.noise + (2100 + 16 * size) * EPS + 4 * size * self._even * self._shape.noise
        totals = terms.sum(axis=2) * (1 + self._even) * (1 + rounding)
        return np.where(np.isnan(totals), math.inf, totals)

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
        while wanted.any():
            count = int(wanted[wanted > 0].min())
            (group,) = np.nonzero(wanted == count)
            sums = np.empty((len(group), corners.shape[1] + 1))
            for part in chunks(len(group), _BATCH * (1 + self._even) // count):
                check_time()
                sums[part] = self._sums(cells.of(group[part]), count)
            found = frame.greatest(corners[group], cells.errors[group], sums[:, :-1])
            bounds[group], middles = np.minimum(bounds[group], found), sums[:, -1] * scales[group]
            excess = _EXCESS[size] * count ** (-2 / (size - 1)) if size > 1 else 0.0
            values[group] = np.nan_to_num(middles, posinf=0) / (1 + 2 * excess)
            rises = np.nan_to_num(np.abs(found / middles - 1), nan=1.0, posinf=1.0)
            counts = self._counts(_BALANCE * rises)
            wanted[group] = np.where(counts > 1.5 * count, counts, 0)
        return bounds, values

    def _miss(self, cells: Simplices, middle: Array, planes: Array, heights: Array) -> NDArray[np.bool_]:
        """Whether the body lies under each corner's plane, and so under every plane of the cell.

        For any λ >= 0 and y in the body, ⟨v, y⟩ <= λ r + |v − λ H| R.
        """
        normals, offsets = cells.edges[:, :, :-1], cells.edges[:, :, -1]
        shares = np.maximum(np.einsum("ckd,cd->ck", normals, planes), 0) / norms(planes)[:, None] ** 2
        rests = norms(normals - shares[..., None] * planes[:, None])
        tops = np.fmin(shares * heights[:, None] + rests * self._outer, norms(normals) * self._outer)
        error = 2 * cells.edge_error[:, None] + direction_error(self._size + 1)
        slack = error * (1 + 2 * self._outer + norms(middle) + tops)
        return (tops + slack < offsets + normals @ middle).all(axis=1)

    def _off_centre(self, cells: Simplices, middle: Array) -> tuple[Array, Array, Array, Array]:
        """Near a flat part of the boundary, the section by a plane that cuts it says little of its
        neighbours. So the theorem is also applied to a parallel plane that passes under it."""
        normals, tilts, offsets, errors = self._frame.planes(cells)
        normals = np.where(np.isfinite(normals), normals, self._shape.dim**-0.5)
        tops = (normals @ self._points.T).max(axis=1)
        margins = np.minimum(_DEPTH * cells.sizes, (tops - normals @ middle) / 2)
        levels = np.minimum(offsets.mean(axis=1), tops - margins)
        apexes, above = inner_points(self._points, normals, levels)
        aims = np.where(np.isfinite(above) & (norms(above) > 0)[:, None], above, normals)
        planes, heights = supporting_planes(self._shape, aims)
        missed = self._miss(cells, middle, planes, heights)
        errors = np.where(missed, math.inf, errors)
        bounds, values = self._bounds(_Planes(normals, tilts, offsets, errors, apexes))
        angles = norms(unit(planes) - normals)
        under = (heights - 2 * self.noise) / norms(planes) - 1.5 * angles - margins
        (near,) = np.nonzero((angles < _NEAR_FLAT) & (under < levels) & ~missed)
        if len(near):
            apexes, _ = inner_points(self._points, normals, under)
            second, found = self._bounds(_Planes(normals, tilts, offsets, errors, apexes).of(near))
            bounds[near] = np.minimum(bounds[near], second)
            levels[near] = np.where(found > values[near], under[near], levels[near])
            values[near] = np.maximum(found, values[near])
        return np.where(missed, 0, bounds), values, normals, levels

    def __call__(self, cells: Simplices) -> Outcome:
        frame = self._frame
        with np.errstate(all="ignore"):
            if frame.middle is None:
                normals, tilts, offsets, errors = frame.planes(cells)
                bounds, values = self._bounds(_Planes(normals, tilts, offsets, errors, 0 * normals))
                levels = np.zeros(len(cells))
            else:
                bounds, values, normals, levels = self._off_centre(cells, frame.middle)
        top = values.argmax()
        return Outcome(bounds, frame.original(normals[top], levels[top]), float(values[top]))
