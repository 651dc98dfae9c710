"""The squares of a polytope's width and diameter, which lie in its field."""

from __future__ import annotations

from ..._common.limits import Limit
from ._field import ZERO, Number, Row
from ._geometry import Geometry
from ._hull import hull_of_points
from ._linear import dot, mean, minus, plus, scaled


def _squared_length(vector: Row) -> Number:
    return dot(vector, vector)


def _squared_distance_to_boundary(polytope: Geometry, point: Row) -> Number:
    slacks = ((facet[-1] - dot(facet, point), facet[:-1]) for facet in polytope.facets)
    return min(slack * slack / _squared_length(normal) for slack, normal in slacks)


def squared_width(polytope: Geometry) -> Number:
    """The width is the distance from the origin to the boundary of P − P."""
    vertices, centre = polytope.vertices, mean(polytope.vertices)
    # A point reflection reverses the lexicographic order. If one preserves P, then P − P is 2P.
    if all(plus(v, w) == scaled(centre, 2) for v, w in zip(vertices, reversed(vertices))):
        return 4 * _squared_distance_to_boundary(polytope, centre)
    size = len(vertices) ** 2 * polytope.dim
    Limit.ENTRIES.check(size, "the exact width", "Use polystar.width, which works in floats")
    differences = hull_of_points([minus(v, w) for v in vertices for w in vertices])
    return _squared_distance_to_boundary(differences, (ZERO,) * polytope.dim)


def squared_diameter(polytope: Geometry) -> Number:
    """The diameter is between two vertices. Far ones go first, as |v − w|² ≤ 2|v|² + 2|w|²."""
    centre = mean(polytope.vertices)
    centred = (minus(vertex, centre) for vertex in polytope.vertices)
    far_first = sorted(((_squared_length(v), v) for v in centred), reverse=True)
    best = ZERO
    for i, (square, vertex) in enumerate(far_first):
        for other_square, other in far_first[:i]:
            if not 2 * (square + other_square) > best:
                break
            best = max(best, square + other_square - 2 * dot(vertex, other))
    return best
