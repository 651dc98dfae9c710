"""Floating-point analysis on the sphere: rules, the harmonic transform and polynomials."""

from ._filter import filter_multipliers
from ._polynomial import SpherePolynomial
from ._rules import Rule, gauss_rule, sphere_rule

__all__ = ["Rule", "SpherePolynomial", "filter_multipliers", "gauss_rule", "sphere_rule"]
