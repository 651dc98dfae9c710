"""The slice of a polytope by a plane. Its faces follow from the polytope's, with no new hull."""

from __future__ import annotations

import sympy

from ._field import Number, Row, sign, square_root
from ._geometry import Geometry
from ._incidence import members, set_of, transposed
from ._linear import dot, minus, pivot_of, scaled
from ._volume import Pyramids


def slice_volume(polytope: Geometry, normal: Row, offset: Number) -> sympy.Expr:
    """The volume, in dimension n − 1, of the part on the plane ⟨normal, x⟩ = offset."""
    vertices, facets_at = polytope.vertices, polytope.facets_at
    heights = [dot(normal, vertex) - offset for vertex in vertices]
    sides = list(map(sign, heights))
    below, on, above = (set_of(i for i, s in enumerate(sides) if s == side) for side in (-1, 0, 1))
    if not (below and above) and on not in polytope.vertices_on:
        return sympy.S.Zero  # the plane misses the polytope, or touches less than a facet

    corners = [vertices[i] for i in members(on)]
    facets_at_corner = [facets_at[i] for i in members(on)]
    for low in members(below):
        for high in polytope.neighbours(low, among=above):
            share = heights[low] / (heights[high] - heights[low])
            edge = minus(vertices[high], vertices[low])
            corners.append(minus(vertices[low], scaled(edge, share)))
            facets_at_corner.append(facets_at[low] & facets_at[high])

    corners_on = transposed(facets_at_corner, len(polytope.facets))
    shadow = Pyramids(corners, corners_on, polytope.facets, plane=(*normal, offset)).volume
    return square_root(dot(normal, normal), times=shadow / abs(normal[pivot_of(normal)]))
