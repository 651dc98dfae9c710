"""Volume and centroid by a recursion over faces, in which each face is measured once.

A face F of dimension k is the union of the pyramids from its first vertex v over those of its
facets G that miss v. To avoid square roots, F is measured by its shadow on the k coordinates that
stay free when its equations are in echelon form; these depend on F alone. If G has the inequality
a·x ≤ b in those coordinates, and a_p is the first nonzero entry, G loses the coordinate p, and

    shadow(F) = Σ_G (b − a·v) / |a_p| · shadow(G) / k.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence

from ..._common.limits import Limit
from ._field import ONE, ZERO, Number, Row
from ._incidence import everything, facets_of, members
from ._linear import absolute_determinant, dot, eliminated, minus, pivot_of


class Pyramids:
    """A polytope cut into pyramids, their bases into pyramids, and so on down to simplices.

    `vertices_on` and `inequalities` must include the facets. With `plane`, an equation that all
    the vertices satisfy, the volume is that of the shadow along its first nonzero coordinate.
    """

    def __init__(
        self,
        vertices: Sequence[Row],
        vertices_on: Sequence[int],
        inequalities: Sequence[Row],
        plane: Row | None = None,
    ) -> None:
        self._vertices = vertices
        self._shadows: dict[int, Number] = {}
        self._pyramids: dict[int, list[tuple[int, Number]]] = {}  # a face's bases and volumes
        self._whole = everything(len(vertices))
        free, facets = list(range(len(vertices[0]))), dict(zip(vertices_on, inequalities))
        if plane is None:
            self.volume = self._sum_of_pyramids(self._whole, free, facets)
        else:
            self.volume = self._shadow(self._whole, plane, free, facets)
        self._dim = len(free) - (plane is not None)

    def _shadow(self, face: int, equation: Row, free: list[int], others: dict[int, Row]) -> Number:
        """Of the face that `equation` cuts from one with these free coordinates and facets."""
        if face in self._shadows:
            return self._shadows[face]
        Limit.FACES.check(len(self._shadows) + 1, "the exact volume", "Use a simpler polytope")
        pivot = pivot_of(equation)
        free = [i for i in free if i != pivot]
        if face.bit_count() == len(free) + 1:
            first, *rest = (tuple([self._vertices[v][i] for i in free]) for v in members(face))
            edges = [minus(corner, first) for corner in rest]
            shadow = absolute_determinant(edges) / math.factorial(len(free))
        else:
            rows = list(others.values())
            facets = {
                facet: eliminated(rows[i], equation, pivot)
                for facet, i in facets_of(face, others).items()
            }
            shadow = self._sum_of_pyramids(face, free, facets)
        self._shadows[face] = shadow
        return shadow

    def _sum_of_pyramids(self, face: int, free: list[int], facets: dict[int, Row]) -> Number:
        apex, pyramids = next(members(face)), []
        for base, row in facets.items():
            if not base >> apex & 1:
                height = (row[-1] - dot(row, self._vertices[apex])) / abs(row[pivot_of(row)])
                pyramids.append((base, height * self._shadow(base, row, free, facets) / len(free)))
        self._pyramids[face] = pyramids
        return sum((volume for _, volume in pyramids), ZERO)

    def centroid(self) -> Row:
        """Pass a unit mass down to the vertices, one dimension at a time.

        A pyramid of dimension k balances as if 1/(k + 1) of its mass were at the apex and the rest
        spread over the base; a simplex, as if its mass were shared among its vertices.
        """
        at_vertex = [ZERO] * len(self._vertices)
        masses = {self._whole: ONE}
        for dim in range(self._dim, 0, -1):
            passed: dict[int, Number] = defaultdict(int)
            for face, mass in masses.items():
                pyramids = self._pyramids.get(face, [])
                for vertex in [next(members(face))] if pyramids else members(face):
                    at_vertex[vertex] += mass / (dim + 1)
                total = sum(volume for _, volume in pyramids)
                for base, volume in pyramids:
                    passed[base] += mass * dim / (dim + 1) * volume / total
            masses = passed
        return tuple(dot(tuple(at_vertex), column) for column in zip(*self._vertices))
