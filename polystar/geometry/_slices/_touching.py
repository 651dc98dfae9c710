"""Where to take the supporting planes of a section. This decides only how tight a bound is.

Arrays of vectors are indexed [coordinate, section, cone] here, which is the fastest order.
"""

from functools import lru_cache

import numpy as np

from ..._common.arrays import Array, Indices, norms
from ..._common.deadline import check_time
from ..._search import scatter
from ..._shapes import Shape
from ._fans import fan_of
from ._supporting_planes import knows_its_planes, plane_cost, supporting_planes

# All tuned.
_DEAR = 200  # nominal nanoseconds, from which a plane is worth sharing among sections
_GRID = 0.7  # the spacing of shared planes, over the width of a cone
_TABLE_PLANES = 2e5  # the most planes in a table
# Nominal nanoseconds for a table. Values may come from the user's function, and be much slower.
_TABLE_COST, _TABLE_COST_FROM_VALUES = 1.5e9, 5e8
_FAR = 3.0  # beyond the round body, which lies in about the unit ball
_NEWTON_STEPS = 8
_STRIDE = 1.5  # of a step towards the middle of a section; 2 would be exact for a ball
_COARSER, _COARSEST = 8, 24  # a fan starts from one with so many times fewer cones, down to this


@lru_cache(maxsize=48)
def _nearest_cones(dim: int, count: int, fewer: int) -> Indices:
    """For each cone of a fan, the nearest one of a coarser fan."""
    from scipy.spatial import KDTree

    return KDTree(fan_of(dim, fewer, False).centres).query(fan_of(dim, count, False).centres)[1]


def _dots(a: Array, b: Array) -> Array:
    return np.einsum("d...,d...->...", a, b)


class _Table:
    """The planes in the directions of a grid on each face of the cube [−1, 1]^n."""

    def __init__(self, shape: Shape, count: float) -> None:
        dim = shape.dim
        self._half = max(int((count / 2 / dim) ** (1 / (dim - 1)) / 2), 1)
        self.spacing, side = 1 / self._half, 2 * self._half + 1
        grid = np.indices([side] * (dim - 1)).reshape(dim - 1, -1).T / self._half - 1
        faces = [np.insert(grid, axis, sign, axis=1) for axis in range(dim) for sign in (-1, 1)]
        found = []
        for face in faces:
            check_time()
            found.append(np.column_stack(supporting_planes(shape, face)))
        self._rows = np.vstack(found)

    def nearest(self, points: Array) -> Array:
        """Rows (H, r), for points indexed [coordinate, point]."""
        sizes, side = np.abs(points), 2 * self._half + 1
        largest, axes = sizes[0], np.zeros(points.shape[1], np.intp)
        for axis in range(1, len(points)):
            axes[sizes[axis] > largest] = axis
            largest = np.maximum(largest, sizes[axis])
        digits = (points * (self._half / largest) + (self._half + 0.5)).astype(np.intp)
        places = 2 * axes + (np.take_along_axis(digits, axes[None], 0)[0] > 0)
        for axis in range(len(points) - 1):
            places = places * side + np.where(axis < axes, digits[axis], digits[axis + 1])
        return self._rows.take(places, axis=0, mode="clip")


class Touching:
    """For a round body, with these points on its boundary."""

    def __init__(self, shape: Shape, points: Array) -> None:
        self._shape, self._size, radii = shape, shape.dim - 1, norms(points)
        self.aspect, self._mixer = radii.max() / radii.min(), scatter(shape.dim, 1)[0]
        self.shares = plane_cost(shape) > _DEAR and shape.dim > 2
        effort = _TABLE_COST if knows_its_planes(shape) else _TABLE_COST_FROM_VALUES
        count = min(_TABLE_PLANES * (shape.dim - 2) ** 2 / 2, effort / plane_cost(shape))
        self._table = _Table(shape, min(count, 2 * _TABLE_PLANES)) if self.shares else None

    def cost(self, count: int) -> float:
        """Nominal nanoseconds for each plane of a fan. One that is finer than the table shares
        few of its planes."""
        own = plane_cost(self._shape)
        if self._table is None:
            return own
        is_fine = 2 * self._spacings(count, np.ones(1))[0] < self._table.spacing
        return _DEAR + own / 3 if is_fine else _DEAR / 2 + own / 10

    def _width(self, count: int) -> float:
        """About half the angle of a cone."""
        return 3 * count ** (-1 / (self._size - 1)) if self._size > 1 else 1e-9

    def _spacings(self, count: int, limits: Array) -> Array:
        wanted = np.clip(limits, 1e-12, 2 * _GRID * self._width(count)) / self.aspect
        return np.exp2(np.rint(np.log2(wanted)))

    def _on_a_grid(self, points: Array, spacings: Array) -> Array:
        """Rows (H, r). Directions are rounded, so that many of them are the same."""
        grid = np.rint(points / (np.abs(points).max(axis=0) * spacings)) * spacings
        keys, which = np.unique(self._mixer @ grid, return_inverse=True)
        distinct = np.empty(len(keys), np.intp)
        distinct[which] = np.arange(len(which))
        found = supporting_planes(self._shape, grid.take(distinct, axis=1).T)
        return np.column_stack(found).take(which, axis=0)

    def _planes(self, points: Array, spacings: Array) -> tuple[Array, Array]:
        """H and r. If planes are dear, one that touches within about its spacing will do."""
        layout, flat = points.shape[1:], points.reshape(len(points), -1)
        if self._table is None:
            planes, heights = supporting_planes(self._shape, flat.T)
            return planes.T.reshape(points.shape), heights.reshape(layout)
        spacings = np.broadcast_to(spacings, layout).ravel()
        is_fine = 2 * spacings < self._table.spacing
        if is_fine.all():
            rows = self._on_a_grid(flat, spacings)
        else:
            rows = self._table.nearest(flat)
            if len(fine := np.flatnonzero(is_fine)):
                rows[fine] = self._on_a_grid(flat.take(fine, axis=1), spacings[fine])
        columns = np.ascontiguousarray(rows.T)
        return columns[:-1].reshape(points.shape), columns[-1].reshape(layout)

    def central(self, bases: Array, count: int, even: bool) -> tuple[Array, Array]:
        """H and r with ⟨H, ·⟩ <= r on the body, for each cone of a fan in each basis's span."""
        rays = bases.transpose(2, 0, 1) @ fan_of(self._size, count // (1 + even), even).centres.T
        return self._planes(rays, self._spacings(count, np.ones(1)))

    def around(self, apexes: Array, bases: Array, count: int, limits: Array) -> tuple[Array, Array]:
        """The same for fans about these points, with no grid coarser than `limits`.

        A ray meets any supporting plane no sooner than the boundary, so Newton's method descends.
        """
        rays = bases.transpose(2, 0, 1) @ fan_of(self._size, count, False).centres.T
        starts, steps = apexes.T[..., None], np.full(rays.shape[1:], _FAR)
        if (fewer := count // _COARSER) >= max(_COARSEST, 4**self._size):
            planes, heights = self.around(apexes, bases, fewer, limits)
            nearest = _nearest_cones(self._size, count, fewer)
            rooms = (heights - _dots(planes, starts)).take(nearest, axis=1)
            guesses = rooms / _dots(planes.take(nearest, axis=2), rays)
            steps = np.where((guesses > 0) & (guesses < _FAR), guesses, _FAR)
        spacings, enough = self._spacings(count, limits), 1 - min(self._width(count) / 2, 0.1)
        planes, heights = self._planes(starts + steps * rays, spacings[:, None])
        met = (heights - _dots(planes, starts)) / _dots(planes, rays)
        sections, cones = np.nonzero((met > 0) & (met < enough * steps))
        met = met[sections, cones]
        for _ in range(_NEWTON_STEPS):
            if not len(met):
                break
            start, ray = apexes.T[:, sections], rays[:, sections, cones]
            found, height = self._planes(start + met * ray, spacings[sections])
            last, met = met, (height - _dots(found, start)) / _dots(found, ray)
            better = (met > 0) & (met < last)
            chosen = sections[better], cones[better]
            planes[:, chosen[0], chosen[1]], heights[chosen] = found[:, better], height[better]
            going = better & (met < enough * last)
            sections, cones, met = sections[going], cones[going], met[going]
        return planes, heights

    def centred(self, apexes: Array, bases: Array, count: int, limits: Array) -> Array:
        """Points nearer the middles of the sections."""
        planes, heights = self.around(apexes, bases, count, limits)
        rays = bases.transpose(2, 0, 1) @ fan_of(self._size, count, False).centres.T
        steps = (heights - _dots(planes, apexes.T[..., None])) / _dots(planes, rays)
        steps = np.where((steps > 0) & (steps < _FAR), steps, 0)
        return apexes + self._size / 2 * (steps * rays).mean(axis=2).T * _STRIDE
