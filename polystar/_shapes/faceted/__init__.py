"""Polytopes and meshes."""

from ._mesh import MeshShape, checked_mesh
from ._polytope import PolytopeShape
from ._regular import CrossPolytope, Cube, Simplex
from ._skeleton import from_halfspaces, from_points
