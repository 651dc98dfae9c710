"""A bound on the largest slice of a convex body, in any dimension.

Theorem. A convex body holds a double cone on each slice, whose height is the body's width across
that slice. So slice × width <= n × volume.
"""

import math

from ..._common.rounding import above
from ..._shapes import Shape


def double_cone_bound(shape: Shape, width: float) -> float:
    """`width` is a lower bound on the least width."""
    if (volume := shape.volume).rigor == "estimated" or width <= 0:
        return math.inf
    return above(shape.dim * (float(volume) + volume.error) / width)
