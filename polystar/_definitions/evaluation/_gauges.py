"""The gauge of a definition, in ball arithmetic."""

from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np
import sympy

from ... import exact, precise
from ..._common.flint import Terms, ring, to_fmpq, to_fraction, to_multivariate, to_terms
from ..._common.limits import Limit
from ..._common.membership import real_ball
from ...errors import InputError
from .._definition import Definition, whole_numbers
from ._polytopes import checked_dim, polytope_of, simplex_vertices

# Which set is wanted. Taking the polar leads from one to the next, and from the hull back.
_BODY, _POLAR, _HULL = range(3)


def ball_number(value: Any) -> Any:
    """A Fraction, or for an irrational a function that encloses it at the working precision."""
    value = sympy.Rational(value) if isinstance(value, (int, Fraction)) else value
    return to_fraction(value) if value.is_Rational else partial(real_ball, value)


def _rows(rows: Any) -> list[list[Any]]:
    return [[*map(ball_number, row)] for row in rows]


def _rational(array: Any, what: str) -> Any:
    if not all(isinstance(x, Fraction) for x in array.flat):
        raise InputError(f"{what} must be rational; apply an irrational map with `transformed`")
    return array.tolist()


def is_even(polytope: exact.Polytope) -> bool:
    return {*polytope.vertices} == {tuple(-x for x in vertex) for vertex in polytope.vertices}


def _of_polytope(polytope: exact.Polytope) -> precise.Gauge:
    if not all(row[-1] > 0 for row in polytope.inequalities):
        raise InputError("the origin is not inside the exact polytope; name a point that is")
    return precise.PolytopeGauge(_rows(polytope.polar().vertices), is_even(polytope))


def _terms(rows: Any) -> tuple[Terms, int]:
    exponents = whole_numbers(rows[:, 1:], 0, Limit.EXACT_DEGREE.current)
    Limit.EXACT_DEGREE.check(max(map(sum, exponents)), "the body's polynomial")
    terms = dict(zip(map(tuple, exponents), _rational(rows[:, 0], "a polynomial's coefficients")))
    if len(terms) < len(rows):
        raise InputError("the body's polynomial lists a monomial twice")
    return terms, checked_dim(np.array(Fraction(rows.shape[1] - 1)))


def _of_formula(definition: Definition, point: list[Fraction] | None) -> precise.Gauge:
    leaves: list[tuple[Terms, int]] = []

    def formula(node: Definition) -> Any:
        if node.kind in ("all", "any"):
            return {"all": "and", "any": "or"}[node.kind], [*map(formula, node.parts)]
        if node.kind != "nonnegative":
            raise InputError(f"a formula joins polynomial inequalities, and not a {node.kind}")
        leaves.append(_terms(*node.parts))
        return len(leaves) - 1

    joined, dim = formula(definition), leaves[0][1]
    if {size for _, size in leaves} | {len(point or range(dim))} != {dim}:
        raise InputError("the parts of the body's formula have different dimensions")
    moved = [x + to_fmpq(c) for x, c in zip(ring(dim).gens(), point or [Fraction(0)] * dim)]
    polynomials = [to_terms(to_multivariate(terms, dim).compose(*moved)) for terms, _ in leaves]
    return precise.SemialgebraicGauge(joined, polynomials, dim)


def _of_mesh(definition: Definition, point: list[Fraction] | None) -> precise.Gauge:
    vertices, faces = definition.parts
    if point and len(point) != vertices.shape[1]:
        raise InputError("the mesh and its centre have different dimensions")
    moved = _rational(vertices - np.array(point or 0, object), "the vertices of a mesh")
    return precise.MeshGauge(moved, whole_numbers(faces, 0, len(vertices) - 1))


def _from_the_gallery(kind: str, parts: list[Any], wanted: int) -> precise.Gauge | None:
    """The regular polytopes come here too, since their faces may be too many to list."""
    polar = wanted == _POLAR
    if kind in ("ball", "cube", "cross_polytope", "simplex", "lp_ball"):
        dim = checked_dim(parts[0])
    match kind:
        case "ball":
            return precise.BallGauge(dim)
        case "simplex":  # its polar is itself, times −(n + 1)
            forms = np.array(simplex_vertices(dim)) * (1 if polar else -dim - 1)
            return precise.PolytopeGauge(_rows(forms))
        case "cube" | "cross_polytope" if (kind == "cube") != polar:
            axes = np.eye(dim, dtype=int)
            return precise.PolytopeGauge(np.vstack([axes, -axes]).tolist())
        case "cube" | "cross_polytope":
            return precise.LpGauge(dim, Fraction(1))
        case "lp_ball":
            if (p := _rational(parts[1], "p")) <= 0:
                raise InputError(f"p is {p}; it must be positive")
            if p <= 1 and wanted != _BODY:
                return _from_the_gallery("cross_polytope", parts, wanted)
            return precise.LpGauge(dim, p / (p - 1) if polar else p)
        case "dented_tin_can" if wanted == _BODY:
            return precise.TinCanGauge()
        case "cylinder" | "dented_tin_can":
            return precise.CylinderSupport() if polar else precise.CylinderGauge()
        case "elliptope":
            return precise.ElliptopeSupport() if polar else precise.ElliptopeGauge()
    return None


def _of_body(definition: Definition, point: list[Fraction] | None = None) -> precise.Gauge:
    """For the kinds whose polars cannot be enclosed. Only some of them can move their centre."""
    match definition.kind, definition.parts:
        case "centred", [center, base] if point is None:
            return _of_body(base, _rational(center, "the centre"))
        case "all" | "any" | "nonnegative", _:
            return _of_formula(definition, point)
        case "mesh", _:
            return _of_mesh(definition, point)
        case "spectrahedron", [matrices] if point is None:
            return precise.SpectrahedronGauge(_rational(matrices, "the matrices"))
        case "radial" | "gauge" as function, [rows] if point is None:
            return precise.PolynomialGauge(*_terms(rows), function)
        case "radial_formula" | "gauge_formula" as kind, [program] if point is None:
            return precise.FormulaGauge(program, kind.removesuffix("_formula"))
        case "bumps", [centres, signs, *sizes] if point is None and len(signs) == len(centres):
            rest = (_rational(size, "the size of the bumps") for size in sizes)
            return precise.BumpGauge(_rows(centres), whole_numbers(signs, -1, 1), *rest)
    raise InputError(f"the body's {definition.kind} cannot be enclosed with these parts")


def gauge_of(definition: Definition, wanted: int = _BODY) -> precise.Gauge:
    kind, parts = definition.kind, definition.parts
    if kind == "polar":
        return gauge_of(parts[0], _HULL if wanted == _POLAR else _POLAR)
    if kind == "image":
        base, matrix = gauge_of(parts[1], wanted), sympy.Matrix(parts[0].tolist())
        if wanted == _POLAR and matrix.is_square and matrix.det():
            matrix = matrix.inv().T
        return precise.ImageGauge(base, _rows(matrix.tolist()))
    if named := _from_the_gallery(kind, parts, wanted):
        return named
    if polytope := polytope_of(definition, hull=wanted != _BODY):
        return _of_polytope(polytope.polar() if wanted == _POLAR else polytope)
    if wanted == _BODY or (wanted == _HULL and kind == "spectrahedron"):
        return _of_body(definition)
    raise InputError(
        "the body is the polar of a curved body whose support function has no formula, so its "
        "values cannot be enclosed; use `approximate`"
    )
