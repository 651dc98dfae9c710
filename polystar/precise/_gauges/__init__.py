"""Gauges in ball arithmetic, from exact data. A new kind subclasses `Gauge`, and defines `at`."""

from ._bumps import BumpGauge
from ._curved import (
    BallGauge,
    CylinderGauge,
    CylinderSupport,
    ElliptopeGauge,
    ElliptopeSupport,
    LpGauge,
    TinCanGauge,
)
from ._faceted import MeshGauge, PolytopeGauge
from ._formula import FormulaGauge
from ._gauge import Gauge, ImageGauge
from ._polynomial import PolynomialGauge
from ._semialgebraic import SemialgebraicGauge
from ._spectrahedron import SpectrahedronGauge
