"""Nodes, weights and multipliers to any number of digits, inside proved enclosures.

Newton's method computes, and Arb's ball arithmetic proves. No call changes or depends on the
global precision of mpmath or FLINT.
"""

from . import _bounds as constants
from ._coefficients import ProvedCoefficients, polytope_coefficients, rule_coefficients
from ._filter import filter_multipliers
from ._gauges import (
    BallGauge,
    BumpGauge,
    CylinderGauge,
    CylinderSupport,
    ElliptopeGauge,
    ElliptopeSupport,
    FormulaGauge,
    Gauge,
    ImageGauge,
    LpGauge,
    MeshGauge,
    PolynomialGauge,
    PolytopeGauge,
    SemialgebraicGauge,
    SpectrahedronGauge,
    TinCanGauge,
)
from ._gauss import GaussRule, gauss_rule
from ._sphere import SphereRule, sphere_rule

__all__ = ["GaussRule", "SphereRule", "filter_multipliers", "gauss_rule", "sphere_rule"]


def __dir__() -> list[str]:
    return __all__
