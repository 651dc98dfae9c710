"""Bounds of first order on a polytope's central slices, from the range of each vertex's height.

Theorem. A plane through the origin cuts the cone over a simplex in the volume |det| D/(n − 1)!. By
de Boor's recurrence, D = (P_i − P_k)/(t_k − t_i) for any two corners i and k with heights t_i <
t_k. Here P_i is the share of the face opposite corner i that lies above the plane, which grows with
every height. So ranges of the heights bound D on both sides.

This does not depend on how near the origin is to the boundary. The functions take the least and the
greatest heights over a cell, indexed [corner, simplex].
"""

from itertools import permutations

import numpy as np

from ..._common.arrays import EPS, Array


def _share_above(heights: Array) -> Array:
    """From sorted heights. The terms are positive, and each level adds 5 u."""
    shares = (heights > 0).astype(float)
    for step in range(1, len(heights)):
        low, high = np.maximum(-heights[:-step], 0), np.maximum(heights[step:], 0)
        shares = (high * shares[1:] + low * shares[:-1]) / np.maximum(low + high, 1e-300)
    return shares[0]


def density_range(lowest: Array, highest: Array) -> tuple[Array, Array]:
    """Lower and upper bounds on D, with i the lowest corner and k the highest.

    The j-th lowest height lies between the j-th lowest of each end, so the ends are sorted apart.
    """
    lowest, highest, slack = (
        np.sort(lowest, axis=0),
        np.sort(highest, axis=0),
        8 * len(lowest) * EPS,
    )
    least = _share_above(lowest[1:]) * (1 - slack) - _share_above(highest[:-1]) * (1 + slack)
    most = _share_above(highest[1:]) * (1 + slack) - _share_above(lowest[:-1]) * (1 - slack)
    lower = np.maximum(least, 0) / np.maximum(highest[-1] - lowest[0], 1e-300)
    return lower, (most + 1e-300) / np.maximum(lowest[-1] - highest[0], 0)


def greatest_range_on_cut(lowest: Array, highest: Array) -> Array:
    """How far the height of a point can range, if some plane of the cell cuts the simplex there.

    The range is convex in the point, so it is greatest where an edge is cut. That point divides the
    edge in the ratio of the two ends' distances from the plane.
    """
    ranges, found = highest - lowest, np.zeros(lowest.shape[1])
    deepest, least_depth = np.maximum(-lowest, 0), np.maximum(-highest, 0)
    tallest, least_height = np.maximum(highest, 0), np.maximum(lowest, 0)
    for below, above in permutations(range(len(lowest)), 2):
        upper_share = deepest[below] / (deepest[below] + least_height[above])
        lower_share = tallest[above] / (tallest[above] + least_depth[below])
        mixed = upper_share * ranges[above] + lower_share * ranges[below]
        on_edge = np.fmin(mixed, np.maximum(ranges[above], ranges[below]))
        found = np.maximum(found, on_edge * ((lowest[below] <= 0) & (highest[above] >= 0)))
    return found
