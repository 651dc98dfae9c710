"""Exact mathematics on the sphere: SymPy objects in and out."""

from ._filter import OptimalFilter, optimal_filter, zonal_multipliers
from ._gegenbauer import gegenbauer, radon_multiplier, sphere_area, zonal
from ._integrals import harmonic_components, intersection_body, sphere_integral, volume
from ._polytope import (
    Polytope,
    PolytopeBalls,
    as_fractions,
    dodecahedron_vertices,
    from_float_inequalities,
    from_float_vertices,
    icosahedron_vertices,
    incidences,
    linear_image,
    number_from_json,
    number_to_json,
    polytope_balls,
    polytope_from_json,
    polytope_to_json,
    translated,
)

__all__ = [
    "OptimalFilter",
    "Polytope",
    "gegenbauer",
    "harmonic_components",
    "intersection_body",
    "optimal_filter",
    "radon_multiplier",
    "sphere_area",
    "sphere_integral",
    "volume",
    "zonal",
    "zonal_multipliers",
]
