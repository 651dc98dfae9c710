"""Finding the mirrors of a set of points. This only proposes them, and other code checks them.

A reflection moves at least one point p of any basis, to a point q of the same length, and then its
mirror has the normal p − q. These candidates are tried on a few points. Only the walls of one
chamber, whose reflections generate the group, are tried on all the points.
"""

from typing import Any

import numpy as np

from ..._common.arrays import Array, norms, unit
from ..._common.deadline import check_time

# All tuned.
_PROBES = 12  # points that every candidate must pass
_MOST_REPAIRS = 20  # times that a point which refutes a wall is made a probe
_APART = 30  # the least distance from a point to its image that shows a mirror, in tolerances
_OBTUSE = 1e-2  # the greatest cosine between the normals of two walls


def reflected(points: Array, normals: Array) -> Array:
    """In the mirrors with these unit normals. Either argument may be a single vector."""
    return points - 2 * (points * normals).sum(axis=-1, keepdims=True) * normals


def _basis(points: Array) -> list[int]:
    """Points that are far from dependent, so that each reflection moves one of them well."""
    rest, chosen = points, []
    for _ in range(points.shape[1]):
        chosen.append(int(norms(rest).argmax()))
        axis = unit(rest[chosen[-1]])
        rest = rest - np.outer(rest @ axis, axis)
    return chosen


def _candidates(points: Array, tolerance: float) -> Array:
    """Normals p − q. A mirror also keeps the length of each point's image under the matrix of
    second moments, which tells apart most points of a sphere."""
    moments = points.T @ points / len(points)
    marks = np.column_stack([norms(points), norms(points @ moments) / 3])
    steps = np.vstack(
        [
            points[i] - points[np.abs(marks - marks[i]).max(axis=1) <= tolerance]
            for i in _basis(points)
        ]
    )
    return unit(steps[norms(steps) > _APART * tolerance])


def _misses(tree: Any, images: Array, tolerance: float) -> Any:
    check_time()
    return tree.query(images, distance_upper_bound=tolerance)[0] > tolerance


def _walls(normals: Array) -> Array:
    """The mirrors that bound the chamber of a point in general position, with inward normals.

    Any other inward normal is a sum of the walls', with coefficients that are 0 or at least 1.
    So it makes an acute angle with the normal of some wall that is nearer to the point.
    """
    dim = normals.shape[1]
    heights = normals @ np.sin(np.arange(1, dim + 1) ** 2)
    rest = (normals * np.sign(heights)[:, None])[np.argsort(np.abs(heights))]
    walls: list[Array] = []
    while len(rest) and len(walls) < dim:
        walls.append(rest[0])
        rest = rest[1:][rest[1:] @ rest[0] < _OBTUSE]
    return np.reshape(walls, (-1, dim))


def simple_roots(points: Array, tolerance: float) -> Array:
    """Inward unit normals of the walls of a chamber; no rows if no mirror is found.

    The points must span the space. Each reflection takes every point to within `tolerance` of
    another, relative to the longest.
    """
    from scipy.spatial import KDTree

    points = points / norms(points).max()
    normals = _candidates(points, tolerance)
    if not len(normals):
        return normals
    tree, probes = KDTree(points), points[:: max(len(points) // _PROBES, 1)]
    for _ in range(_MOST_REPAIRS):
        for probe in probes:
            normals = normals[~_misses(tree, reflected(probe, normals), tolerance)]
        walls = _walls(normals)
        misses = (_misses(tree, reflected(points, wall), tolerance) for wall in walls)
        if not len(probes := points[[missed.argmax() for missed in misses if missed.any()]]):
            return walls
    return normals[:0]
