"""Bounds on the area of one slice in R³, from the gauge at equal angles in its plane.

Theorem. If the body is convex, the slice holds the polygon through those boundary points, and lies
in the polygon that is made by prolonging its sides. If instead log ρ has a Lipschitz constant L,
then at an angle s from a node ρ² is within a factor exp(2 s L) of its value there.
"""

import math

import numpy as np

from ..._common.arrays import EPS, Array
from ..._common.rounding import ARITHMETIC, LENIENCE
from ..._common.threads import chunks
from ..._shapes import Shape
from ...errors import ContradictionError
from ...sphere import on_frames


def _convex_areas(gauges: Array, step: float, noise: float) -> tuple[Array, Array]:
    """The inscribed polygon, and the outer one that is made by prolonging its sides.

    Let e_i = g_(i−1) + g_(i+1) − 2 g_i cos Δ >= 0 measure the turn at node u_i. Then at
    a u_i + b u_(i+1) the gauge is below that of the side by at most min(b e_i, a e_(i+1)), so the
    outer polygon's apex is where (a, b) = (e_i, e_(i+1)). It grows as the turns grow, and as the
    gauges shrink, so each is moved that way by its error.
    """
    padded = np.hstack([gauges[:, -1:], gauges, gauges[:, :2]])
    gauges = padded[:, 1:-1]  # with the first one again at the end
    sizes = padded[:, :-2] + padded[:, 2:] + 2 * gauges
    turns = sizes - (2 + 2 * math.cos(step)) * gauges
    if (inward := -float((turns / sizes).min())) > noise + LENIENCE:
        raise ContradictionError(
            "the body is declared convex, but one of its slices has a dent; do not declare it so"
        )
    noise = max(noise, 2 * inward)  # the user's function may be noisier than was assumed
    turns += noise * (1 + noise) * sizes
    weights = turns * gauges
    depths = 1 - (1 + noise) * turns[:, :-1] * turns[:, 1:] / (weights[:, :-1] + weights[:, 1:])
    triangles = math.sin(step) / 2 / (gauges[:, :-1] * gauges[:, 1:])
    outer = np.where(
        depths.min(axis=1) > 0, (triangles / np.maximum(depths, EPS**2)).sum(axis=1), np.inf
    )
    return triangles.sum(axis=1) / (1 + noise) ** 2, outer * (1 + noise) ** 2


def _lipschitz_areas(gauges: Array, step: float, log: float, noise: float) -> tuple[Array, Array]:
    sums, reach = (gauges**-2).sum(axis=1) * step / 2, log * step + 1e-300
    growth = math.expm1(reach) / reach if reach < 100 else math.inf
    slack = (1 + noise) ** 2
    return sums * -math.expm1(-reach) / reach / slack, sums * growth * slack


def polygon_brackets(shape: Shape, frames: Array, count: int) -> tuple[Array, Array]:
    """A sum of k positive terms is good to k u."""
    share, noise = 2 if shape.symmetric else 1, shape.point_noise
    step = 2 * math.pi / (share * count)
    circle = np.stack([np.cos(step * np.arange(count)), np.sin(step * np.arange(count))], axis=1)
    lower, upper = np.empty(len(frames)), np.empty(len(frames))
    for part in chunks(len(frames), 2**13 // count):
        gauges = on_frames(shape.gauge, circle, frames[part])
        if shape.convex:
            lower[part], upper[part] = _convex_areas(gauges, step, noise)
        else:
            lower[part], upper[part] = _lipschitz_areas(gauges, step, shape.regularity.log, noise)
    slack = ARITHMETIC + count * EPS
    return share * lower * (1 - slack), share * upper * (1 + slack)
