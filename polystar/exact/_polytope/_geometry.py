"""A polytope's two descriptions, and the operations that need no new hull."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from ..._common.checks import brief
from ...errors import InputError
from . import _input
from ._field import ONE, Row, sign, to_sympy
from ._incidence import everything, members, neighbours, set_of, transposed
from ._linear import dot, inverse, plus, primitive, scaled


def row_text(row: Row) -> str:
    numbers = map(to_sympy, row)
    return "(" + ", ".join(brief(int(x) if x.is_Integer else x) for x in numbers) + ")"


@dataclass(frozen=True, eq=False)
class Geometry:
    """A bounded polytope with an interior. All its numbers lie in one field."""

    vertices: tuple[Row, ...]
    facets: tuple[Row, ...]  # (a_1, …, a_n, b) means a·x ≤ b
    vertices_on: tuple[int, ...]  # for each facet, the set of its vertices

    @classmethod
    def in_standard_form(
        cls, vertices: Sequence[Row], facets: Iterable[Row], vertices_on: Iterable[int]
    ) -> Geometry:
        """With scaled facets and sorted rows, so that equal polytopes have equal descriptions."""
        order = sorted(range(len(vertices)), key=vertices.__getitem__)
        place = {old: new for new, old in enumerate(order)}
        renumbered = (set_of(place[i] for i in members(face)) for face in vertices_on)
        rows, faces = zip(*sorted(zip(map(primitive, facets), renumbered)))
        return cls(tuple(vertices[i] for i in order), rows, faces)

    @property
    def dim(self) -> int:
        return len(self.vertices[0])

    @cached_property
    def facets_at(self) -> list[int]:
        """For each vertex, the set of its facets."""
        return transposed(self.vertices_on, len(self.vertices))

    def neighbours(self, vertex: int, among: int | None = None) -> list[int]:
        """The vertices that an edge joins to this one."""
        whole = everything(len(self.vertices))
        others = (whole if among is None else among) & ~(1 << vertex)
        found = neighbours(vertex, others, self.dim + 1, self.facets_at, self.vertices_on, whole)
        return list(found)

    def joined_with(self, entries: Sequence[Sequence[Any]]) -> tuple[Geometry, list[Row]]:
        """This polytope and rows of the user's numbers, over one field."""
        rows, own = _input.to_numbers(entries, beside=self.vertices + self.facets)
        count = len(self.vertices)
        return Geometry(tuple(own[:count]), tuple(own[count:]), self.vertices_on), rows

    def require_origin_inside(self, job: str) -> None:
        lowest = min(self.facets, key=lambda facet: sign(facet[-1]))
        if (side := sign(lowest[-1])) <= 0:
            raise InputError(
                f"{job} needs the origin strictly inside the polytope, but it is "
                f"{'outside' if side else 'on the boundary'}: see the inequality "
                f"{row_text(lowest)}. Subtract the centroid from the vertices first"
            )

    def polar(self) -> Geometry:
        self.require_origin_inside("the polar")
        vertices = [scaled(facet[:-1], ONE / facet[-1]) for facet in self.facets]
        facets = [(*vertex, ONE) for vertex in self.vertices]
        return Geometry.in_standard_form(vertices, facets, self.facets_at)

    def translated(self, shift: Row) -> Geometry:
        vertices = [plus(vertex, shift) for vertex in self.vertices]
        facets = [(*facet[:-1], facet[-1] + dot(facet, shift)) for facet in self.facets]
        return Geometry.in_standard_form(vertices, facets, self.vertices_on)

    def transformed(self, matrix: Sequence[Row]) -> Geometry:
        if (backward := inverse(matrix)) is None:
            raise InputError("the matrix is singular, so the image is flat; it must be invertible")
        columns = list(zip(*backward))
        vertices = [tuple(dot(row, vertex) for row in matrix) for vertex in self.vertices]
        facets = [(*(dot(facet, column) for column in columns), facet[-1]) for facet in self.facets]
        return Geometry.in_standard_form(vertices, facets, self.vertices_on)
