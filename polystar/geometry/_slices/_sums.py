"""Bounds on the volume of one slice above dim 3, from a positive rule in its plane.

Theorem. Let ρ <= R have Lipschitz constant κ. The rule's sum of ρ^(n−1)/(n − 1) is the integral of
Algorithm 2's output, and so is within |S'| R^(n−2) κ arccos λ of the slice.
"""

import numpy as np

from ..._common.arrays import EPS, Array
from ..._common.recurrence import sphere_area
from ..._common.rounding import ARITHMETIC, compounded
from ..._shapes import Shape
from ...sphere import ProductRule, largest_count, product_sums, weight_error


def sum_brackets(shape: Shape, frames: Array, nodes: int) -> tuple[Array, Array]:
    dim, noise = shape.dim, shape.point_noise
    count, known = largest_count(dim - 1, nodes), shape.regularity
    sums = product_sums(lambda x: shape.radial(x) ** (dim - 1), frames, count) / (dim - 1)
    angle = ProductRule(dim - 1, count).mean_angle(2 * count - 2)
    slack = compounded(noise, dim - 1) + weight_error(dim - 1, count) + nodes * EPS
    with np.errstate(over="ignore"):
        steepness = np.float64(known.outer) ** (dim - 2) * known.radial * (1 + dim * ARITHMETIC)
    errors = sphere_area(dim - 1) * steepness * angle + 2 * slack * sums
    return np.maximum(sums - errors, 0), sums + errors
