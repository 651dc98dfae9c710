"""Starshaped bodies: black boxes, polytopes, meshes, spectrahedra and polystar bodies."""

from ._body import Body, body_of, checked_dim, defined, definition_of, shape_of
from ._faceted import Mesh, Polytope, checked_rows, exact_form, polytope_of_rows
from ._polystar import Polystar
from ._spectrahedron import Spectrahedron

__all__ = ["Body", "Mesh", "Polystar", "Polytope", "Spectrahedron"]
