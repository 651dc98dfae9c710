"""The exact polytope of a definition."""

import math
from itertools import product
from typing import Any

import numpy as np
import sympy

from ... import exact
from ..._common.limits import Limit
from .._definition import Definition, whole_numbers


def checked_dim(part: Any) -> int:
    Limit.DIM.check(dim := whole_numbers(part, 2, 10**9), "the body")
    return dim


def simplex_vertices(dim: int) -> list[list[sympy.Expr]]:
    """In Helmert's orthonormal basis of the hyperplane Σ x_i = 0 in R^(n+1)."""
    return [
        [((i < k) - k * (i == k)) / sympy.sqrt(k * (k + 1)) for k in range(1, dim + 1)]
        for i in range(dim + 1)
    ]


def permutohedron_inequalities(dim: int) -> tuple[list[list[Any]], list[Any]]:
    """In the hyperplane Σ x_i = 0 of R^m, any k of the coordinates sum to at most k (m − k)/2.

    A reflection takes that hyperplane to x_m = 0, and x to the y with y_i = x_i + x_m/(√m − 1).
    """
    size = dim + 1
    Limit.FACETS.check(dim * math.factorial(size), f"the permutohedron in dim {dim}")
    rows, sides, factor = [], [], (sympy.sqrt(size) + 1) / dim
    for chosen in list(product((0, 1), repeat=size))[1:-1]:
        count = sum(chosen)
        normal = [c - sympy.Rational(count, size) for c in chosen]
        rows.append([sympy.expand(x + normal[-1] * factor) for x in normal[:-1]])
        sides.append(sympy.Rational(count * (size - count), 2))
    return rows, sides


def _from_the_gallery(kind: str, parts: list[Any]) -> exact.Polytope:
    if kind in ("icosahedron", "dodecahedron"):
        return exact.Polytope.from_vertices(getattr(exact, f"{kind}_vertices")())
    dim = checked_dim(parts[0])
    if kind == "simplex":
        return exact.Polytope.from_vertices(simplex_vertices(dim))
    if kind == "permutohedron":
        return exact.Polytope.from_inequalities(*permutohedron_inequalities(dim))
    Limit.HULL_SIZE.check(2**dim, f"the exact {kind} in dim {dim}")
    axes = np.vstack([np.eye(dim, dtype=int), -np.eye(dim, dtype=int)])
    cube = exact.Polytope.from_inequalities(axes, [1] * len(axes))
    return cube if kind == "cube" else cube.polar()


def _evaluated(definition: Definition, hull: bool) -> exact.Polytope | None:
    match definition.kind, definition.parts:
        case "vertices", [points]:
            return exact.Polytope.from_vertices(points)
        case "inequalities", [a, b]:
            return exact.Polytope.from_inequalities(a, b)
        case "mesh", [points, _] if hull:
            return exact.Polytope.from_vertices(points)
        case "lp_ball", [dim, p] if hull and p.item() <= 1:
            return _from_the_gallery("cross_polytope", [dim])
        case "centred", [point, base] if found := polytope_of(base, hull=hull):
            return exact.translated(found, -point)
        case "image", [matrix, base] if found := polytope_of(base, hull=hull):
            return exact.linear_image(found, matrix)
        case "polar", [base] if found := polytope_of(base, hull=True):
            return found.polar()
        case kind, parts if kind in _POLYTOPES:
            return _from_the_gallery(kind, parts)
    return None


_POLYTOPES = ("cube", "cross_polytope", "simplex", "permutohedron", "icosahedron", "dodecahedron")


def polytope_of(definition: Definition, *, hull: bool = False) -> exact.Polytope | None:
    """The body, or with `hull` its convex hull; None if that is no polytope."""
    for key in ("polytope", "hull") if hull else ("polytope",):
        if key not in definition.cache:
            definition.cache[key] = _evaluated(definition, key == "hull")
        if definition.cache[key]:
            break
    return definition.cache[key]
