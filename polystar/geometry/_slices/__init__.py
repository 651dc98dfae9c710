"""Measuring one slice, and the theorems that bound them all: one file for each."""

from ._busemann import has_norm, narrow_by_norm
from ._cutting_planes import narrow_by_cuts
from ._double_cone import double_cone_bound
from ._lipschitz import narrow_by_lipschitz
from ._measuring import accurate_volumes, cost, measurement, volumes
from ._radii import slice_range
from ._radon import exact_intersection, narrow_by_polynomial
from ._search import SliceSearch
