"""What a search for an extreme slice has found. The theorems that bound it all work on this."""

import math
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from ..._common.arrays import Array
from ..._common.recurrence import sphere_area
from ..._common.rounding import contradiction
from ..._common.threads import chunks
from ..._search import (
    HIGHEST_COVERED_DIM,
    TASK_COST,
    Best,
    Budget,
    Cells,
    Simplices,
    Workers,
    branch_and_bound,
    scatter,
    tangents,
)
from ..._shapes import Shape
from ...results import Extremum
from . import _measuring
from ._cell_bounds import CellBound
from ._enclosures import enclosed_brackets, has_enclosures

# All tuned. The nodes for a rough measurement, and for the bracket of a good one:
_ROUGH_NODES, _CONVEX_NODES, _OTHER_NODES = 100, 2**16, 2**21
_NODES_PER_RADIUS, _MOST_CELL_NODES = 3, 2**17  # for a slice within a cell of some radius
_SECTORS = 60  # of enclosures for one slice, at a tolerance of 1
_ROOM = 0.05  # of the tolerance, which the error of the best slice may take
_MISSED_DENT = 1e-6  # the relative error that quadrature may have beyond its own estimate


def _within(value: float, error: float, lower: float, upper: float) -> float:
    """A slice from quadrature, with an estimated error, moved into bounds that it nearly keeps."""
    margin = 10 * error + _MISSED_DENT * value
    if value - margin > upper or value + margin < lower:
        raise contradiction("a slice", max(lower, value - error), min(upper, value + error))
    return min(max(value, lower), upper)


class SliceSearch:
    """The maximisation of sign × slice. It can be left at any moment, and still has a `result`."""

    def __init__(
        self, shape: Shape, sign: int, budget: Budget, executor: Executor | None = None
    ) -> None:
        self.shape, self.sign, self.budget = shape, sign, budget
        self.workers = Workers(executor, threads=not shape.runs_user_code)
        self.best = Best(np.eye(shape.dim)[0], -math.inf, -math.inf)
        self.rough = replace(self.best)  # the same for rough measurements
        self.candidates: list[Array] = []  # normals that did well while a bound was narrowed
        self._error = math.inf  # the estimated error of the best value

    @cached_property
    def has_brackets(self) -> bool:
        """Whether single slices can be bounded, as every theorem needs."""
        shape = self.shape
        lipschitz = shape.trusted and shape.regularity.log < math.inf
        has_values = lipschitz and (shape.point_noise < math.inf or bool(shape.exact_slices))
        return has_values or (has_enclosures(shape) and shape.regularity.inner > 0)

    @cached_property
    def is_exact(self) -> bool:
        """Whether a slice needs no quadrature."""
        return self.shape.dim == 2 or bool(self.shape.exact_slices)

    def measure_and_keep(self, normal: Array, *, roughly: bool = False) -> None:
        """Measure one slice, and keep it if it is the best."""
        shape, normals, best = self.shape, normal[None], self.rough if roughly else self.best
        if roughly:
            (value,), (error,), nodes = (
                *_measuring.volumes(shape, normals, 1e-2, _ROUGH_NODES),
                64.0,
            )
        else:
            (value,), (error,) = _measuring.accurate_volumes(shape, normals)
            nodes = _CONVEX_NODES if shape.dim == 3 and shape.convex else _OTHER_NODES
        lower, upper = value - error - 1e-9 * value, value + error + 1e-9 * value
        if self.has_brackets:
            nodes = min(nodes, shape.max_evaluations / 4)
            (lower,), (upper,) = _measuring.brackets(shape, normals, int(nodes))
            if has_enclosures(shape) and upper > lower * (1 + self.budget.tolerance / 20):
                sectors = min(nodes, _SECTORS * self.budget.tolerance**-0.5)
                (least,), (most,) = enclosed_brackets(shape, normals, sectors)
                lower, upper = max(lower, least), min(upper, most)
            value = _within(value, math.inf if roughly else error, lower, upper)
        if self.sign * value > best.value:
            best.direction, best.value = normal, self.sign * float(value)
            best.lower = self.sign * float(lower if self.sign > 0 else upper)
            self._error = self._error if roughly else float(error)

    @property
    def room(self) -> float:
        """An error in the best slice that does not keep the bracket from closing."""
        return _ROOM * self.budget.tolerance * abs(self.best.value)

    @contextmanager
    def unless_less_sure(self) -> Iterator[None]:
        """A better slice may have a wider error. If that costs more than the room, go back."""
        best, before = self.best, replace(self.best)
        yield
        if best.lower < before.lower - self.room:
            best.direction, best.value, best.lower = before.direction, before.value, before.lower

    def remeasure(self, normal: Array) -> None:
        """Replace the best value by the body's own slice, and keep the bracket."""
        (value,), (self._error,) = _measuring.accurate_volumes(self.shape, normal[None])
        self.best.direction, self.best.value = normal, self.sign * float(value)

    def _nodes(self, radius: float) -> int:
        """Enough that the quadrature's error is below what the cell's own size costs."""
        wanted, dim = _NODES_PER_RADIUS / radius, self.shape.dim
        wanted = min(2 * wanted ** (dim - 2) if dim > 3 else wanted, _MOST_CELL_NODES)
        return 1 if self.is_exact else int(2 ** (round(2 * math.log2(wanted)) / 2))

    def brackets(self, cells: Cells, points: Array) -> tuple[Array, Array]:
        """Bounds on the slices at points indexed [cell, point]."""
        radii, which = np.unique(
            cells.radii.round(2 - int(math.log10(cells.radii.min()))), return_inverse=True
        )
        nodes = np.array([self._nodes(radius) for radius in radii.tolist()])[which]
        lower, upper = np.empty(points.shape[:2]), np.empty(points.shape[:2])
        for count in np.unique(nodes).tolist():
            group = nodes == count
            normals = points[group].reshape(-1, self.shape.dim)
            size = int(TASK_COST / _measuring.cost(self.shape, count)) + 1
            task = partial(_measuring.brackets, self.shape, nodes=count)
            ends = np.hstack(
                self.workers.map(task, [normals[p] for p in chunks(len(normals), size)])
            )
            lower[group], upper[group] = (end.reshape(-1, points.shape[1]) for end in ends)
        worst = self.sign * (lower if self.sign > 0 else upper)
        top = np.unravel_index(worst.argmax(), worst.shape)
        self.candidates.append(points[top])
        if worst[top] > self.best.value:
            self.measure_and_keep(points[top])
        return lower, upper

    def narrow_on_cells(self, bound: Callable[[Cells], Array], slices_per_cell: int = 1) -> None:
        """Branch and bound, given a bound on sign × slice over each cell."""
        if self.shape.dim > HIGHEST_COVERED_DIM:
            return

        def cost(cell: Cells) -> float:  # tuned
            each = _measuring.cost(self.shape, self._nodes(cell.radii[0] * 0.8))
            return slices_per_cell * (each * 1.5 + 300)

        # No cell can do better than the error of one exact slice.
        floor = 4 * self.is_exact * (self.best.value - self.best.lower) / abs(self.best.value)
        branch_and_bound(
            bound, self.best, self.budget, cost=cost, even=True, floor=floor, growing=True
        )

    def narrow(self, theorem: CellBound, start: Simplices, *, excess: float = 0.0) -> None:
        """Branch and bound on simplicial cells. If `start` covers only one chamber of mirrors,
        `excess` is the relative amount by which a slice elsewhere may be better than its image."""

        def cost(cells: Simplices) -> float:
            gap = (self.best.upper - self.best.value) / abs(self.best.value)
            each = theorem.cost(cells, gap) if callable(theorem.cost) else theorem.cost
            return each + 25 * start.floats_each  # tuned

        def bound(cells: Simplices) -> Array:
            # The two halves of a cell share most corners, and so go to the same task.
            order = np.arange(len(cells)).reshape(2, -1).T.ravel()
            size = 2 * int(TASK_COST / cost(cells) / 2 + 1)
            outcomes = self.workers.map(
                theorem, [cells[order[p]] for p in chunks(len(cells), size)]
            )
            bounds = np.empty(len(cells))
            bounds[order] = np.concatenate([outcome.bounds for outcome in outcomes])
            _, plane, value = max(outcomes, key=lambda outcome: outcome.value)
            if value > self.best.value + self.budget.tolerance / 100 * abs(value):
                self.measure_and_keep(plane)
            return bounds * (1 + excess) ** self.sign

        dim, measured = self.shape.dim, (self.best.value - self.best.lower) / abs(self.best.value)
        floor = 4 * (self.is_exact * measured + dim * theorem.noise + excess)
        branch_and_bound(
            bound, self.best, self.budget, cost=cost, start=start, floor=floor, growing=True
        )

    def result(self) -> Extremum:
        """If the time did not allow a good measurement, a rough one or a small sum stands in."""
        best, rough, sign = self.best, self.rough, self.sign
        if best.value == -math.inf:
            value = sign * self._small_sum() if rough.value == -math.inf else rough.value
            value = min(max(value, rough.lower), best.upper)  # it has no known error
            return Best(rough.direction, value, rough.lower, best.upper).size(sign)
        ends = (0.0, best.upper) if sign > 0 else (-best.upper, math.inf)
        return replace(best, value=sign * _within(abs(best.value), self._error, *ends)).size(sign)

    def _small_sum(self) -> float:
        """The mean over a few scattered directions in the plane."""
        shape, size = self.shape, self.shape.dim - 1
        count = 1 if shape.runs_user_code or size == 1 else int(min(1e7 / shape.cost + 1, 5000))
        directions = scatter(size, count) @ tangents(self.rough.direction[None])[0]
        radii = shape.radial(np.vstack([directions, -directions]))
        return float((radii**size).mean()) * sphere_area(size) / size
