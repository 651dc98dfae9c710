"""Bodies given by the user's own function, whose every answer is checked."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from .._common import checks
from .._common.arrays import Array, norms, subtended, unit
from .._common.checks import brief, vector_text
from .._common.deadline import Pace
from .._common.limits import Limit
from .._common.rounding import LENIENCE, below
from .._search import scatter
from ..errors import InputError
from ..sphere._rules import ProductRule, Rule, largest_count
from ._body import Body
from ._radii import chord_excess, gauge_constant, narrowed_radii
from ._regularity import Regularity

_SLOW_COST = 5000.0  # nominal nanoseconds per value, which keeps a survey of a slow function short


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


class Declared(Body):
    """A body whose Lipschitz constant, convexity and symmetry are the user's word."""

    _function = "radial"
    _outer = math.inf
    _audited, _foreign = False, True

    def __init__(self, dim: int, lipschitz: float | None, convex: bool, symmetric: bool) -> None:
        self._dim = checks.dimension(dim)
        Limit.DIM.check(self._dim, "the body")
        self._kappa = math.inf
        if lipschitz is not None:
            self._kappa = checks.real("lipschitz", lipschitz, zero=True)
        self._convex = checks.flag("convex", convex)
        self._symmetric = checks.flag("symmetric", symmetric)
        self._pace = Pace()

    def _evaluate(self, x: Array) -> Array:
        raise NotImplementedError

    def _values(self, function: str, x: Array) -> Array:
        values = np.concatenate([self._evaluate(x[part]) for part in self._pace.batches(len(x))])
        if self._kappa < math.inf:
            self._check_slopes(x, values)
        return values if function == self._function else 1 / values

    def _radial(self, x: Array) -> Array:
        return self._values("radial", x)

    def _gauge(self, x: Array) -> Array:
        return self._values("gauge", x)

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

    def _audit_values(self, rule: Rule, function: str, values: Array) -> None:
        if self._kappa == math.inf:
            return
        own = values if function == self._function else 1 / values
        for pair in rule._steep_pairs(own):
            self._check_slopes(np.vstack([rule._slab(slice(i, i + 1)) for i in pair]), own[pair])

    def _audit(self) -> None:
        if self._audited or not (self._symmetric or self._convex):
            return
        x = scatter(self.dim, 32)
        gauges = self._gauge(x)
        if self._symmetric and (wrong := abs(self._gauge(-x) / gauges - 1) > LENIENCE).any():
            raise InputError(
                f"the body is declared symmetric, but differs between {vector_text(x[wrong][0])} "
                "and its opposite; pass symmetric=False"
            )
        points = x / gauges[:, None]
        ends = points[(x @ x.T - 2 * np.eye(len(x))).argmax(axis=1)]
        middles = (points + ends) / 2
        if self._convex and (wrong := chord_excess(self, points, ends) > 0).any():
            raise InputError(
                "the body is declared convex, but a chord leaves it in the direction "
                f"{vector_text(unit(middles[wrong][0]))}; pass convex=False"
            )
        self._audited = True

    @property
    def _declared(self) -> Regularity:
        return Regularity(**{self._function: self._kappa}) & Regularity(outer=self._outer)

    @cached_property
    def _regularity(self) -> Regularity:
        """The radii follow from the constant and a grid, refined until it is fine enough."""
        known = self._declared
        if self._convex:
            self._audit()
            known &= Regularity(below(1 / (steepest := gauge_constant(self))))
            cost = max(self._cost, _SLOW_COST)
            known = narrowed_radii(self, known, self._noise * steepest, 1e-2, cost)
        for nodes in (2e3, 3e4, 5e5) if self._kappa < math.inf else ():
            rule = ProductRule(self.dim, largest_count(self.dim, nodes))
            self._audit_values(rule, "radial", radii := self._radial(rule.nodes))
            extremes = float(radii.min()), float(radii.max())
            known = known.sampled(extremes, self._noise, rule._covering_angle())
            tight = known.inner > 0.9 * radii.min() and known.outer < 1.1 * radii.max()
            if tight or 16 * nodes > self._affordable:
                break
        return known


class BlackBox(Declared):
    def __init__(
        self,
        f: Callable[[Array], Any],
        function: str,
        dim: int,
        lipschitz: float | None,
        convex: bool,
        symmetric: bool,
        vectorized: bool,
    ) -> None:
        super().__init__(dim, lipschitz, convex, symmetric)
        if not callable(f):
            raise InputError(f"f is {brief(f)}; it must be a function of unit vectors")
        self._f, self._function = f, function
        self._vectorized = checks.flag("vectorized", vectorized)
        self._cost = 100.0 if vectorized else _SLOW_COST

    def _description(self) -> str:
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
