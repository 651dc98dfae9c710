"""Lower bounds on the gauge over cells of the sphere."""

import math

import numpy as np

from .._common.arrays import EPS, Array, norms
from .._common.rounding import ARITHMETIC
from .._search import Cells, convex_floor
from ._shape import Polynomial, Shape


def gauge_floors(shape: Shape, cells: Cells) -> Array | None:
    """Values at each cell's corners whose multilinear interpolant is below γ on the cell."""
    if shape.polynomial and shape.trusted:
        return _by_curvature(shape, shape.polynomial, cells)
    if (noise := shape.point_noise) == math.inf:
        return None
    if shape.convex:
        middles, corners = shape.gauge_at(cells.centres), shape.gauge_at(cells.corners())
        return convex_floor(middles * (1 - noise), corners * (1 + noise))
    log, slack = shape.regularity.log, 1 - noise - shape.dim * ARITHMETIC  # for inner products
    least = shape.gauge(cells.directions) * np.exp(-log * cells.radii) * slack
    return least[:, None] * np.einsum("ckd,cd->ck", cells.corners(), cells.directions)


def _by_curvature(shape: Shape, form: Polynomial, cells: Cells) -> Array:
    """Interpolation overshoots by at most |half-widths|² (γ + γ'')/2.

    Normalising a corner turns it by u, and its length is off by (n/2 + 2) u. The overshoot is
    a product of positive bounds, with fewer than n + 12 roundings.
    """
    p, known = form.expansion, shape.regularity
    curvature = p.bend
    if form.function == "radial":
        curvature = (p.bend + 2 * known.radial * known.log) / known.inner / known.inner
    overshoot = (1 / known.inner + curvature) * norms(cells.halves) ** 2 / 2
    margin = EPS * (shape.dim + 12)
    corners = shape.gauge_at(cells.corners()) * (1 - shape.noise - margin - EPS * known.log)
    return corners - overshoot[:, None] * (1 + margin)
