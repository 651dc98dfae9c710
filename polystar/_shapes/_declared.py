"""Bodies given by the user's own function, whose every answer is checked."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from .._common.arrays import EPS, Array, norms, subtended, unit
from .._common.checks import brief, vector_text
from .._common.deadline import Pace
from .._common.rounding import LENIENCE, above, below
from .._search import Best, Budget, Cells, branch_and_bound, scatter
from ..errors import InputError
from ..sphere import Cubature, ProductRule, largest_count
from ._convex import chord_excess, gauge_constant, narrowed_radii
from ._regularity import Regularity, inverse
from ._shape import Shape

_SEARCHED = 60_000  # tuned: the most values from which the radii of a convex body are found


def _takes_one_point(f: Callable[[Array], Any], point: Array) -> bool:
    try:
        return np.size(f(point.copy())) == 1
    except Exception:
        return False


def call(f: Callable[[Array], Any], points: Array, vectorized: bool, name: str) -> np.ndarray:
    """One answer of the user's function for each row. It gets a copy, which it may change."""
    rows = np.array(points, order="C")
    if not vectorized:
        singles = [f(point) for point in rows]
        for point, answer in zip(points, singles):
            if np.size(answer) != 1:
                raise InputError(
                    f"{name} returned shape {np.shape(answer)} at {vector_text(point)}; with "
                    "vectorized=False it must return one value"
                )
        return np.array([np.ravel(answer)[0] for answer in singles])
    if len(rows) == rows.shape[1]:  # a function that was written for one point could pass
        rows = np.vstack([rows, rows[:1]])
    advice = "If it takes one point at a time, pass vectorized=False"
    try:
        answers = np.asarray(f(rows))
    except (TypeError, ValueError, IndexError) as error:
        if _takes_one_point(f, points[0]):
            raise InputError(
                f"{name} works for one point, but not for an array of shape {rows.shape} "
                f"({type(error).__name__}: {error}); pass vectorized=False"
            ) from error
        error.add_note(f"polystar called {name} with an array of shape {rows.shape}. {advice}.")
        raise
    if answers.shape not in ((len(rows),), (len(rows), 1)):
        raise InputError(
            f"{name} returned shape {answers.shape} for input of shape {rows.shape}, whose first "
            f"direction is {vector_text(points[0])}; it must return shape ({len(rows)},). {advice}"
        )
    return answers.ravel()[: len(points)]


class Declarations(NamedTuple):
    lipschitz: float  # infinite if none is declared
    convex: bool
    symmetric: bool


class Declared(Shape):
    """A body whose Lipschitz constant, convexity and symmetry are the user's word."""

    _function = "radial"
    _outer = math.inf
    _checked, is_declared, runs_user_code = False, True, True

    def __init__(self, dim: int, declared: Declarations) -> None:
        self.dim, self._pace = dim, Pace()
        self._kappa, self.convex, self.symmetric = declared

    def _evaluate(self, x: Array) -> Array:
        raise NotImplementedError

    def values(self, function: str, x: Array) -> Array:
        values = np.concatenate([self._evaluate(x[part]) for part in self._pace.batches(len(x))])
        if self._kappa < math.inf:
            self._check_slopes(x, values)
        return values if function == self._function else 1 / values

    def radial(self, x: Array) -> Array:
        return self.values("radial", x)

    def gauge(self, x: Array) -> Array:
        return self.values("gauge", x)

    def _check_slopes(self, x: Array, values: Array) -> None:
        chords = norms(x[1:] - x[:-1])
        rises = np.abs(values[1:] - values[:-1]) - LENIENCE * values[1:]
        suspects = np.flatnonzero(rises > self._kappa * chords)
        slopes = rises[suspects] / (subtended(chords[suspects]) + 1e-30)
        if slopes.max(initial=0) > self._kappa:
            i = suspects[slopes.argmax()]
            raise InputError(
                f"lipschitz is {self._kappa:g}, but the {self._function} function has slope "
                f"{slopes.max():.6g} between the directions {vector_text(x[i])} and "
                f"{vector_text(x[i + 1])}; give a true Lipschitz constant, or None"
            )

    def check_samples(self, rule: Cubature, function: str, values: Array) -> None:
        if self._kappa == math.inf:
            return
        own = values if function == self._function else 1 / values
        for pair in rule.steep_pairs(own):
            self._check_slopes(np.vstack([rule.nodes_in(slice(i, i + 1)) for i in pair]), own[pair])

    def check_declarations(self) -> None:
        if self._checked or not (self.symmetric or self.convex):
            return
        x = scatter(self.dim, 32)
        gauges = self.gauge(x)
        if self.symmetric and (wrong := abs(self.gauge(-x) / gauges - 1) > LENIENCE).any():
            raise InputError(
                f"the body is declared symmetric, but differs between {vector_text(x[wrong][0])} "
                "and its opposite; pass symmetric=False"
            )
        points = x / gauges[:, None]
        ends = points[(x @ x.T - 2 * np.eye(len(x))).argmax(axis=1)]
        middles = (points + ends) / 2
        if self.convex and (wrong := chord_excess(self, points, ends) > 0).any():
            raise InputError(
                "the body is declared convex, but a chord leaves it in the direction "
                f"{vector_text(unit(middles[wrong][0]))}; pass convex=False, or leave out "
                "--assume-convex"
            )
        self._checked = True

    @property
    def stated_regularity(self) -> Regularity:
        return Regularity(**{self._function: self._kappa}) & Regularity(outer=self._outer)

    def searched_regularity(self, evaluations: int) -> Regularity:
        """The radii count `LENIENCE` as the noise, which costs them nothing."""
        known, cost = self.stated_regularity, 3e8 / evaluations
        if self.convex:
            self.check_declarations()
            known &= Regularity(below(1 / (steepest := gauge_constant(self))))
            return narrowed_radii(self, known, LENIENCE * steepest, 1e-2, cost)
        least = Best(np.eye(self.dim)[0], -math.inf, -math.inf)  # a maximisation of −f

        def bound(cells: Cells) -> Array:
            values = self.values(self._function, cells.directions)
            least.offer(cells.directions, -values, LENIENCE * values)
            return self._kappa * (cells.radii + EPS) * (1 + LENIENCE) - values * (1 - LENIENCE)

        bound(Cells.cover(self.dim))
        branch_and_bound(bound, least, Budget.fixed(0.2, 0.3), cost=cost)
        floor = max(-least.upper, 0.0)
        radii = (floor, math.inf) if self._function == "radial" else (0, above(inverse(floor)))
        return known & Regularity(*radii)

    @cached_property
    def regularity(self) -> Regularity:  # type: ignore[override]
        return self.declared_regularity()

    def declared_regularity(self) -> Regularity:
        """The radii follow from convexity, or from the constant and ever finer grids."""
        known = self.searched_regularity(_SEARCHED) if self.convex else self.stated_regularity
        for nodes in (2e3, 3e4, 5e5) if self._kappa < math.inf else ():
            rule = ProductRule(self.dim, largest_count(self.dim, nodes))
            self.check_samples(rule, "radial", radii := self.radial(rule.nodes))
            extremes = float(radii.min()), float(radii.max())
            known = known.sampled(extremes, LENIENCE, rule.covering_angle())
            tight = known.inner > 0.9 * radii.min() and known.outer < 1.1 * radii.max()
            if tight or 16 * nodes > self.max_evaluations:
                break
        return known


class BlackBox(Declared):
    def __init__(
        self,
        f: Callable[[Array], Any],
        function: str,
        dim: int,
        declared: Declarations,
        vectorized: bool,
    ) -> None:
        super().__init__(dim, declared)
        self._f, self._function, self._vectorized = f, function, vectorized
        self.cost = 100.0 if vectorized else 5000.0

    def description(self) -> str:
        return f"Body(dim={self.dim}, from a {self._function} function)"

    def _evaluate(self, x: Array) -> Array:
        name = f"the {self._function} function"
        answers = call(self._f, x, self._vectorized, name)
        try:
            values = answers.astype(
                float, casting="unsafe" if answers.dtype == object else "same_kind"
            )
        except (TypeError, ValueError, OverflowError):
            raise InputError(
                f"{name} returned {brief(answers[:1].tolist()[0])} in the direction "
                f"{vector_text(x[0])}; it must return real numbers"
            ) from None
        if not (good := (values > 1e-300) & (values < 1e300)).all():
            i = good.argmin()
            value = "NaN" if np.isnan(values[i]) else f"{values[i]:g}"
            raise InputError(
                f"{name} returned {value} in the direction {vector_text(x[i])}; it must be finite "
                "and positive, for a bounded body with the origin inside"
            )
        return values
