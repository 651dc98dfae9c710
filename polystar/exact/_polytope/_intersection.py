"""The radial function ρ(x) = vol(P ∩ x⊥)/|x| of a polytope's intersection body.

Tile the cone of the edges at a vertex v by simplicial cones, with edges e_1, …, e_n that point
towards v. By the formula of Brion and Lawrence, the part of P where ⟨x, y⟩ ≥ t has the volume
Σ_v (⟨x, v⟩ − t)₊^n L_v(x)/n!, where L_v(x) = Σ_cones |det(e_1, …, e_n)| / Π ⟨x, e_i⟩. Its
derivative at t = 0 gives

    ρ(x) = Σ_(v : ⟨x, v⟩ > 0) ⟨x, v⟩^(n−1) L_v(x) / (n − 1)!.

So ρ is one rational function on each of the open cones into which the planes v⊥ cut the space.
Only the poles of the edges that cross x⊥ survive in the sum, and none of them is in that cone.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import sympy

from ..._common.limits import Limit
from ...errors import InputError
from ._cones import cone_of
from ._field import ONE, Row, field_of, sign
from ._geometry import Geometry, row_text
from ._incidence import everything, members, set_of, triangulation
from ._linear import absolute_determinant, dot, minus, monic, primitive, scaled
from ._quotients import Quotient, Quotients, check_terms, count_terms, linear_form

Piece = tuple[tuple[sympy.StrictGreaterThan, ...], sympy.Expr]


class _VertexSum:
    """The sum above. A cone is named by the set of the vertices v with ⟨x, v⟩ > 0 in it."""

    def __init__(self, polytope: Geometry) -> None:
        polytope.require_origin_inside("the intersection body")
        self.polytope, vertices = polytope, polytope.vertices
        self.quotients = Quotients(polytope.dim, field_of(vertices))
        self._terms: dict[int, Quotient] = {}
        self._edges = [
            {j: monic(minus(vertex, vertices[j])) for j in polytope.neighbours(i)}
            for i, vertex in enumerate(vertices)
        ]

    def size(self, above: int) -> int:
        """The most terms that the numerator can have; ρ is homogeneous of degree −1."""
        edges = (edge for i in members(above) for edge in self._edges[i].items())
        poles = {direction for end, direction in edges if not above >> end & 1}
        return count_terms(len(poles) - 1, self.polytope.dim)

    def term(self, index: int) -> Quotient:
        if index not in self._terms:
            vertices, dim = self.polytope.vertices, self.polytope.dim
            vertex, ends = vertices[index], set_of(self._edges[index])
            walls = [self.polytope.vertices_on[i] for i in members(self.polytope.facets_at[index])]
            cones = (
                [minus(vertex, vertices[end]) for end in members(simplex)]
                for simplex in triangulation(ends, dim - 1, walls)
            )
            total = self.quotients.sum(
                self.quotients.over(absolute_determinant(edges) / math.factorial(dim - 1), edges)
                for edges in cones
            )
            # The origin is inside, so no edge at a vertex is parallel to that vertex.
            self._terms[index] = self.quotients.times(total, [vertex] * (dim - 1))
        return self._terms[index]

    def around(self, normal: Row) -> Quotient:
        """Adding from the top down makes each partial sum as simple as a parallel slice."""
        heights = [dot(normal, vertex) for vertex in self.polytope.vertices]
        above = [i for i, height in enumerate(heights) if height > 0]
        check_terms(self.size(set_of(above)))
        return self.quotients.sum(map(self.term, sorted(above, key=lambda i: -heights[i])))

    def moved(self, function: Quotient, old: int, new: int) -> Quotient:
        """The function on the cone `new`, from that on the cone `old`."""
        gained, lost = map(self.term, members(new & ~old)), map(self.term, members(old & ~new))
        return self.quotients.sum([function, *gained, *(-term for term in lost)])


def slice_function(
    polytope: Geometry, normal: Row, variables: Sequence[sympy.Symbol]
) -> sympy.Expr:
    formula = _VertexSum(polytope)
    for vertex in polytope.vertices:
        if not dot(normal, vertex):
            raise InputError(
                f"the plane with normal {row_text(normal)} passes through the vertex "
                f"{row_text(vertex)}, so the normal lies between pieces of the intersection body. "
                "Move it a little to choose a piece, or use slice_volume"
            )
    return formula.quotients.to_sympy(formula.around(normal), variables)


def _generic_normal(vertices: Sequence[Row]) -> Row:
    """A point (1, t, t², …) on none of the planes v⊥, each of which has fewer than n of them."""
    t = ONE
    while True:
        normal = tuple(t**i for i in range(len(vertices[0])))
        if all(dot(normal, vertex) for vertex in vertices):
            return normal
        t += 1


def _cones(vertices: Sequence[Row], start: int) -> Iterator[tuple[int, int, list[Row]]]:
    """Walk from cone to cone through walls. Yields each, the one it was reached from, its walls."""
    on_line: dict[Row, int] = {}
    for i, vertex in enumerate(vertices):
        line = monic(vertex)
        on_line[line] = on_line.get(line, 0) | 1 << i
    # Schläfli's count of the cones of planes in general position.
    most = 2 * sum(math.comb(len(on_line) - 1, i) for i in range(len(vertices[0])))
    Limit.PIECES.check(most, "the exact intersection body", "Use slice_function for single pieces")

    flips = list(on_line.values())
    leaders = [next(members(flip)) for flip in flips]
    queue, seen = [(start, start)], {start}
    for above, previous in queue:
        rows = [scaled(vertices[i], ONE if above >> i & 1 else -ONE) for i in leaders]
        walls = cone_of(rows).facets()
        yield above, previous, sorted((primitive(rows[i]) for i in walls), reverse=True)
        for beyond in (above ^ flips[i] for i in walls):
            if beyond not in seen:
                seen.add(beyond)
                queue.append((beyond, above))


def pieces(polytope: Geometry, variables: Sequence[sympy.Symbol]) -> tuple[Piece, ...]:
    formula, normal = _VertexSum(polytope), _generic_normal(polytope.vertices)
    start = set_of(i for i, v in enumerate(polytope.vertices) if sign(dot(normal, v)) > 0)
    cones, size = [], 0
    for cone in _cones(polytope.vertices, start):
        cones.append(cone)
        check_terms(size := size + formula.size(cone[0]))

    functions = {start: formula.around(normal)}
    expressions: dict[int, sympy.Expr] = {}
    found = []
    for above, previous, walls in cones:
        functions[above] = formula.moved(functions[previous], previous, above)
        opposite = above ^ everything(len(polytope.vertices))
        if opposite in expressions:  # ρ is even, and each rational function is odd
            expressions[above] = -expressions[opposite]
        else:
            expressions[above] = formula.quotients.to_sympy(functions[above], variables)
        forms = (linear_form(wall, variables) for wall in walls)
        inequalities = tuple(sympy.StrictGreaterThan(form, 0, evaluate=False) for form in forms)
        found.append((inequalities, expressions[above]))
    return tuple(found)
