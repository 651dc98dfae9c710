"""The support function h(x) = max ⟨x, y⟩ of a body that has no formula for it."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from .._checks import Array, Indices, norms, unit
from ..errors import UndecidedError
from ..sphere._cells import Cells, tangents
from ..sphere._climb import climb_each, spacing
from ..sphere._threads import chunks

if TYPE_CHECKING:
    from ._body import Body

CUT_ACCURACY = 1e-10  # relative, of `_by_cuts`


def finite_support(points: Array, x: Array) -> tuple[Array, Array]:
    """For each row of x, the greatest inner product with a point, and that point."""
    attained = np.empty(x.shape)
    for part in chunks(len(x), 2**18 // len(points)):
        attained[part] = points[(x[part] @ points.T).argmax(axis=1)]
    return np.einsum("ij,ij->i", attained, x), attained


def boundary_points(body: Body, count: int) -> Array:
    directions = Cells.cover(body.dim, count).directions
    return directions * body._radial(directions)[:, None]


def _by_cuts(body: Body, x: Array) -> Array:
    """1/h(x) is the least γ on the plane ⟨x, ·⟩ = 1. The ellipsoid method brackets that minimum."""
    size, centres, points = body.dim - 1, x.copy(), np.empty_like(x)
    shapes = tangents(x) * (1.01 * body._regularity.outer * body._gauge(x))[:, None, None]
    upper, lower, live = np.full(len(x), np.inf), np.zeros(len(x)), np.arange(len(x))
    swell = size / np.sqrt(size**2 - 1) if size > 1 else 1.0
    for _ in range(200 * body.dim**2):
        lengths = norms(centres[live])
        values, slopes = body._subgradients(centres[live] / lengths[:, None])
        values = values * lengths
        better = values < upper[live]
        upper[live[better]] = values[better]
        points[live[better]] = centres[live[better]] / values[better, None]
        pulls = np.einsum("ckd,cd->ck", shapes[live], slopes)
        lower[live] = np.maximum(lower[live], values - norms(pulls))
        going = lower[live] < upper[live] * (1 - CUT_ACCURACY / 2)
        live, pulls = live[going], unit(pulls[going])
        if not len(live):
            return points
        axes = np.einsum("ck,ckd->cd", pulls, shapes[live])
        centres[live] -= axes / (size + 1)
        squeeze = (swell - size / (size + 1)) * pulls[:, :, None] * axes[:, None]
        shapes[live] = swell * shapes[live] - squeeze
    raise UndecidedError("the support function did not converge; the body is too thin for floats")


def _by_climbing(body: Body, x: Array) -> Array:
    """A heuristic: the best of some thousands of boundary points, improved locally."""
    _, points = finite_support(body._survey, x)
    for part in chunks(len(x), 2000):

        def heights(clouds: Array, which: Indices, x: Array = x[part]) -> Array:
            return np.einsum("ckd,cd->ck", clouds, x[which]) / body._gauge_at(clouds)

        directions, _ = climb_each(
            heights, unit(points[part]), spacing(body.dim, len(body._survey)), flat=1e-12
        )
        points[part] = directions * body._radial(directions)[:, None]
    return points


def numerical_support(body: Body, x: Array) -> tuple[Array, Array]:
    points = _by_cuts(body, x) if body._has_subgradients else _by_climbing(body, x)
    return np.einsum("ij,ij->i", points, x), points
