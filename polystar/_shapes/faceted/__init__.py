"""Polytopes and meshes."""

from ._exactly import exact_polytope, rounded_skeleton
from ._faces import Faces
from ._forecast import check_hull_size, suits_qhull
from ._mesh import MeshShape, checked_mesh
from ._mirrors import reflected, simple_roots
from ._polygons import warped
from ._polytope import PolytopeShape
from ._regular import CrossPolytope, Cube, Simplex
from ._seams import is_closed, without_slivers
from ._skeleton import from_halfspaces, from_points
