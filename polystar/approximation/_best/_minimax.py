"""Finding a polynomial of nearly least uniform error. This proposes, and other files bound.

The error's L^k norm on a set of points is minimised by L-BFGS, for k = 4, 8, 16, ..., which tends
to its maximum (Pólya's algorithm). Each step costs two fast transforms. Between two exponents the
peaks of the error are climbed, and join the points. At a minimum the gradient vanishes, so the
derivatives by the values are masses for the theorem in `_floor.py`.
"""

import math
from dataclasses import dataclass
from itertools import islice

import numpy as np

from ..._common.arrays import Array, Indices, unit
from ..._common.progress import phase, pulse
from ..._common.recurrence import sphere_area
from ..._search import Budget, climb_each, descend
from ...sphere import Expansion
from .._errors import Deviation
from ._floor import balanced, error_floor
from ._points import Points

# All of these are tuned.
_DOUBLINGS = (2, 3, 4, 5, 6, 6, 7, 7, 8, 8, 9, 9, 10, 10)  # of the exponent, in each stage
_STEPS = 80  # of L-BFGS in a stage
_MOST_CLIMBS, _CLIMBING = 1500, 4e8  # in a stage: peaks, and nominal nanoseconds for them
_SMOOTH = 1e-4  # a relative error so small has round peaks, which the grid nearly meets
_CLIMB_ROUNDS = 5  # for each dimension of the sphere
_FURTHER_WEIGHT = 4  # of a further point, in nodes of the grid
_DEEPEST_DIP = 0.8  # how far below f, relative to f, the polynomial is meant to go
_ROUNDING = 2e-14  # the relative error that is not worth lowering


@dataclass
class Candidate:
    """A polynomial, the largest error that was found in it, and where."""

    p: Expansion
    error: float
    direction: Array


def _thinned(directions: Array, spacing: float) -> Indices:
    """The places of the first direction in each box of this size."""
    boxes = np.floor(directions / spacing + 0.5).astype(np.int64)
    keys = boxes @ np.random.default_rng(0).integers(2**40, size=directions.shape[1])
    return np.sort(np.unique(keys, return_index=True)[1])


class Minimax:
    """`floor` is a floor under the least error as floats find it, and `sure_floor` a bounded one.

    A body needs a positive polynomial, so errors count for more where they come near to −f.
    """

    def __init__(self, points: Points, *, relative: bool = False) -> None:
        self.points, self._relative, self._stage = points, relative, 0
        self._coefficients = points.projection()
        self.best = Candidate(self._polynomial(), math.inf, np.eye(points.dim)[0])
        self.floor = 0.0
        self.sure_floor: float | None = None
        residuals = self._residuals()
        self._offer_masses(self._weights() * residuals, residuals)

    def _polynomial(self) -> Expansion:
        return Expansion(self._coefficients, self.points.dim)

    @property
    def _scales(self) -> Array | float:
        return self.points.values if self._relative else 1.0

    def _residuals(self) -> Array:
        return (self.points.evaluate(self._coefficients) - self.points.values) / self._scales

    def _weights(self) -> Array:
        rule, further = self.points.rule, len(self.points.further)
        weights = rule.weights / sphere_area(rule.dim)
        return np.append(weights, np.full(further, _FURTHER_WEIGHT / len(rule)))

    def _offer_masses(self, masses: Array, residuals: Array) -> None:
        masses = balanced(self.points, masses / self._scales)
        scaled = masses * self._scales
        if (floor := scaled @ residuals / (np.abs(scaled).sum() or 1)) >= self.floor:
            self.floor = float(floor)
            sure = None if self._relative else error_floor(self.points, self._polynomial(), masses)
            self.sure_floor = None if sure is None else max(sure, self.sure_floor or 0)

    def _starts(self, error: Deviation, residuals: Array, count: int) -> Array:
        """Points with large errors that are not close together, the body's vertices among them."""
        points, sizes = self.points, np.abs(residuals)
        places = np.argpartition(-sizes, min(30 * count, len(sizes) - 1))[: 30 * count]
        directions, sizes = points.directions(places), sizes[places]
        if points.shape.boundary and points.dim <= 12:
            vertices = unit(points.shape.boundary.vertices[:100_000])
            directions, sizes = np.vstack([vertices, directions]), np.append(error(vertices), sizes)
        directions = directions[np.argsort(-sizes, kind="stable")]
        return directions[_thinned(directions, 1.5 / (points.degree + 1))[:count]]

    def add_peaks(self, budget: Budget, missed: Array | None = None) -> None:
        """Climb the error's peaks, note the highest, and add them to the points."""
        points, dim, residuals = self.points, self.points.dim, self._residuals()
        error = Deviation(self._polynomial(), points.shape, points.function, self._relative)
        each = 8 * dim * (dim - 1) * _CLIMB_ROUNDS * (error.cost + 100)
        is_smooth = np.abs(residuals / points.values * self._scales).max() < _SMOOTH
        work = _CLIMBING / (5 if is_smooth else 1)
        count = int(min(max(work / each, 8), _MOST_CLIMBS, 3 * points.size + 20))
        starts = self._starts(error, residuals, count)
        if missed is not None:
            starts = np.vstack([missed, starts])
        peaks, heights = climb_each(
            lambda x, _: error(x.reshape(-1, dim)).reshape(x.shape[:2]),
            starts,
            1.0 / points.rule.count,
            budget,
            rounds=_CLIMB_ROUNDS,
        )
        budget.spend(each * len(peaks))
        lift = 0.0 if self._relative else max(-float((residuals + points.values).min()), 0)
        if (highest := float(heights.max()) + lift) < self.best.error:
            self.best = Candidate(error.p, highest, peaks[heights.argmax()])
        peaks = peaks[np.argsort(-heights, kind="stable")]
        peaks = peaks[_thinned(peaks, 0.2 / (points.degree + 1))][: max(points.room // 3, 1)]
        nodes = len(points.rule)
        kept = np.sort(np.argsort(-np.abs(residuals[nodes:]))[: max(points.room - len(peaks), 0)])
        points.replace_further(kept, peaks)

    @property
    def noise(self) -> float:
        size = 1.0 if self._relative else float(self.points.values.max())
        return _ROUNDING * size * (self.points.degree + 1)

    @property
    def is_only_rounding(self) -> bool:
        return self.best.error <= self.noise

    def run(self, budget: Budget, target: float | None = None) -> None:
        """Improve until the error is within the budget's tolerance of the floor, or until it is
        clear on which side of `target` the least error is."""
        if self.best.error == math.inf and (target is None or self.floor <= target):
            self.add_peaks(budget)
        while self._stage < len(_DOUBLINGS) and not self.is_only_rounding:
            if target is not None and not self.floor <= target < self.best.error:
                return
            if self.best.error <= (1 + budget.tolerance) * self.floor:
                return
            if budget.is_used_up():
                return
            with phase(0.25):
                self.improve(budget)
                self.add_peaks(budget)

    def restart_from(self, missed: Array, budget: Budget) -> None:
        """Go back some stages, since the best polynomial errs more than was found in `missed`."""
        self._stage, self.best.error = min(self._stage, 1), math.inf
        self._coefficients = self.best.p.coefficients
        self.add_peaks(budget, missed)

    def improve(self, budget: Budget) -> None:
        """One stage. The unknowns are the change of the coefficients, in units of the error."""
        points, doublings = self.points, _DOUBLINGS[self._stage]
        self._stage += 1
        start, weights = self._residuals(), self._weights()
        level = float(np.abs(start).max())
        scales = self._scales / np.mean(self._scales)
        start, least = start / level, 1e-30 ** (0.5**doublings)  # so that no power underflows
        dips = 1.0 if self._relative else np.maximum(level / _DEEPEST_DIP / points.values, 1)
        reached: tuple[float, Array, Array, Array]  # the least norm; its change, masses, residuals
        reached = (math.inf, np.zeros(points.size), 0 * start, start)

        def norm(change: Array) -> tuple[float, Array]:
            nonlocal reached
            pulse()
            residuals = start + points.evaluate(change) / scales
            slopes = np.where(residuals < 0, -dips, 1.0)
            sizes = residuals * slopes
            sizes = np.maximum(sizes / (top := sizes.max()), least)
            powers = sizes * sizes
            for _ in range(doublings - 1):
                powers *= powers
            powers *= weights
            value = top * (total := powers.sum()) ** (0.5**doublings)
            masses = powers / sizes * slopes * (value / top / total)
            if value < reached[0]:
                reached = value, change.copy(), masses, residuals
            return value, points.symmetrised(points.moments(masses / scales))

        memory = int(min(max(1e7 / points.size, 4), 30))
        for _ in islice(descend(norm, np.zeros(points.size), memory), _STEPS):
            budget.spend(points.cost)
            if budget.over:
                break
        _, change, masses, residuals = reached
        self._coefficients = self._coefficients + change * (level * np.mean(self._scales))
        self._offer_masses(masses, residuals * level)
