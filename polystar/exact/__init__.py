"""Exact mathematics on the sphere: SymPy objects in and out."""

from ._basis import collect, degree_of, from_orthonormal, to_orthonormal
from ._filter import (
    OptimalFilter,
    multiplier_residues,
    normalising_factor,
    optimal_filter,
    root_modulus,
    zonal_multipliers,
)
from ._gegenbauer import (
    checked_degree,
    checked_dim,
    gegenbauer,
    monic,
    normalised,
    radon_multiplier,
    sphere_area,
    to_poly,
    zonal,
)
from ._integrals import (
    harmonic_components,
    intersection_body,
    mean,
    rational_point,
    sphere_integral,
    volume,
)
from ._polytope import (
    Polytope,
    as_fractions,
    dodecahedron_vertices,
    from_float_inequalities,
    from_float_vertices,
    icosahedron_vertices,
    incidences,
    linear_image,
    number_from_json,
    number_to_json,
    polytope_from_json,
    polytope_to_json,
    translated,
)
from ._radon import inverse_radon_terms, is_plainly_nonnegative, negative_direction
from ._signs import concave_point, negative_point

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


def __dir__() -> list[str]:
    return __all__
