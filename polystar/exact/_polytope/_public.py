"""The public class: docstrings and argument checks over a `Geometry`."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import sympy

from ...errors import InputError
from . import _distances, _input, _intersection, _slices
from ._extension import in_one_field
from ._field import Algebraic, Row, field_of, square_root, to_sympy
from ._geometry import Geometry
from ._hull import hull_of_inequalities, hull_of_points
from ._volume import Pyramids

Vector = tuple[sympy.Expr, ...]


class Polytope:
    """A bounded convex polytope with an interior, in exact arithmetic. The origin may be anywhere.

    Coordinates are ints, Fractions, Decimals or real algebraic SymPy numbers, such as `sqrt(5)`.
    Every answer is an exact SymPy number. Polytopes are immutable, and equal if they are the same
    set of points.

    >>> triangle = Polytope.from_vertices([(0, 0), (4, 0), (0, 3), (1, 1)])
    >>> triangle
    <exact.Polytope in dim 2 with 3 vertices and 3 facets, over Q>
    >>> triangle.volume(), triangle.width(), triangle.diameter()
    (6, 12/5, 5)
    """

    _geometry: Geometry

    def __init__(self, *_: Any, **__: Any) -> None:
        raise InputError("use Polytope.from_vertices(points) or Polytope.from_inequalities(A, b)")

    @classmethod
    def from_vertices(cls, points: Any) -> Polytope:
        """The convex hull of the rows of `points`, which may repeat or lie inside it.

        >>> Polytope.from_vertices([(0, 0), (1, 0), (2, 0), (0, 2)]).vertices
        ((0, 0), (0, 2), (2, 0))
        """
        rows, _ = _input.to_numbers(_input.matrix("points", points))
        return wrap(hull_of_points(rows))

    @classmethod
    def from_inequalities(cls, A: Any, b: Any) -> Polytope:
        """The set {x : A x ≤ b}. Rows may be redundant.

        >>> Polytope.from_inequalities([(-1, 0), (0, -1), (2, 3)], [0, 0, 1]).vertices
        ((0, 0), (0, 1/3), (1/2, 0))
        """
        normals = _input.matrix("A", A)
        offsets = _input.vector("b", b, len(normals))
        rows, _ = _input.to_numbers([[*a, offset] for a, offset in zip(normals, offsets)])
        return wrap(hull_of_inequalities(rows))

    @property
    def dim(self) -> int:
        """The dimension n of the polytope, and of its space."""
        return self._geometry.dim

    @property
    def vertices(self) -> tuple[Vector, ...]:
        """The vertices, in lexicographic order."""
        return self._vertices

    @property
    def inequalities(self) -> tuple[Vector, ...]:
        """A row (a_1, …, a_n, b) for each facet, which means a·x ≤ b, in lexicographic order.

        A row is scaled to coprime integers if it can be; else its first nonzero entry is ±1.
        """
        return self._inequalities

    def volume(self) -> sympy.Expr:
        """The volume in dimension n.

        >>> Polytope.from_vertices([(0, 0), (2, 0), (1, sympy.sqrt(3))]).volume()
        sqrt(3)
        """
        return to_sympy(self._pyramids.volume)

    def centroid(self) -> Vector:
        """The centre of mass of the solid polytope.

        >>> Polytope.from_vertices([(0, 0), (2, 0), (1, 1), (0, 1)]).centroid()
        (7/9, 4/9)
        """
        return _vector(self._pyramids.centroid())

    def polar(self) -> Polytope:
        """The set {y : ⟨x, y⟩ ≤ 1 for all x in P}. The origin must be strictly inside P.

        >>> Polytope.from_vertices([(2, 0), (-2, 0), (0, 1), (0, -1)]).polar().vertices
        ((-1/2, -1), (-1/2, 1), (1/2, -1), (1/2, 1))
        """
        return wrap(self._geometry.polar())

    def width(self) -> sympy.Expr:
        """The least distance between two parallel planes that have the polytope between them.

        >>> Polytope.from_vertices([(1, 1, 1), (1, -1, -1), (-1, 1, -1), (-1, -1, 1)]).width()
        2
        """
        return square_root(_distances.squared_width(self._geometry))

    def diameter(self) -> sympy.Expr:
        """The greatest distance between two points of the polytope.

        >>> Polytope.from_vertices([(0, 0), (1, 0), (0, 1)]).diameter()
        sqrt(2)
        """
        return square_root(_distances.squared_diameter(self._geometry))

    def slice_volume(self, normal: Any, offset: Any = 0) -> sympy.Expr:
        """The volume, in dimension n − 1, of the slice by the plane ⟨normal, x⟩ = offset.

        The normal is not scaled to length 1. A plane through a facet gives that facet's volume,
        and one that meets a smaller face, or nothing, gives 0.

        >>> Polytope.from_vertices([(0, 0), (4, 0), (0, 4)]).slice_volume((1, 1), 3)
        3*sqrt(2)
        """
        entries = [*_input.vector("normal", normal, self.dim), _input.entry("offset", offset)]
        geometry, (plane,) = self._geometry.joined_with([entries])
        return _slices.slice_volume(geometry, _nonzero(plane[:-1]), plane[-1])

    def slice_function(self, normal: Any, variables: Any) -> sympy.Expr:
        """The rational function that equals slice_volume(x)/|x| for all x near `normal`.

        This is the radial function of the intersection body, in lowest terms. It holds for as long
        as the plane x⊥ meets no vertex, so normal⊥ must meet none. The origin must be strictly
        inside the polytope.

        >>> square = Polytope.from_vertices([(1, 1), (1, -1), (-1, 1), (-1, -1)])
        >>> square.slice_function((2, 1), sympy.symbols("x y"))
        2/x
        """
        symbols = _input.symbols(variables, self.dim)
        geometry, (row,) = self._geometry.joined_with([_input.vector("normal", normal, self.dim)])
        return _intersection.slice_function(geometry, _nonzero(row), symbols)

    def intersection_body(self, variables: Any) -> tuple[_intersection.Piece, ...]:
        """Every piece of the intersection body's radial function, as (inequalities, function).

        The planes v⊥ of the vertices v cut the space into open cones. Each comes with one strict
        inequality for each of its walls, and its `slice_function`. The radial function extends to
        the walls by continuity. The origin must be strictly inside the polytope.

        >>> square = Polytope.from_vertices([(1, 1), (1, -1), (-1, 1), (-1, -1)])
        >>> pieces = square.intersection_body(sympy.symbols("x y"))
        >>> len(pieces), pieces[0]
        (4, ((x + y > 0, -x + y > 0), 2/y))
        """
        return _intersection.pieces(self._geometry, _input.symbols(variables, self.dim))

    @cached_property
    def _vertices(self) -> tuple[Vector, ...]:
        return tuple(map(_vector, self._geometry.vertices))

    @cached_property
    def _inequalities(self) -> tuple[Vector, ...]:
        return tuple(map(_vector, self._geometry.facets))

    @cached_property
    def _pyramids(self) -> Pyramids:
        return Pyramids(self._geometry.vertices, self._geometry.vertices_on, self._geometry.facets)

    @cached_property
    def _outline(self) -> tuple[Row, ...]:
        """The rational coordinates, which are the same in whatever field the others are written."""
        vertices = self._geometry.vertices
        return tuple(tuple(None if isinstance(x, Algebraic) else x for x in v) for v in vertices)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Polytope):
            return NotImplemented
        ours, theirs = self._geometry, unwrap(other)
        if ours.vertices_on != theirs.vertices_on:
            return False
        rows = in_one_field(ours.vertices + theirs.vertices, limited=False)
        return rows[: len(ours.vertices)] == rows[len(ours.vertices) :]

    def __hash__(self) -> int:
        return hash(self._outline)

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError(f"{name} cannot be set: a Polytope is immutable")

    def __delattr__(self, name: str) -> None:
        raise AttributeError(f"{name} cannot be deleted: a Polytope is immutable")

    def __reduce__(self) -> tuple[Any, ...]:
        return wrap, (self._geometry,)

    def __repr__(self) -> str:
        vertices, facets = self._geometry.vertices, self._geometry.facets
        field = field_of(vertices)
        return (
            f"<exact.Polytope in dim {self.dim} with {len(vertices):,} vertices and "
            f"{len(facets):,} facets, over {f'a field of degree {field.degree}' if field else 'Q'}>"
        )


def wrap(geometry: Geometry) -> Polytope:
    polytope = object.__new__(Polytope)
    vars(polytope)["_geometry"] = geometry
    return polytope


def unwrap(polytope: Polytope) -> Geometry:
    return vars(polytope)["_geometry"]


def _vector(row: Row) -> Vector:
    return tuple(map(to_sympy, row))


def _nonzero(normal: Row) -> Row:
    if not any(normal):
        raise InputError("normal is the zero vector, which has no direction; it must be nonzero")
    return normal
