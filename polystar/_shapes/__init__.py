"""The mathematics of each kind of body. `_shape.py` says what a kind must and may define."""

from ._centres import centred
from ._cones import ConeBounds, cone_bounds, polynomial_bounds, value_bounds
from ._convex import chord_excess
from ._curved import Ball, Bumps, Cylinder, DentedTinCan, Elliptope, LpBall
from ._declared import BlackBox, Declarations
from ._floors import gauge_floors
from ._linear_image import image_of
from ._linear_map import LinearMap
from ._membership import Membership
from ._polar import polar_of
from ._polystar import Origin, PolystarShape
from ._regularity import FUNCTIONS, Regularity, known
from ._shape import (
    Boundary,
    Chamber,
    ExactSlices,
    LinearBounds,
    Polynomial,
    Preimage,
    Shape,
    Support,
    Tangents,
)
from ._shell import Shell, adjacency, nearest_planes, whitening
from ._spectrahedron import SpectrahedronShape
from ._support import finite_support, support_of
from ._surface import globe, surface_of
from .faceted import check_hull_size, suits_qhull
