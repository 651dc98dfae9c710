"""Central slices: one, the largest and the smallest."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from .._common import checks
from .._common.arrays import EPS, Array, norms, unit
from .._common.progress import Progress
from .._common.rounding import ARITHMETIC, above, compounded, contradiction, representable
from .._search import (
    HIGHEST_COVERED_DIM,
    Best,
    Budget,
    Cells,
    branch_and_bound,
    convex_floor,
    cut_down,
    greatest_on_cells,
    least_on_cells,
    tangents,
    warn_if_short,
)
from ..bodies import Body
from ..results import Extremum, Measurement
from ..sphere import _extrema
from ..sphere._quadrature import product_sums
from ..sphere._rules import largest_count
from ._proposals import polished, proposal
from ._widths import width_floor


def _measured(body: Body, normals: Array) -> tuple[Array, Array]:
    nodes = body._affordable / min(len(normals), 20)
    return body._slices(normals, 1e-13 if body.dim <= 3 else 1e-10, nodes)


def _within(value: float, error: float, lower: float, upper: float) -> float:
    """A slice from quadrature, with an estimated error, moved into bounds that it nearly keeps."""
    margin = 10 * error + 1e-6 * value  # tuned: an estimate may miss a narrow dent
    if value - margin > upper or value + margin < lower:
        raise contradiction("a slice", max(lower, value - error), min(upper, value + error))
    return min(max(value, lower), upper)


def _chord(body: Body, normal: Array, length: float, error: float) -> Measurement:
    """A slice in the plane. Unless it is along an axis, its direction has been rounded."""
    if body._trusted and not normal.all():
        return Measurement(length, error, "bounded")
    if body._point_noise < math.inf:
        return Measurement(length, error + body._point_noise * length, "bounded")
    turned = _measured(
        body, unit(normal + 4 * EPS * np.array([[1], [-1]]) * tangents(normal[None])[0])
    )
    return Measurement(length, error + np.abs(turned[0] - length).max(), "estimated")


def slice_volume(body: Body, normal: Any) -> Any:
    """The (n − 1)-volume of the body's slice by the hyperplane through the origin with this normal.

    For one normal it is a `Measurement`: bounded for polytopes, meshes and ellipsoids, and by
    adaptive quadrature, with an estimated error, for the rest. For several it is an array.
    An `Extremum` stands for its direction.

    >>> import polystar as ps
    >>> round(slice_volume(ps.gallery.cube(3), [1, 1, 1]) ** 2, 9)
    27.0
    """
    body = checks.instance("body", body, Body)
    normal = normal.direction if isinstance(normal, Extremum) else normal
    normals, _, shape = checks.polar_form(normal, body.dim, "normal")
    body._audit()
    body._check_size(body.dim)
    values, errors = _measured(body, normals) if len(normals) else (np.empty(0), np.empty(0))
    if shape:
        return values.reshape(shape)
    value, error = representable(values[0], "the slice"), errors[0]
    if body.dim == 2 and not body._has_exact_slices:
        return _chord(body, normals[0], value, error)
    bounded = body._has_exact_slices and body._trusted and error < math.inf
    return Measurement(value, error, "bounded" if bounded else "estimated")


class _Search:
    """The maximisation of sign × slice. It can be left at any moment, and still has a `result`."""

    def __init__(self, body: Body, sign: int, budget: Budget) -> None:
        self.body, self.sign, self.budget = body, sign, budget
        self.exact = body._has_exact_slices or body.dim == 2
        self.best = Best(np.eye(body.dim)[0], -math.inf, -math.inf)
        self.glimpse = Best(np.eye(body.dim)[0], -math.inf, -math.inf)  # of rough measurements
        self.rivals: list[Array] = []
        self.error = math.inf  # the estimated error of the best value

    @cached_property
    def guaranteed(self) -> bool:
        body = self.body
        return (
            body._trusted
            and body._regularity.log < math.inf
            and (body._has_exact_slices or body._point_noise < math.inf)
        )

    @cached_property
    def norm(self) -> bool:
        """Busemann: for a symmetric convex body, |x|/vol(K ∩ x⊥) is a norm."""
        return (
            self.body.symmetric and self.body._nearly_convex and (self.exact or self.body.dim == 3)
        )

    def take(self, normal: Array, *, roughly: bool = False) -> None:
        """Measure one slice, and keep it if it is the best."""
        body, normals = self.body, normal[None]
        values, errors = body._slices(normals, 1e-2, 100) if roughly else _measured(body, normals)
        lower, upper = values - errors - 1e-9 * values, values + errors + 1e-9 * values
        if self.guaranteed:
            nodes = min(2**16 if body.dim == 3 and body.convex else 2**21, body._affordable / 4)
            lower, upper = body._slice_brackets(normals, 64 if roughly else int(nodes))
            error = math.inf if roughly else errors[0]
            values[0] = _within(values[0], error, lower[0], upper[0])
        best = self.glimpse if roughly else self.best
        if self.sign * values[0] > best.value:
            best.direction, best.value = normal, self.sign * float(values[0])
            best.lower = self.sign * float((lower if self.sign > 0 else upper)[0])
            self.error = self.error if roughly else float(errors[0])

    def _nodes(self, radius: float) -> int:
        """Enough that the quadrature's error is below what the cell's own size costs."""
        wanted = 2 * (3 / radius) ** (self.body.dim - 2) if self.body.dim > 3 else 3 / radius
        return 1 if self.exact else int(2 ** (round(2 * math.log2(min(wanted, 2**17))) / 2))

    def _brackets(self, cells: Cells, points: Array) -> tuple[Array, Array]:
        """Bounds on the slices at points indexed [cell, point]."""
        radii, which = np.unique(
            cells.radii.round(2 - int(math.log10(cells.radii.min()))), return_inverse=True
        )
        nodes = np.array([self._nodes(radius) for radius in radii.tolist()])[which]
        lower, upper = np.empty(points.shape[:2]), np.empty(points.shape[:2])
        for count in np.unique(nodes).tolist():
            group = nodes == count
            ends = self.body._slice_brackets(points[group].reshape(-1, self.body.dim), count)
            lower[group], upper[group] = (end.reshape(-1, points.shape[1]) for end in ends)
        worst = self.sign * (lower if self.sign > 0 else upper)
        top = np.unravel_index(worst.argmax(), worst.shape)
        self.rivals.append(points[top])
        if worst[top] > self.best.value:
            self.take(points[top])
        return lower, upper

    def _lipschitz_bound(self, cells: Cells) -> Array:
        lower, upper = self._brackets(cells, cells.directions[:, None])
        drifts = (self.body._slice_drifts(cells) + ARITHMETIC) * (1 + self.body.dim * ARITHMETIC)
        drifts = np.where(drifts < 200, drifts, math.inf)  # so that nothing overflows
        return self.sign * (upper if self.sign > 0 else lower)[:, 0] * np.exp(self.sign * drifts)

    def _norm_values(self, cells: Cells, points: Array) -> tuple[Array, Array]:
        """Bounds on the norm. A body that is symmetric and convex only to within its noise is near
        one that has a norm; that counts once on the way there, and once on the way back."""
        (lower, upper), lengths = self._brackets(cells, unit(points)), norms(points)
        slack = 1 + compounded(self.body._noise, 2 * self.body.dim)
        with np.errstate(divide="ignore", over="ignore"):
            return lengths / upper / slack, lengths / lower * slack

    def _norm_maximum_bound(self, cells: Cells) -> Array:
        _, highs = self._norm_values(cells, cells.directions[:, None])
        return -1 / greatest_on_cells(cells, highs[:, 0])

    def _norm_minimum_bound(self, cells: Cells) -> Array:
        points = np.concatenate([cells.centres[:, None], cells.corners()], axis=1)
        lows, highs = self._norm_values(cells, points)
        with np.errstate(divide="ignore"):
            return 1 / least_on_cells(cells, convex_floor(lows[:, 0], highs[:, 1:]))

    def _cut_down(self, source: Callable[[Array], tuple[Array, Array, Array]], cost: float) -> None:
        def cut(normals: Array) -> Array:
            normals, volumes, cuts = source(normals)
            self.rivals += [*normals[np.argsort(volumes)[-5:]]]
            if volumes.max() > self.best.value:
                self.take(self.rivals[-1])
            return cuts

        cut_down(cut, self.best, self.budget, cost=cost, slack=0, joggle=True)

    def _cone_bound(self) -> float:
        """A convex body holds a double cone on each slice, so slice × width <= n × volume."""
        volume, width = self.body._volume, width_floor(self.body, self.budget.share(0.2))
        if volume.rigor == "estimated" or width <= 0:
            return math.inf
        return above(self.body.dim * (float(volume) + volume.error) / width)

    def bound(self) -> None:
        body, best = self.body, self.best
        if self.norm and self.sign > 0 and (cuts := body._slice_cuts()):
            self._cut_down(*cuts)
            return
        if self.sign > 0 and body.dim > 3 and body.convex and body._has_exact_slices:
            best.upper = min(best.upper, self._cone_bound())
        rule: Callable[[Cells], Array] = self._lipschitz_bound
        points = 1
        if self.norm:
            rule = self._norm_minimum_bound if self.sign > 0 else self._norm_maximum_bound
            points += 2 ** (body.dim - 1) if self.sign > 0 else 0
        if body.dim <= HIGHEST_COVERED_DIM:

            def cost(cell: Cells) -> float:
                return points * (body._slice_cost(self._nodes(cell.radii[0] * 0.8)) * 1.5 + 300)

            # No cell can do better than the error of one exact slice.
            tolerance, floor = self.budget.tolerance, 4 * self.exact * (best.value - best.lower)
            self.budget.tolerance = max(tolerance, floor / abs(best.value))
            branch_and_bound(rule, best, self.budget, cost=cost, even=True)
            self.budget.tolerance = tolerance

    def _through_polynomial(self) -> bool:
        body, sign = self.body, self.sign
        if (found := body._slice_polynomial(self.budget.tolerance)) is None:
            return False
        (polynomial, relative, absolute), inner = found, self.budget.share(1)
        # The polynomial's own search is relative to its largest value.
        low, high = polynomial._range
        inner.tolerance *= 0.5 if sign > 0 else 0.5 * max(low / high, 1e-3)
        best, _ = _extrema.maximise(polynomial * float(sign), inner)
        slack, direction = relative / (1 - relative) + ARITHMETIC, best.direction
        best.lower -= slack * abs(best.lower) + above(absolute)
        best.upper += slack * abs(best.upper) + above(absolute)
        self.best = best
        if relative + absolute / abs(best.value) > 1e-9:
            direction = polished(body, sign, direction[None], 1e-2, self.budget)
        (value,), (error,) = _measured(body, direction[None])
        allowed = (0.0, best.upper) if sign > 0 else (-best.upper, math.inf)
        best.direction, best.value = direction, sign * _within(value, error, *allowed)
        return True

    def run(self) -> None:
        body, best, sign, budget = self.body, self.best, self.sign, self.budget
        body._audit()
        body._check_size(2 * body.dim)
        if self._through_polynomial():
            return
        # Where a bracket is known to close, it is worth more than the usual work.
        if self.norm and body._has_exact_slices and body.dim <= 6:
            budget.extend_until(gap=1e-6, seconds=30 if body.dim <= 5 else 8)
        elif body.dim <= 3:
            budget.extend_until(gap=9e-5 if self.norm else 9e-3, seconds=25)
        if self.guaranteed:
            self.glimpse.lower, best.upper = sorted(sign * end for end in body._slice_range())
        self.take(best.direction, roughly=True)
        first = proposal(body, sign, budget.share(0.5 if self.guaranteed else 1))
        self.take(first, roughly=True)
        self.take(first)
        if not self.guaranteed:
            return
        start = best.value
        self.bound()
        if best.value > start + 1e-12 * abs(start):
            self.take(polished(body, sign, best.direction[None], 1e-2, budget))
        elif self.rivals and best.upper - best.value > 1e-6 * abs(best.value):
            rivals = np.array(self.rivals[-50:])
            if len(rivals := rivals[np.abs(rivals @ first) < 0.999]):
                self.take(polished(body, sign, rivals, 1e-2, budget))

    def result(self) -> Extremum:
        """If the time did not allow a good measurement, a rough one or a small sum stands in."""
        body, best, glimpse = self.body, self.best, self.glimpse
        if best.value == -math.inf:
            if glimpse.value == -math.inf:
                size, nodes = body.dim - 1, 2 if body._foreign else min(2e7 / body._cost, 1e4)
                frames = tangents(glimpse.direction[None])
                glimpse.value = self.sign * _small_sum(body, frames, size, nodes)
            value = min(max(glimpse.value, glimpse.lower), best.upper)  # it has no known error
            best = Best(glimpse.direction, value, glimpse.lower, best.upper)
        elif not self.exact:  # the value is an estimate, which must not be far above the bound
            ends = (0.0, best.upper) if self.sign > 0 else (-best.upper, math.inf)
            best.value = self.sign * _within(abs(best.value), self.error, *ends)
        return best.size(self.sign)


def _small_sum(body: Body, frames: Array, size: int, nodes: float) -> float:
    if size == 1:
        return float(body._radial(np.vstack([frames[0], -frames[0]])).sum())
    count = largest_count(size, max(nodes, 2))
    return float(product_sums(lambda x: body._radial(x) ** size, frames, count)[0]) / size


def _extreme_slice(body: Body, sign: int, budget: Budget, progress: Progress) -> Extremum:
    search = _Search(checks.instance("body", body, Body), sign, budget)
    with budget.running("largest slice" if sign > 0 else "smallest slice", progress):
        search.run()
    return search.result()


def largest_slice(
    body: Body,
    tolerance: float | None = None,
    time_limit: float | None = 60,
    *,
    progress: Progress = None,
) -> Extremum:
    """The greatest volume of a central slice of the body itself; `direction` is its normal.

    The bracket is bounded if the body has a Lipschitz constant, as a convex one has; it includes
    the error of quadrature. Otherwise the result is estimated. `tolerance` is relative; with none,
    the search aims at 1e-6 for a few seconds' worth of work. It returns within twice `time_limit`
    plus a second. `progress` is as for `approximate`, and shows the share of that time used.

    >>> import polystar as ps
    >>> best = largest_slice(ps.gallery.cube(3))
    >>> round(best.value**2, 9), best.upper / best.lower < 1 + 1e-6
    (32.0, True)
    """
    budget = Budget(tolerance, time_limit)
    return warn_if_short(_extreme_slice(body, 1, budget, progress), budget)


def smallest_slice(
    body: Body,
    tolerance: float | None = None,
    time_limit: float | None = 60,
    *,
    progress: Progress = None,
) -> Extremum:
    """The least volume of a central slice, with the guarantees of `largest_slice`.

    >>> import polystar as ps
    >>> round(smallest_slice(ps.gallery.cube(3)).value, 9)
    4.0
    """
    budget = Budget(tolerance, time_limit)
    return warn_if_short(_extreme_slice(body, -1, budget, progress), budget)
