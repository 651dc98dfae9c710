"""Polytopes and meshes."""

from ._exactly import exact_polytope, rounded_skeleton
from ._mesh import MeshShape, checked_mesh
from ._mirrors import reflected, simple_roots
from ._polytope import PolytopeShape
from ._regular import CrossPolytope, Cube, Simplex
from ._skeleton import from_halfspaces, from_points
