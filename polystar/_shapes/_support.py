"""The support function h(x) = max ⟨x, y⟩ of a body that has no formula for it."""

import math

import numpy as np

from .._common.arrays import EPS, Array, Indices, norms, unit
from .._common.deadline import check_time
from .._common.rounding import MOST_NOISE
from .._common.threads import chunks
from .._search import climb_each, spacing, tangents
from ..errors import UndecidedError
from ._shape import Shape, Support, Tangents

_CUT_ACCURACY = 1e-10  # the relative accuracy that `_by_cuts` aims at
_MOST_STEPS = 200  # of the ellipsoid method, times dim²
_VALUES_BY_CUTS, _VALUES_BY_CLIMBING = 30, 200  # tuned: what a search takes, times dim²


def finite_support(points: Array, x: Array) -> tuple[Array, Array]:
    """For each row of x, the greatest inner product with a point, and that point."""
    attained = np.empty(x.shape)
    for part in chunks(len(x), 2**18 // len(points)):
        attained[part] = points[(x[part] @ points.T).argmax(axis=1)]
    return np.einsum("ij,ij->i", attained, x), attained


def _cut_gap(shape: Shape) -> float:
    """The relative gap that `_by_cuts` confirms. It allows for a sum over all of its steps."""
    return _CUT_ACCURACY + _MOST_STEPS * shape.dim**2 * EPS * shape.regularity.aspect


def _by_cuts(shape: Shape, planes: Tangents, x: Array) -> Array:
    """1/h(x) is the least γ on the plane ⟨x, ·⟩ = 1. The ellipsoid method finds that minimum.

    Its rounding has no useful bound, so the result is confirmed afterwards. Any mean g of
    subgradients has ⟨g, ·⟩ <= γ, and so bounds the minimum from below. The weights of a good one
    come from going through the steps backwards (Nemirovski, Onn and Rothblum, 2010).
    """
    size, centres, points, gap = shape.dim - 1, x.copy(), np.empty_like(x), _cut_gap(shape)
    reaches = 1.01 * shape.regularity.outer * shape.gauge(x) * (1 + shape.noise)
    ellipsoids = tangents(x) * reaches[:, None, None]
    upper, lower, live = np.full(len(x), np.inf), np.full(len(x), -np.inf), np.arange(len(x))
    swell = size / np.sqrt(size**2 - 1) if size > 1 else 1.0
    steps: list[tuple[Indices, Array, Array]] = []
    decisive = np.zeros(len(x), np.intp)  # the step that gave the best lower bound
    while len(live) and len(steps) < _MOST_STEPS * shape.dim**2:
        check_time()
        lengths = norms(centres[live])
        values, slopes = planes.at(centres[live] / lengths[:, None])
        values = values * lengths
        better = values < upper[live]
        upper[live[better]] = values[better]
        points[live[better]] = centres[live[better]] / values[better, None]
        pulls = np.einsum("ckd,cd->ck", ellipsoids[live], slopes)
        depths = norms(pulls) + 1e-30 * values
        decisive[live[values - depths > lower[live]]] = len(steps)
        lower[live] = np.maximum(lower[live], values - depths)
        pulls /= depths[:, None]
        axes = np.einsum("ck,ckd->cd", pulls, ellipsoids[live])
        steps.append((live, slopes, axes / depths[:, None]))
        centres[live] -= axes / (size + 1)
        squeeze = (swell - size / (size + 1)) * pulls[:, :, None] * axes[:, None]
        ellipsoids[live] = swell * ellipsoids[live] - squeeze
        live = live[lower[live] < upper[live] * (1 - gap / 2)]
    means, totals = np.zeros_like(x), np.zeros(len(x))
    for step, (live, slopes, duals) in reversed([*enumerate(steps)]):
        weights = np.maximum(-np.einsum("cd,cd->c", means[live], duals), decisive[live] == step)
        means[live] += weights[:, None] * slopes
        totals[live] += weights
    heights = np.einsum("cd,cd->c", means, x)
    floors = (heights - norms(means - heights[:, None] * x) * reaches) / totals
    if not (floors >= upper * (1 - gap)).all():
        raise UndecidedError(
            "the support function did not converge; the body is too thin for floats"
        )
    return points


def _by_climbing(shape: Shape, x: Array) -> Array:
    """A heuristic: the best of some thousands of boundary points, improved locally."""
    _, points = finite_support(shape.survey, x)
    for part in chunks(len(x), 2000):

        def heights(clouds: Array, which: Indices, x: Array = x[part]) -> Array:
            return np.einsum("ckd,cd->ck", clouds, x[which]) / shape.gauge_at(clouds)

        directions, _ = climb_each(
            heights, unit(points[part]), spacing(shape.dim, len(shape.survey)), flat=1e-12
        )
        points[part] = directions * shape.radial(directions)[:, None]
    return points


def support_of(shape: Shape) -> Support:
    """The shape's own formula, or else a search. Only a search by tangent planes has a bound."""
    if support := shape.support:
        return support
    planes, noise = shape.tangents, math.inf
    if planes:
        noise = 2 * _cut_gap(shape) + planes.noise + shape.point_noise

    def at(x: Array) -> tuple[Array, Array]:
        if planes and noise < MOST_NOISE:
            parts = chunks(len(x), 2**17 // shape.dim**3)  # the steps are stored
            points = np.vstack([_by_cuts(shape, planes, x[part]) for part in parts])
        else:
            points = _by_climbing(shape, x)
        return np.einsum("ij,ij->i", points, x), points

    values = _VALUES_BY_CUTS if planes else _VALUES_BY_CLIMBING
    return Support(at, noise, values * shape.dim**2 * shape.cost)
