"""Floating-point analysis on the sphere: rules, the harmonic transform and polynomials."""

from ._adaptive import integrate_subspheres, on_frames, product_sums
from ._basis import check_size, degrees, harmonics
from ._bumps import HardFunction, bumps_at, spread_points
from ._cubature import Cubature, ProductRule, largest_count, product_rule
from ._curvature import concavity
from ._equal_angles import EqualAngles
from ._expansion import Expansion
from ._extrema import maximise, maximise_smooth, positive_floor
from ._filter import (
    degree_within,
    filter_multipliers,
    float_multipliers,
    largest_root,
    least_degree,
    mean_angle,
    root_gap,
)
from ._inequality import inequality_of
from ._inverse_radon import inverse_radon
from ._polynomial import SpherePolynomial, expansion_of, polynomial_of, polynomial_space
from ._polytope_integrals import polytope_integrals
from ._ranges import check_order
from ._rational import Terms, to_terms
from ._rounding import harmonic_errors, power_error, weight_error
from ._rules import Rule, cubature_of, gauss_rule, rule_of, sphere_rule
from ._shtools import conversion_error
from ._transform import synthesise
from ._written import needed_digits, writing_error, written_forms, written_terms

__all__ = ["Rule", "SpherePolynomial", "filter_multipliers", "gauss_rule", "sphere_rule"]
