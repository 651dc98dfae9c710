"""Convex hulls around the origin, through Qhull, with a measure of what its rounding did."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._checks import Array, Indices, norms


@dataclass(frozen=True)
class Hull:
    """A triangulated boundary. No point is more than `fuzz` off the planes of its simplices."""

    simplices: Indices
    normals: Array  # unit and outward, one for each simplex
    distances: Array
    fuzz: float

    @property
    def relative_fuzz(self) -> float:
        return self.fuzz / float(self.distances.min())


def convex_hull(points: Array, *, joggle: bool = False) -> Hull:
    """Simplices of one facet share its plane exactly, unless the points had to be joggled.

    Only a joggled hull's simplices are sure to fit together from dim 4 up.
    """
    from scipy.spatial import ConvexHull, QhullError

    scale = 2.0 ** np.frexp(norms(points).max())[1]
    try:
        hull = ConvexHull(points / scale, qhull_options="QJ" if joggle else None)
    except QhullError:
        if joggle:
            raise
        return convex_hull(points, joggle=True)
    normals, distances = hull.equations[:, :-1], -hull.equations[:, -1] * scale
    misses = (np.einsum("ij,ij->i", points[corner], normals) for corner in hull.simplices.T)
    fuzz = max(float(np.abs(heights - distances).max()) for heights in misses)
    return Hull(hull.simplices.astype(np.intp), normals, distances, 2 * fuzz + 4e-15 * scale)
