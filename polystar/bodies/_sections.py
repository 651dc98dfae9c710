"""Bounds on the volumes of central slices, from values of the radial function alone."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from .._common.arrays import EPS, Array
from .._common.recurrence import sphere_area
from .._common.rounding import ARITHMETIC, LENIENCE, compounded
from .._common.threads import chunks
from .._search import tangents
from ..errors import ContradictionError
from ..sphere import _rounding
from ..sphere._quadrature import on_frames, product_sums
from ..sphere._rules import ProductRule, largest_count

if TYPE_CHECKING:
    from ._body import Body


def _convex_areas(gauges: Array, step: float, noise: float) -> tuple[Array, Array]:
    """The inscribed polygon, and the outer one that is made by prolonging its sides.

    Let e_i = g_(i−1) + g_(i+1) − 2 g_i cos Δ >= 0 measure the turn at node u_i. Then at
    a u_i + b u_(i+1) the gauge is below that of the side by at most min(b e_i, a e_(i+1)), so the
    outer polygon's apex is where (a, b) = (e_i, e_(i+1)). It grows as the turns grow, and as the
    gauges shrink, so each is moved that way by its error.
    """
    sizes = np.roll(gauges, 1, axis=1) + np.roll(gauges, -1, axis=1) + 2 * gauges
    turns = sizes - (2 + 2 * math.cos(step)) * gauges
    if (inward := -float((turns / sizes).min())) > noise + LENIENCE:
        raise ContradictionError(
            "the body is declared convex, but one of its slices has a dent; pass convex=False"
        )
    noise = max(noise, 2 * inward)  # the user's function may be noisier than was assumed
    turns, gauges = turns + noise * (1 + noise) * sizes, gauges / (1 + noise)
    following = np.roll(gauges, -1, axis=1)
    next_turns = np.roll(turns, -1, axis=1)
    triangles = math.sin(step) / (2 * gauges * following)
    dip = turns * next_turns / (turns * gauges + next_turns * following)
    growth = np.divide(1, 1 - dip, out=np.full_like(dip, np.inf), where=dip < 1)
    return triangles.sum(axis=1) / (1 + noise) ** 4, (triangles * growth).sum(axis=1)


def _lipschitz_areas(gauges: Array, step: float, log: float, noise: float) -> tuple[Array, Array]:
    """At an angle s from a node, ρ² is within a factor exp(2 s log) of its value there."""
    sums, reach = (gauges**-2).sum(axis=1) * step / 2, log * step + 1e-300
    growth = math.expm1(reach) / reach if reach < 100 else math.inf
    slack = (1 + noise) ** 2
    return sums * -math.expm1(-reach) / reach / slack, sums * growth * slack


def _plane_brackets(body: Body, frames: Array, count: int) -> tuple[Array, Array]:
    share, noise = 2 if body._symmetric else 1, body._point_noise
    step = 2 * math.pi / (share * count)
    circle = np.stack([np.cos(step * np.arange(count)), np.sin(step * np.arange(count))], axis=1)
    lower, upper = np.empty(len(frames)), np.empty(len(frames))
    for part in chunks(len(frames), 2**15 // count):
        gauges = on_frames(body._gauge, circle, frames[part])
        if body._convex:
            lower[part], upper[part] = _convex_areas(gauges, step, noise)
        else:
            lower[part], upper[part] = _lipschitz_areas(gauges, step, body._regularity.log, noise)
    return share * lower, share * upper


def brackets(body: Body, normals: Array, nodes: int) -> tuple[Array, Array]:
    """Lower and upper bounds on each slice. A sum of k positive terms is good to k u."""
    dim, frames, noise = body.dim, tangents(normals), body._point_noise
    if noise == math.inf:
        return np.zeros(len(normals)), np.full(len(normals), np.inf)
    if dim == 2:
        lengths = on_frames(body._radial, np.array([[1.0], [-1.0]]), frames).sum(axis=1)
        return lengths / (1 + noise), lengths * (1 + noise)
    if dim == 3:
        lower, upper = _plane_brackets(body, frames, nodes := max(nodes, 8))
        return lower * (1 - ARITHMETIC - nodes * EPS), upper * (1 + ARITHMETIC + nodes * EPS)
    # A positive rule's sum is the integral of Algorithm 2's output, so it shares its error bound.
    count, known = largest_count(dim - 1, nodes), body._regularity
    sums = product_sums(lambda x: body._radial(x) ** (dim - 1), frames, count) / (dim - 1)
    angle = ProductRule(dim - 1, count)._mean_angle(2 * count - 2)
    slack = compounded(noise, dim - 1) + _rounding.weight_error(dim - 1, count) + nodes * EPS
    with np.errstate(over="ignore"):
        steepness = np.float64(known.outer) ** (dim - 2) * known.radial * (1 + dim * ARITHMETIC)
    errors = sphere_area(dim - 1) * steepness * angle + 2 * slack * sums
    return np.maximum(sums - errors, 0), sums + errors
