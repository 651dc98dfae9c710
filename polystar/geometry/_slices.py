"""Central slices: one, the largest and the smallest."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from .. import _checks
from .._checks import Array, norms, unit
from ..bodies import Body
from ..results import Extremum, Measurement
from ..sphere import _extrema
from ..sphere._cells import HIGHEST_COVERED_DIM, Cells
from ..sphere._norms import convex_floor, cut_down, least_on_cells
from ..sphere._search import Best, Effort, branch_and_bound
from ._proposals import polished, proposal
from ._widths import width_floor


def _measured(body: Body, normals: Array) -> tuple[Array, Array]:
    nodes = body._affordable / min(len(normals), 20)
    return body._slices(normals, 1e-13 if body.dim <= 3 else 1e-10, nodes)


def slice_volume(body: Body, normal: Any) -> Any:
    """The (n − 1)-volume of the body's slice by the hyperplane through the origin with this normal.

    For one normal it is a `Measurement`: bounded for polytopes, meshes and ellipsoids, and by
    adaptive quadrature, with an estimated error, for the rest. For several it is an array.
    An `Extremum` stands for its direction.

    >>> import polystar as ps
    >>> round(slice_volume(ps.gallery.cube(3), [1, 1, 1]) ** 2, 9)
    27.0
    """
    body = _checks.instance("body", body, Body)
    normal = normal.direction if isinstance(normal, Extremum) else normal
    normals, _, shape = _checks.polar_form(normal, body.dim, "normal")
    body._audit()
    body._check_size(body.dim)
    values, errors = _measured(body, normals) if len(normals) else (np.empty(0), np.empty(0))
    if shape:
        return values.reshape(shape)
    exact = body._has_exact_slices or (body.dim == 2 and body._trusted)
    return Measurement(values[0], errors[0], "bounded" if exact else "estimated")


class _Search:
    """The maximisation of sign × slice."""

    def __init__(self, body: Body, sign: int, effort: Effort) -> None:
        self.body, self.sign, self.effort = body, sign, effort
        self.exact = body._has_exact_slices or body.dim == 2
        # Busemann: for a symmetric convex body, |x|/vol(K ∩ x⊥) is a norm.
        self.norm = body._trusted and body.symmetric and body.convex
        self.norm &= self.exact or body.dim == 3
        self.guaranteed = self.norm or (body._trusted and body._regularity.log < math.inf)
        self.best = Best(np.zeros(body.dim), -math.inf, -math.inf)
        self.rivals: list[Array] = []

    def take(self, normal: Array) -> None:
        """Measure one slice well, and keep it if it is the best."""
        body, normals = self.body, normal[None]
        values, errors = _measured(body, normals)
        lower, upper = values - errors - 1e-9 * values, values + errors + 1e-9 * values
        if self.guaranteed:
            nodes = min(2**16 if body.dim == 3 and body.convex else 2**21, body._affordable / 4)
            lower, upper = body._slice_brackets(normals, int(nodes))
        worst = self.sign * (lower if self.sign > 0 else upper)
        self.best.offer(normals, self.sign * values, self.sign * values - worst)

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
        drifts = self.body._slice_drifts(cells)
        drifts = np.where(drifts < 200, drifts, math.inf)  # so that nothing overflows
        return self.sign * (upper if self.sign > 0 else lower)[:, 0] * np.exp(self.sign * drifts)

    def _norm_maximum_bound(self, cells: Cells) -> Array:
        """See `greatest_on_cells`; the norm is 1/slice."""
        return -self._brackets(cells, cells.directions[:, None])[0][:, 0] * np.cos(cells.radii)

    def _norm_minimum_bound(self, cells: Cells) -> Array:
        points = np.concatenate([cells.centres[:, None], cells.corners()], axis=1)
        (lower, upper), lengths = self._brackets(cells, unit(points)), norms(points)
        floors = convex_floor(lengths[:, 0] / upper[:, 0], lengths[:, 1:] / lower[:, 1:])
        return 1 / np.maximum(least_on_cells(cells, floors), 1e-300)

    def _cut_down(self) -> None:
        body, best = self.body, self.best
        # A smaller nudge loses less at a kink, but magnifies the rounding of the heights (tuned).
        nudge = max(min(self.effort.tolerance / 50, 1e-5), math.sqrt(body._noise) / 5)
        corners, random = body._corners(), np.random.default_rng(0)
        frame = np.eye(body.dim) if corners is None else np.linalg.qr(corners).R.T
        values, errors = _measured(body, best.direction[None])
        noise = float(errors[0] / values[0])

        def cut(normals: Array) -> Array:
            # A plane through a vertex has a kink, at which the formula is no subgradient.
            # In `frame`, the body is about as long in one direction as in another.
            moved = unit(normals @ frame) + nudge * unit(random.normal(size=normals.shape))
            normals = unit(np.linalg.solve(frame.T, moved.T).T)
            volumes, gradients = body._slice_gradients(normals)
            best.offer(normals, volumes, noise * volumes)
            self.rivals += [*normals[np.argsort(volumes)[-5:]]]
            return (normals - gradients / volumes[:, None]) / volumes[:, None]

        # A cut's rounding is relative to the norm's greatest value, and is held against its least.
        aspect = body._regularity.outer / body._regularity.inner
        if (slack := 2 * noise + body._noise * (4 * body.dim * aspect + 0.05 / nudge)) < 1:
            cut_down(cut, best, self.effort, cost=3 * body._slice_cost(0), slack=slack, joggle=True)

    def _cone_bound(self) -> float:
        """A convex body holds a double cone on each slice, so slice × width <= n × volume."""
        volume, width = self.body._volume, width_floor(self.body, self.effort.share(0.2))
        if volume.rigor == "estimated" or width <= 0:
            return math.inf
        return self.body.dim * (float(volume) + volume.error) / width * (1 + 1e-15)

    def bound(self) -> None:
        body, best = self.body, self.best
        best.upper = self.sign * body._slice_range()[self.sign > 0]
        if self.norm and self.sign > 0 and body._has_exact_slices:
            self._cut_down()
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

            branch_and_bound(rule, best, self.effort, cost=cost, even=True)

    def run(self) -> Extremum:
        body, best, sign = self.body, self.best, self.sign
        self.take(first := proposal(body, sign, self.effort.share(0.5 if self.guaranteed else 1)))
        if not self.guaranteed:
            return best.size(sign)
        start = best.value
        self.bound()
        if best.value > start + 1e-12 * abs(start):
            self.take(polished(body, sign, best.direction[None], 1e-2, self.effort))
        elif self.rivals and best.upper - best.value > 1e-6 * abs(best.value):
            rivals = np.array(self.rivals[-50:])
            if len(rivals := rivals[np.abs(rivals @ first) < 0.999]):
                self.take(polished(body, sign, rivals, 1e-2, self.effort))
        return best.size(sign)


def _through_polynomial(body: Body, sign: int, effort: Effort) -> Extremum | None:
    if (found := body._slice_polynomial(effort.tolerance)) is None:
        return None
    (polynomial, relative, absolute), inner = found, effort.share(1)
    # The polynomial's own search is relative to its largest value.
    low, high = polynomial._range
    inner.tolerance *= 0.5 if sign > 0 else 0.5 * max(low / high, 1e-3)
    best, _ = _extrema.maximise(polynomial * float(sign), inner)
    direction = best.direction
    if relative + absolute / abs(best.value) > 1e-9:
        direction = polished(body, sign, direction[None], 1e-2, effort)
    value = sign * float(_measured(body, direction[None])[0][0])
    slack = relative / (1 - relative)
    lower = best.lower - slack * abs(best.lower) - absolute
    upper = best.upper + slack * abs(best.upper) + absolute
    return Best(direction, value, lower, upper).size(sign)


def _extreme_slice(body: Body, sign: int, effort: Effort) -> Extremum:
    _checks.instance("body", body, Body)._audit()
    body._check_size(2 * body.dim)
    if result := _through_polynomial(body, sign, effort):
        return result
    # Where a bracket is known to close, it is worth more than the usual work.
    if body.symmetric and body.convex and body._has_exact_slices and body.dim <= 6:
        effort.promise(1e-6, 30 if body.dim <= 5 else 8)
    elif body.dim <= 3:
        effort.promise(9e-5 if body.symmetric and body.convex else 9e-3, 25)
    return _Search(body, sign, effort).run()


def largest_slice(
    body: Body, tolerance: float | None = None, time_limit: float | None = 60
) -> Extremum:
    """The greatest volume of a central slice of the body itself; `direction` is its normal.

    The bracket is bounded if the body has a Lipschitz constant, or is symmetric and convex in dim
    2 or 3; it includes the error of quadrature. Otherwise the result is estimated. `tolerance` is
    relative; with none, the search aims at 1e-6 for a few seconds' worth of work.

    >>> import polystar as ps
    >>> best = largest_slice(ps.gallery.cube(3))
    >>> round(best.value**2, 9), best.upper / best.lower < 1 + 1e-6
    (32.0, True)
    """
    effort = Effort(tolerance, time_limit)
    return effort.reviewed(_extreme_slice(body, 1, effort))


def smallest_slice(
    body: Body, tolerance: float | None = None, time_limit: float | None = 60
) -> Extremum:
    """The least volume of a central slice, with the guarantees of `largest_slice`.

    >>> import polystar as ps
    >>> round(smallest_slice(ps.gallery.cube(3)).value, 9)
    4.0
    """
    effort = Effort(tolerance, time_limit)
    return effort.reviewed(_extreme_slice(body, -1, effort))
