"""Bounds on all the slices at once.

Theorem. If r <= ρ <= R, each slice is between the discs of radii r and R. And under a linear map,
each slice is one of the base's, times |det A|/|Aᵀx|. The upper bound holds off the centre too.
"""

import numpy as np

from ..._common.arrays import EPS
from ..._common.recurrence import sphere_area
from ..._common.rounding import above, below
from ..._shapes import Shape


def slice_range(shape: Shape) -> tuple[float, float]:
    if shape.preimage:
        (lower, upper), applied = slice_range(shape.preimage.base), shape.preimage.map
        ratio = applied.volume_ratio
        return below(lower * ratio / applied.greatest), above(upper * ratio / applied.least)
    radii, size = shape.regularity, shape.dim - 1
    disc, slack = sphere_area(size) / size, 1 + (shape.dim + 8) * EPS  # mostly for π^(n/2)
    with np.errstate(over="ignore"):
        least, greatest = np.array([radii.inner, radii.outer]) ** size * disc
    return float(least / slack) if least > 1e-290 else 0.0, float(greatest * slack)
