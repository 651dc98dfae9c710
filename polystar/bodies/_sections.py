"""Bounds on the volumes of central slices, from values of the radial function alone."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from .._checks import Array
from .._recurrence import sphere_area
from ..sphere import _filter
from ..sphere._cells import tangents
from ..sphere._quadrature import on_frames, product_sums
from ..sphere._rules import largest_count
from ..sphere._threads import chunks

if TYPE_CHECKING:
    from ._body import Body


def _convex_areas(gauges: Array, step: float, noise: float) -> tuple[Array, Array]:
    """The inscribed polygon, and the outer one that is made by prolonging its sides.

    Let e_i = g_(i−1) + g_(i+1) − 2 g_i cos Δ >= 0 measure the turn at node u_i. Then at
    a u_i + b u_(i+1) the gauge is below that of the side by at most min(b e_i, a e_(i+1)), so the
    outer polygon's apex is where (a, b) = (e_i, e_(i+1)).
    """
    following = np.roll(gauges, -1, axis=1)
    turns = np.roll(gauges, 1, axis=1) + following - 2 * math.cos(step) * gauges
    turns = np.maximum(turns, 0) + 8 * noise * gauges
    next_turns = np.roll(turns, -1, axis=1)
    triangles = math.sin(step) / (2 * gauges * following)
    dip = turns * next_turns / (turns * gauges + next_turns * following)
    growth = np.divide(1, 1 - dip, out=np.full_like(dip, np.inf), where=dip < 1)
    return triangles.sum(axis=1), (triangles * growth).sum(axis=1)


def _lipschitz_areas(gauges: Array, step: float, log: float) -> tuple[Array, Array]:
    """At an angle s from a node, ρ² is within a factor exp(2 s log) of its value there."""
    sums, reach = (gauges**-2).sum(axis=1) * step / 2, log * step + 1e-300
    growth = math.expm1(reach) / reach if reach < 100 else math.inf
    return sums * -math.expm1(-reach) / reach, sums * growth


def _plane_brackets(body: Body, frames: Array, count: int) -> tuple[Array, Array]:
    share = 2 if body._symmetric else 1
    step = 2 * math.pi / (share * count)
    circle = np.stack([np.cos(step * np.arange(count)), np.sin(step * np.arange(count))], axis=1)
    lower, upper = np.empty(len(frames)), np.empty(len(frames))
    for part in chunks(len(frames), 2**15 // count):
        gauges = on_frames(body._gauge, circle, frames[part])
        if body._convex:
            lower[part], upper[part] = _convex_areas(gauges, step, body._noise)
        else:
            lower[part], upper[part] = _lipschitz_areas(gauges, step, body._regularity.log)
    return share * lower, share * upper


def brackets(body: Body, normals: Array, nodes: int) -> tuple[Array, Array]:
    """Lower and upper bounds on each slice, in dim 3 and up."""
    dim, frames = body.dim, tangents(normals)
    slack = 2 * dim * body._noise + 1e-14
    if not (body._trusted and ((dim == 3 and body._convex) or body._regularity.log < math.inf)):
        return np.zeros(len(normals)), np.full(len(normals), np.inf)
    if dim == 3:
        lower, upper = _plane_brackets(body, frames, max(nodes, 8))
        return lower * (1 - slack), upper * (1 + slack)
    # A positive rule's sum is the integral of Algorithm 2's output, so it shares its error bound.
    count, known = largest_count(dim - 1, nodes), body._regularity
    sums = product_sums(lambda x: body._radial(x) ** (dim - 1), frames, count) / (dim - 1)
    angle = _filter.mean_angle(_filter.root_gap(dim - 1, 2 * count - 2))
    errors = sphere_area(dim - 1) * known.outer ** (dim - 2) * known.radial * angle + slack * sums
    return np.maximum(sums - errors, 0), sums + errors
