"""The section of a convex body by any plane, seen from a point inside it. Nothing here is a
bound."""

from typing import NamedTuple

import numpy as np

from ..._common.arrays import EPS, Array, norms, unit
from ..._common.deadline import check_time
from ..._common.recurrence import sphere_area
from ..._common.threads import chunks
from ..._search import climb, scatter, spacing, tangents
from ..._shapes import Shape, support_of
from ...sphere import integrate_subspheres
from ._fans import fan_of

# All tuned. Steps of the secant method, rounds of centring, and rays for a rough volume:
_MOST_STEPS, _CENTRINGS, _ROUGH_RAYS = 120, 5, 48
_FLATTEST = 1e-3  # the least ratio of a section's axes


class Section(NamedTuple):
    """A point near the middle, and orthogonal axes in whose terms the section is about round."""

    apex: Array
    axes: Array


def gauges(shape: Shape, points: Array) -> Array:
    """γ at rows that may be zero."""
    values, nonzero = np.zeros(len(points)), norms(points) > 0
    if nonzero.any():
        values[nonzero] = shape.gauge_at(points[nonzero])
    return values


def _blur(shape: Shape) -> float:
    """How far from 1 the computed gauge of a boundary point is likely to be."""
    return shape.likely_noise + 8 * shape.dim * EPS


def exits(shape: Shape, apexes: Array, rays: Array, level: float, slack: float) -> Array:
    """The greatest t with γ(o + t a) = level, to within `slack` of that level; 0 if there is none.

    γ(o + t a) >= t γ(a) − γ(−o) gives a start outside. Since γ is convex, the secant method stays
    outside, and so is not misled by a flat part of the boundary along which the ray runs.
    """
    check_time()
    slopes = shape.gauge_at(rays)
    steps = (level + gauges(shape, -np.atleast_2d(apexes))) / slopes
    apexes, live = np.broadcast_to(apexes, rays.shape), np.arange(len(rays))
    excess = gauges(shape, apexes + steps[:, None] * rays) - level
    for _ in range(_MOST_STEPS):
        going = excess > slack
        stuck = going & ((slopes <= 0) | (steps[live] <= 0))
        steps[live[stuck]] = 0
        going &= ~stuck
        live, excess, slopes = live[going], excess[going], slopes[going]
        if not len(live):
            break
        check_time()
        moves = np.minimum(excess / slopes, steps[live])
        steps[live] -= moves
        found = gauges(shape, apexes[live] + steps[live, None] * rays[live]) - level
        excess, slopes = found, (excess - found) / moves
    return steps


def inner_points(points: Array, normals: Array, levels: Array) -> Array:
    """Where each plane meets the line between the means of the points below it and above it. It
    is NaN if all the points are on one side."""
    is_above = (normals @ points.T > levels[:, None]).astype(float)
    counts, sums = is_above.sum(axis=1, keepdims=True), is_above @ points
    with np.errstate(all="ignore"):
        above, below = sums / counts, (points.sum(axis=0) - sums) / (len(points) - counts)
        high, low = (above * normals).sum(axis=1), (below * normals).sum(axis=1)
        return below + ((levels - low) / (high - low))[:, None] * (above - below)


def _highest_point(shape: Shape, normal: Array) -> Array:
    _, points = support_of(shape).at(normal[None])
    if points is None:
        start = unit(shape.survey[[(shape.survey @ normal).argmax()]])
        step = spacing(shape.dim, len(shape.survey))
        directions, _ = climb(lambda x: x @ normal * shape.radial(x), start, step)
        points = directions * shape.radial(directions)[:, None]
    return points[0]


def section_of(shape: Shape, normal: Array, offset: float) -> Section | None:
    """None if the plane misses the body. One that touches it, to within rounding, does not."""
    normal, offset, blur = normal * (-1 if offset < 0 else 1), abs(offset), _blur(shape)
    above = shape.survey[shape.survey @ normal * (1 + blur) > offset]
    top = above.mean(axis=0) if len(above) else _highest_point(shape, normal)
    if top @ normal * (1 + blur) < offset:
        return None
    basis, size = tangents(normal[None])[0], shape.dim - 1
    middle, axes = basis @ top * (offset / (top @ normal)), np.eye(size)
    directions = np.vstack([np.eye(size), scatter(size, 16 * size)])
    directions = np.vstack([directions, -directions])
    for _ in range(_CENTRINGS):
        rays = directions @ axes
        steps = exits(shape, offset * normal + middle @ basis, rays @ basis, 1 + 2 * blur, blur)
        if not steps.any():
            break
        ends = steps[:, None] * rays
        middle = middle + ends.mean(axis=0)
        _, spreads, turn = np.linalg.svd(ends - ends.mean(axis=0), full_matrices=False)
        axes = np.maximum(spreads / spreads[0], _FLATTEST)[:, None] * turn
    return Section(offset * normal + middle @ basis, axes @ basis)


def section_volume(shape: Shape, section: Section, nodes: float) -> tuple[float, float]:
    """The volume by quadrature in polar coordinates, and an estimate of its error.

    The body is taken as closed, and so is enlarged by its rounding. The error includes the change
    when it is shrunk instead, which is everything for a plane that holds a flat part.
    """
    size, blur = shape.dim - 1, _blur(shape)

    def powers(directions: Array, level: float = 1 + 2 * blur) -> Array:
        return exits(shape, section.apex, directions @ section.axes, level, blur) ** size

    directions = scatter(size, _ROUGH_RAYS)
    outer, inner = powers(directions).sum(), powers(directions, 1 - 2 * blur).sum()
    if not outer:
        return 0.0, 0.0
    doubt = abs(1 - inner / outer)
    tolerance = min(max(1e-13 if size <= 2 else 1e-10, doubt / 10), 1e-10)
    (total,), (error,) = integrate_subspheres(
        lambda x: powers(x) + 1e-30 * outer, np.eye(size)[None], tolerance, nodes
    )
    scale = norms(section.axes).prod() / size
    return float(total * scale), float((error + 2 * doubt * total) * scale)


def rough_volumes(shape: Shape, normals: Array, offsets: Array) -> Array:
    """From a few rays each. A plane that cuts off none of the body's survey gets 0."""
    size, values = shape.dim - 1, np.zeros(len(normals))
    if size == 3:
        fan = fan_of(size, 4 * _ROUGH_RAYS)
        directions, weights = fan.centres, fan.volumes / norms(fan.rays)[fan.cones].prod(axis=0)
    else:
        directions = fan_of(size, _ROUGH_RAYS).centres if size < 3 else scatter(size, 50 * size)
        weights = np.ones(len(directions))
    for part in chunks(len(normals), 2**14 // len(directions)):
        apexes = inner_points(shape.survey, normals[part], offsets[part])
        if (cut := np.isfinite(apexes).all(axis=1)).any():
            rays = (directions @ tangents(normals[part][cut])).reshape(-1, shape.dim)
            starts = np.repeat(apexes[cut], len(directions), axis=0)
            steps = exits(shape, starts, rays, 1.0, max(_blur(shape), 1e-12))
            values[part][cut] = steps.reshape(-1, len(directions)) ** size @ weights
    return values * sphere_area(size) / size / weights.sum()
