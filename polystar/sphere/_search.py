"""Global maximisation over the sphere by branch and bound."""

from __future__ import annotations

import math
import time
import warnings
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .. import _checks
from .._checks import Array, unit
from ..errors import PolystarWarning
from ..results import Extremum, Rigor
from ._cells import Cells, scatter, tangents

Function = Callable[[Array], Array]  # from rows of unit vectors to values

_MOST_CELLS = 3_000_000  # bounds the memory
_ROUND = 0.15  # tuned: seconds of work between looks at the clock


class Effort:
    """How tight a bracket is wanted, and what may be spent on it.

    With no tolerance, a search aims at 1e-6 and stops after a fixed amount of work. Work is
    counted in nominal seconds and not read off the clock, so that the result is reproducible.
    """

    def __init__(
        self, tolerance: float | None, time_limit: float | None = None, allowance: float = 2.0
    ) -> None:
        self.insistent = tolerance is not None
        self.tolerance = 1e-6 if tolerance is None else _checks.real("tolerance", tolerance)
        self.allowance = math.inf if self.insistent else allowance
        self.time_limit = math.inf
        if time_limit is not None:
            self.time_limit = _checks.real("time_limit", time_limit, zero=True, infinite=True)
        self._deadline = time.monotonic() + self.time_limit

    @classmethod
    def modest(cls, tolerance: float, allowance: float) -> Effort:
        """A fixed amount of work towards a given tolerance."""
        effort = cls(None, None, allowance)
        effort.tolerance = tolerance
        return effort

    def spend(self, nanoseconds: float) -> None:
        self.allowance -= nanoseconds * 1e-9

    @property
    def remaining(self) -> float:
        """Seconds left on the clock."""
        return self._deadline - time.monotonic()

    @property
    def over(self) -> bool:
        return self.allowance <= 0 or self.remaining <= 0

    def reviewed(self, result: Extremum, scale: float | None = None) -> Extremum:
        """Pass a result on, with a warning if it is wider than was asked, or was cut short."""
        gap = (result.upper - result.lower) / (scale or abs(result.value) or 1.0)
        if gap > self.tolerance and (self.insistent or self.remaining <= 0):
            cause = "its bounds can be narrowed no further"
            if self.remaining <= 0:
                cause = f"it reached its time limit of {self.time_limit:g} s"
            warnings.warn(
                f"the search stopped with a relative bracket of {gap:.2g}, wider than the "
                f"tolerance {self.tolerance:g}, because {cause}; the bracket still holds",
                PolystarWarning,
                stacklevel=3,
            )
        return result


@dataclass
class Best:
    """The state of a maximisation: `lower` <= the maximum <= `upper`."""

    direction: Array
    value: float
    lower: float
    upper: float = math.inf

    def offer(self, directions: Array, values: Array, error: Array | float = 0.0) -> None:
        """Take note of values that are known to within `error`."""
        self.lower = max(self.lower, float((values - error).max()))
        if values[top := values.argmax()] > self.value:
            self.direction, self.value = directions[top].copy(), float(values[top])

    def result(self, sign: float = 1, rigor: Rigor = "bounded") -> Extremum:
        """The maximum; or for sign −1, the minimum of the function whose negative was maximised."""
        ends = sign * min(self.lower, self.value), sign * max(self.upper, self.value)
        return Extremum(sign * self.value, self.direction + 0.0, min(ends), max(ends), rigor)


def branch_and_bound(
    bound: Callable[[Cells], Array],
    best: Best,
    effort: Effort,
    *,
    cost: float | Callable[[Cells], float],
    even: bool = False,
    scale: float | None = None,
    enough: float = -math.inf,
) -> None:
    """Lower `best.upper` by halving the cells with the highest bounds.

    `bound` gives, for each cell, a number that is at least the maximum if the cell holds a
    maximiser; it offers the values it meets to `best`. `cost` is nominal nanoseconds per cell. The
    search stops when the bracket is narrow relative to `scale` (by default, to the value), or its
    upper end is below `enough`.
    """
    cells = Cells.cover(len(best.direction), even=even)
    uppers = np.full(len(cells), best.upper)
    settled = -math.inf  # the highest bound among the cells set aside
    while True:
        level = max(best.lower + 0.9 * effort.tolerance * (scale or abs(best.value)), enough)
        live = (uppers > level) & (cells.halves.max(axis=1) > 1e-13)
        settled = max(settled, uppers.max(where=~live, initial=-math.inf))
        cells, uppers = cells[live], uppers[live]
        best.upper = min(best.upper, float(uppers.max(initial=settled)))
        if not 0 < len(cells) < _MOST_CELLS or effort.over:
            return
        each = 200 + (cost(cells[uppers.argmax(keepdims=True)]) if callable(cost) else cost)
        most = int(_ROUND * 5e8 / each) + 1
        chosen = np.flatnonzero(uppers >= level + (best.upper - level) / 4)
        if not len(chosen):  # what is left lies far below a cell too small to halve
            return
        if len(chosen) > most:
            # Among equal bounds take the largest cells, which have been passed over longest.
            order = np.lexsort((-cells.radii[chosen], -uppers[chosen]))
            chosen = chosen[order[:most]]
        children = cells[chosen].halved()
        bounds = np.fmin(bound(children), np.tile(uppers[chosen], 2))
        effort.spend(each * len(children) + 60 * len(cells) + 2e5)
        rest = np.ones(len(cells), bool)
        rest[chosen] = False
        cells, uppers = cells[rest] + children, np.append(uppers[rest], bounds)


def distinct_leaders(directions: Array, values: Array, count: int, angle: float) -> Array:
    """Up to `count` directions with the highest values, no two of them within `angle`."""
    remaining, leaders = directions[np.argsort(-values, kind="stable")], []
    while len(remaining) and len(leaders) < count:
        leaders.append(remaining[0])
        remaining = remaining[remaining @ remaining[0] < math.cos(angle)]
    return np.array(leaders)


def climb(
    function: Function,
    starts: Array,
    step: float,
    effort: Effort | None = None,
    *,
    finest: float = 1e-10,
    rounds: int = 150,
) -> tuple[Array, Array]:
    """Local maxima near each start, and their values. A heuristic that needs no derivatives.

    Each round tries a cloud of points around every start at once. A cloud takes the shape of its
    better points, as in an evolution strategy, and so follows the sharp ridges that polytopes have.
    """
    count, dim = starts.shape
    size, kept = 8 * dim, 2 * dim
    weights = np.log(kept + 0.5) - np.log(np.arange(1, kept + 1))
    weights /= weights.sum()
    random = np.random.default_rng(0)
    frames, centres = tangents(starts), starts.copy()
    shapes = np.tile(step * np.eye(dim - 1), (count, 1, 1))
    directions, values, live = starts.copy(), np.array(function(starts)), np.arange(count)
    for _ in range(rounds * (dim - 1)):
        draws = random.normal(size=(size // 2, dim - 1))
        draws = np.vstack([draws, -draws])
        cloud = centres[live, None] + draws @ shapes[live] @ frames[live]
        found = function(unit(cloud.reshape(-1, dim))).reshape(len(live), size)
        order, rows = np.argsort(-found, axis=1)[:, :kept], np.arange(len(live))
        better = found[rows, order[:, 0]] > values[live]
        values[live[better]] = found[rows, order[:, 0]][better]
        directions[live[better]] = unit(cloud[rows, order[:, 0]][better])
        centres[live] = weights @ cloud[rows[:, None], order]
        spread = np.einsum("k,cki,ckj->cij", weights, draws[order], draws[order])
        factor = np.linalg.cholesky(0.25 * np.eye(dim - 1) + 0.75 * spread)
        shapes[live] = factor.swapaxes(1, 2) @ shapes[live]
        width = np.abs(shapes[live]).max(axis=(1, 2))
        variation = found.max(axis=1) - found.min(axis=1)
        flat = variation <= 1e-14 * np.abs(values[live])
        hopeless = values[live] + 30 * variation < values.max()  # tuned
        live = live[(width > finest) & (width < 10) & ~flat & ~hopeless]
        if not len(live) or (effort and effort.remaining <= 0):
            break
    return directions, values


def explore(function: Function, dim: int, count: int, error: float, effort: Effort) -> Best:
    """A good start for a search: the best local maximum reached from a scatter of points."""
    directions = np.vstack([np.eye(dim), -np.eye(dim), scatter(dim, count)])
    step = min(0.3, count ** (-1 / (dim - 1)) * 2)
    starts = distinct_leaders(directions, function(directions), 4, 2 * step)
    best = Best(starts[0], -math.inf, -math.inf)
    best.offer(*climb(function, starts, step, effort, finest=1e-8, rounds=40), error)
    return best
