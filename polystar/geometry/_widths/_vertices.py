"""The diameter of a body whose boundary is flat.

Theorem. Distance is convex, so a longest chord joins two vertices.
"""

import numpy as np

from ..._common.arrays import EPS, Array, Indices, norms
from ..._common.threads import chunks
from ..._shapes import Boundary
from ...results import Extremum


def farthest(points: Array, queries: Array) -> Indices:
    """For each query, the point farthest from it, to within `distance_error`.

    With |w| <= R, that w is the nearest to (−v, 0) of the lifted points (w, √(2R² − 2|w|²)).
    """
    from scipy.spatial import KDTree

    middle, found = (points.min(axis=0) + points.max(axis=0)) / 2, np.empty(len(queries), np.intp)
    squares = norms(points - middle) ** 2
    tree = KDTree(np.column_stack([points - middle, np.sqrt(2 * (squares.max() - squares))]))
    for part in chunks(len(queries), 2**26 // len(points)):
        found[part] = tree.query(np.pad(middle - queries[part], ((0, 0), (0, 1))))[1]
    return found


def distance_error(dim: int) -> float:
    """Relative to the longest chord D. Squares up to 6 R² <= 1.5 n D² are good to (n + 4) u."""
    return 2 * dim * (dim + 4) * EPS


def longest_chord(points: Array) -> Array:
    """The longest difference of two points."""
    ends = points[:1]
    for _ in range(3):
        start, ends = ends, points[[norms(points - ends).argmax()]]
    reaches = norms(points - (start + ends) / 2)
    points = points[reaches + reaches.max() >= norms(start - ends)[0] * (1 - 1e-12)]
    chords = points - points[farthest(points, points)]
    return chords[norms(chords).argmax()]


def diameter_of_vertices(boundary: Boundary, noise: float) -> Extremum:
    length = float(norms(chord := longest_chord(boundary.vertices)))
    error = (noise + distance_error(len(chord))) * length
    return Extremum(length, chord / length, length - error, length + error, "bounded")
