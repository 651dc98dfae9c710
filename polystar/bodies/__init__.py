"""Starshaped bodies: black boxes, polytopes, meshes, spectrahedra and polystar bodies."""

from ._body import Body
from ._mesh import Mesh
from ._polystar import Polystar
from ._polytope import Polytope
from ._spectrahedron import Spectrahedron

__all__ = ["Body", "Mesh", "Polystar", "Polytope", "Spectrahedron"]
