"""A body as the rational objects that a claim names: a polytope, a surface, or one inequality."""

import math
from fractions import Fraction
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import sympy

from .. import exact
from .._common import flint
from .._common.checks import brief
from .._common.digits import to_digits
from .._common.limits import Limit
from .._common.matrices import Integers, exact_determinants
from .._common.numerals import fraction_text
from .._definitions import Definition, floats_as_rationals
from .._definitions.evaluation import polytope_of
from ..bodies import Body, shape_of
from ..errors import InputError

_BITS = 50  # of a rational that stands for an irrational coordinate


class Surface(NamedTuple):
    """Rational vertices, and outward simplices on them. `source` is a word of the format."""

    vertices: Integers  # of Fractions
    simplices: list[list[int]]
    source: str
    convex: bool

    def fields(self) -> dict[str, Any]:
        return {"vertices": as_text(self.vertices), "simplices": self.simplices}


def as_text(rows: Any) -> list[list[str]]:
    return [[fraction_text(Fraction(x)) for x in row] for row in rows]


def as_fractions(rows: Any) -> Integers:
    return np.array([[flint.to_fraction(x) for x in row] for row in rows], object)


def as_integers(rows: Integers) -> Integers:
    """Rows of fractions, times their common denominator."""
    scale = math.lcm(*(x.denominator for row in rows.tolist() for x in row))
    return np.frompyfunc(int, 1, 1)(rows * scale)


def exact_definition(body: Body) -> tuple[Definition | None, str]:
    """The body's input, with any floats as the rationals that they are; and which it was."""
    if (given := shape_of(body).definition) is None:
        return None, "floats"
    definition, had_floats = floats_as_rationals(given)
    return definition, "floats" if had_floats else "exact"


def _nearby(polytope: exact.Polytope, side: str) -> exact.Polytope:
    """A rational polytope just "inside" or just "around" an irrational one."""
    points = np.array([[Fraction(str(to_digits(x, 40))) for x in row] for row in polytope.vertices])
    middle = points.mean(axis=0)
    step = Fraction(2) ** (int(np.log2(float(np.abs(points - middle).max()))) - _BITS)
    for bits in range(_BITS - 4, 10, -4):
        factor = 1 + Fraction(1 if side == "around" else -1, 2**bits)
        rounded = np.frompyfunc(round, 1, 1)((middle + factor * (points - middle)) / step) * step
        found = exact.Polytope.from_vertices(rounded)
        small, large = (polytope, found) if side == "around" else (found, polytope)
        rooms = (
            sympy.expand(b - np.dot(a, x)) for *a, b in large.inequalities for x in small.vertices
        )
        if all(room.is_nonnegative for room in rooms):
            return found
    raise InputError("the polytope is too thin to be replaced by a rational one; stretch it first")


def rational_polytope(
    body: Any, side: str, *, hull: bool = False
) -> tuple[exact.Polytope, str] | None:
    """None if the body is no polytope; with `hull`, if its convex hull is none."""
    found, source = body, "exact"
    if not isinstance(body, exact.Polytope):
        (definition, source), shape = exact_definition(body), shape_of(body)
        found = definition and polytope_of(definition, hull=hull)
        if definition is None and shape.boundary and (hull or not hasattr(body, "faces")):
            found = exact.from_float_vertices(shape.boundary.vertices)
    if found is None:
        return None
    if all(x.is_Rational for vertex in found.vertices for x in vertex):
        return found, source
    return _nearby(found, side), side


def pulled_simplices(polytope: exact.Polytope) -> list[list[int]]:
    """The boundary in simplices: each face is the cones from its first vertex over its other
    facets. Faces that meet are then cut alike. The origin must be inside, and they are turned
    outward."""
    facets = [frozenset(face) for face in exact.incidences(polytope)]

    @cache
    def pulled(face: frozenset[int], corners: int) -> list[tuple[int, ...]]:
        if len(face) == corners:
            return [tuple(sorted(face))]
        parts, apex = {face & facet for facet in facets} - {face}, min(face)
        sides = [part for part in parts if not any(part < other for other in parts)]
        found = [
            (apex, *rest)
            for side in sorted(sides, key=sorted)
            if apex not in side
            for rest in pulled(side, corners - 1)
        ]
        Limit.ENTRIES.check(
            len(found) * len(facets), "the boundary, in simplices,", "Use fewer faces"
        )
        return found

    simplices = np.array([simplex for facet in facets for simplex in pulled(facet, polytope.dim)])
    inward = exact_determinants(as_integers(as_fractions(polytope.vertices))[simplices]) < 0
    simplices[inward, :2] = simplices[inward, 1::-1]
    return simplices.tolist()


def _mesh_points(definition: Definition) -> tuple[Integers, Any] | None:
    match definition.kind, definition.parts:
        case "mesh", [points, faces]:
            return points, faces
        case "centred", [center, base] if found := _mesh_points(base):
            return found[0] - center, found[1]
        case "image", [matrix, base] if found := _mesh_points(base):
            return found[0] @ matrix.T, found[1]
    return None


def rational_surface(body: Any, side: str) -> Surface | None:
    """None if the body is neither a polytope nor a mesh."""
    if found := rational_polytope(body, side):
        polytope, source = found
        if not all(row[-1] > 0 for row in polytope.inequalities):
            raise InputError("the origin must be inside the polytope; name a centre with center=")
        return Surface(as_fractions(polytope.vertices), pulled_simplices(polytope), source, True)
    if not hasattr(body, "faces"):
        return None
    definition, source = exact_definition(body)
    mesh = definition and _mesh_points(definition)
    if not (mesh and all(isinstance(x, Fraction) for x in mesh[0].flat)):
        mesh, source = (exact.as_fractions("vertices", body.vertices), body.faces), "floats"
    simplices = np.array(mesh[1], int)
    if (sizes := exact_determinants(as_integers(mesh[0])[simplices])).sum() < 0:
        simplices[:, :2], sizes = simplices[:, 1::-1].copy(), -sizes
    for face in np.flatnonzero(sizes <= 0):
        sides = mesh[0][simplices[face, 1:]] - mesh[0][simplices[face, 0]]
        if exact_determinants(as_integers(sides @ sides.T)[None])[0]:  # it has an area
            raise InputError(
                f"in exact arithmetic, face {face} of the mesh (counted from 0) turns away from "
                "the centre or is edge-on, so the mesh is not starshaped"
            )
    return Surface(mesh[0], simplices.tolist(), source, False)


def _polynomial(definition: Definition, dim: int) -> Any:
    """The g of g >= 0, in FLINT; None if the body is not given by one rational inequality."""
    x, parts = flint.ring(dim).gens(), definition.parts
    if not all(isinstance(c, Fraction) for part in parts for c in getattr(part, "flat", ())):
        return None
    match definition.kind, parts:
        case "all" | "any", [only]:
            return _polynomial(only, dim)
        case "nonnegative", [rows]:
            return flint.to_multivariate({tuple(map(int, row[1:])): row[0] for row in rows}, dim)
        case "ball", _:
            return 1 - flint.squared_norm(dim)
        case "lp_ball", [_, p] if p.item() % 2 == 0 and p.item() <= Limit.EXACT_DEGREE.current:
            return 1 - sum(c ** int(p.item()) for c in x)
        case "centred", [center, base] if (g := _polynomial(base, dim)) is not None:
            return g.compose(*(c + flint.to_fmpq(shift) for c, shift in zip(x, center)))
        case "image", [matrix, base] if (g := _polynomial(base, dim)) is not None:
            inverse = sympy.Matrix(matrix.tolist()).inv().tolist()
            rows = [[flint.to_fmpq(flint.to_fraction(a)) for a in row] for row in inverse]
            return g.compose(*(sum(a * c for a, c in zip(row, x)) for row in rows))
    return None


def rational_inequality(body: Body) -> tuple[flint.Terms, str]:
    """The terms of g, scaled to 1 at the origin, and their source."""
    definition, source = exact_definition(body)
    if definition is None or (g := _polynomial(definition, body.dim)) is None:
        raise InputError(
            f"the body is {brief(body)}; a proof needs a polytope, a starshaped mesh, or a set "
            "that is given by one polynomial inequality with rational coefficients"
        )
    terms = flint.to_terms(g)
    return {powers: c / terms[(0,) * body.dim] for powers, c in terms.items()}, source
