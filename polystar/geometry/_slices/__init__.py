"""Measuring one slice, and the theorems that bound them all: one file for each."""

from ._busemann import has_norm, narrow_by_norm
from ._cell_bounds import CellBound
from ._cutting_planes import narrow_by_cuts
from ._double_cone import double_cone_bound
from ._enclosures import EnclosedSectors, has_enclosures
from ._lifted_cones import LiftedCones
from ._lipschitz import narrow_by_lipschitz
from ._measuring import accurate_volumes, cost, measurement, volumes
from ._planes import PlaneSearch, check_off_centre, off_centre_slices, rough_off_centre
from ._radii import slice_range
from ._radon import exact_intersection, narrow_by_polynomial
from ._round import RoundFrame
from ._search import SliceSearch
from ._semiconcavity import Semiconcavity
from ._supporting_planes import knows_its_planes, plane_noise, supporting_planes
from ._tangent_cones import HIGHEST_TANGENT_DIM, TangentCones
