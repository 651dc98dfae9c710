"""Exact mathematics on the sphere: SymPy objects in and out."""

from ._filter import OptimalFilter, optimal_filter, zonal_multipliers
from ._gegenbauer import gegenbauer, radon_multiplier, sphere_area, zonal
from ._integrals import harmonic_components, intersection_body, sphere_integral, volume

__all__ = [
    "OptimalFilter",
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
