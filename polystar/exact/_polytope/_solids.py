"""The vertices of the two Platonic solids over Q(√5), with edge 1 and centred at the origin."""

from __future__ import annotations

from itertools import product

import sympy

from ._public import Vector

_HALF = sympy.Rational(1, 2)


def _with_all_signs(point: Vector) -> list[Vector]:
    return list(product(*((-x, x) if x else (x,) for x in point)))


def _rectangles(short: sympy.Expr, long: sympy.Expr) -> list[Vector]:
    """The cyclic permutations of (0, ±short, ±long)."""
    corners = _with_all_signs((sympy.S.Zero, short, long))
    return [corner[i:] + corner[:i] for i in range(3) for corner in corners]


def icosahedron_vertices() -> list[Vector]:
    """The cyclic permutations of (0, ±1, ±φ)/2, with φ the golden ratio."""
    return _rectangles(_HALF, (1 + sympy.sqrt(5)) / 4)


def dodecahedron_vertices() -> list[Vector]:
    """(±φ, ±φ, ±φ)/2, and the cyclic permutations of (0, ±1, ±φ²)/2."""
    cube = _with_all_signs(((1 + sympy.sqrt(5)) / 4,) * 3)
    return cube + _rectangles(_HALF, (3 + sympy.sqrt(5)) / 4)
