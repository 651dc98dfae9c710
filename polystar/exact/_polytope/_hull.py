"""From either description of a polytope to both, through a cone in one more dimension."""

from __future__ import annotations

from collections.abc import Sequence

from ...errors import InputError
from ._cones import cone_of
from ._field import ONE, ZERO, Row
from ._geometry import Geometry, row_text
from ._incidence import everything, transposed
from ._linear import dot, identity, mean, minus, orthogonal_part, primitive, scaled


def _flat(equation: Row) -> InputError:
    *normal, offset = primitive(equation)
    return InputError(
        f"the polytope is lower-dimensional: it lies in the plane a·x = b with (a, b) = "
        f"{row_text((*normal, offset))}. It must have an interior, so give it in fewer coordinates"
    )


def _slack_row(point: Row) -> Row:
    """Its inner product with an inequality (a, b) is b − a·point."""
    return (*scaled(point, -ONE), ONE)


def _require_interior(points: Sequence[Row]) -> None:
    equations = identity(len(points[0]) + 1)
    for point in points:
        if not (equations := orthogonal_part(equations, _slack_row(point))[1]):
            return
    raise _flat(equations[0])


def hull_of_points(points: Sequence[Row]) -> Geometry:
    """The facets are the extreme rays of the cone of inequalities that hold at every point."""
    _require_interior(points)
    centre = mean(points)
    # Far points go first, so that most inner ones cut nothing. Ties stay in lexicographic order,
    # which keeps the hulls on the way to a cube small.
    points = sorted(sorted(set(points)), key=lambda x: -dot(minus(x, centre), minus(x, centre)))
    cone = cone_of([_slack_row(point) for point in points])
    facets_at = cone.facets()
    vertices_on = transposed(list(facets_at.values()), len(cone.rays))
    return Geometry.in_standard_form([points[i] for i in facets_at], cone.rays, vertices_on)


def hull_of_inequalities(inequalities: Sequence[Row]) -> Geometry:
    """The vertices x give the extreme rays (x, 1) of the cone {(x, t) : a·x ≤ b t, t ≥ 0}."""
    dim = len(inequalities[0]) - 1
    rows = [(ZERO,) * dim + (ONE,), *sorted({primitive(row) for row in inequalities if any(row)})]
    cone = cone_of([(*scaled(row[:-1], -ONE), row[-1]) for row in rows])
    if not any(ray[-1] for ray in cone.rays):
        raise InputError(
            "the polytope is empty: no point satisfies all the inequalities. Each row means "
            "a·x <= b, so check their signs"
        )
    if endless := cone.lines + [ray for ray in cone.rays if not ray[-1]]:
        raise InputError(
            f"the polyhedron is unbounded in the direction {row_text(primitive(endless[0][:-1]))}; "
            "it must be bounded, so add inequalities"
        )
    for i, rays in cone.rays_on.items():
        if rays == everything(len(cone.rays)):
            raise _flat(rows[i])
    vertices = [scaled(ray[:-1], ONE / ray[-1]) for ray in cone.rays]
    vertices_on = cone.facets()
    return Geometry.in_standard_form(vertices, [rows[i] for i in vertices_on], vertices_on.values())
