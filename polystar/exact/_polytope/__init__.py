"""Polytopes over Q and over real number fields. Only `Polytope` is public.

Numbers:    `_roots`, `_field`, `_extension`, `_input`, `_linear`, `_quotients`
Hulls:      `_incidence`, `_cones`, `_geometry`, `_hull`
Measures:   `_volume`, `_slices`, `_distances`, `_intersection`
Interfaces: `_public` for users; `_bridge`, `_documents` and `_solids` for the rest of polystar
"""

from ._bridge import (
    as_fractions,
    from_float_inequalities,
    from_float_vertices,
    incidences,
    linear_image,
    translated,
)
from ._documents import number_from_json, number_to_json, polytope_from_json, polytope_to_json
from ._public import Polytope
from ._solids import dodecahedron_vertices, icosahedron_vertices
