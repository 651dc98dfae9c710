"""Polytopes and meshes."""

from __future__ import annotations

from typing import Any

from .._common import checks
from .._common.arrays import Array, Indices
from .._common.facades import attach
from .._common.limits import Limit
from .._shapes.faceted import MeshShape, PolytopeShape, checked_mesh, from_halfspaces, from_points
from ..errors import InputError
from ._body import Body, body_of


def checked_rows(name: str, value: Any) -> Array:
    rows = checks.floats(name, value, 2)
    if not len(rows) or rows.shape[1] < 2:
        raise InputError(f"{name} has shape {rows.shape}; it must be (count, dim), with dim >= 2")
    Limit.DIM.check(rows.shape[1], f"the body, with {name} of shape {rows.shape},")
    return checks.moderate(name, rows)


class Polytope(Body, shape=PolytopeShape):
    """A bounded convex polytope. Its volume, slices and widths are exact up to rounding.

    `center` is the point that becomes the origin: None, a point, or "auto" for the centre of the
    largest ball inside.

    >>> box = Polytope.from_vertices([[0, 0], [4, 0], [4, 2], [0, 2]], center="auto")
    >>> box.center.tolist(), round(box.volume(), 12), box.symmetric
    ([2.0, 1.0], 8.0, True)
    """

    _inner: PolytopeShape

    def __init__(self, *_: Any, **__: Any) -> None:
        raise InputError("a Polytope is made by Polytope.from_vertices or .from_inequalities")

    @classmethod
    def from_vertices(cls, points: Any, center: Any = None) -> Polytope:
        """The convex hull of the rows of `points`, which need not all be vertices."""
        return body_of(PolytopeShape(*from_points(checked_rows("points", points), center)))

    @classmethod
    def from_inequalities(cls, A: Any, b: Any, center: Any = None) -> Polytope:  # type: ignore[override]
        """{x : A x <= b}. Rows may be redundant."""
        A, b = checked_rows("A", A), checks.floats("b", b, 1)
        if len(b) != len(A):
            raise InputError(f"A has {len(A)} rows and b has {len(b)} entries; they must agree")
        return body_of(PolytopeShape(*from_halfspaces(A, b, center)))

    @property
    def vertices(self) -> Array:
        """The vertices, one per row."""
        return self._inner.vertices

    @property
    def facets(self) -> Array:
        """One row H for each facet: the polytope is {x : ⟨H, x⟩ <= 1 for all H}."""
        return self._inner.planes

    def polar(self) -> Polytope:
        """The polytope whose vertices are this one's `facets`."""
        return body_of(self._inner.known_polar())


class Mesh(Body, shape=MeshShape):
    """The solid inside a closed surface of triangles (in R^dim, of simplices), convex or not.

    Equal vertices are welded and the faces turned outward. Every face must then be seen from the
    centre. `center` is None, a point, or "auto" for the deepest point of the kernel, which is the
    set of the points that see every face.

    >>> dart = Mesh([[2, 0], [-2, 2], [-1, 0], [-2, -2]], [[0, 1], [1, 2], [2, 3], [3, 0]])
    >>> round(dart.volume(), 12), dart.convex, round(dart.radial([-1, 0]), 12)
    (6.0, False, 1.0)
    """

    _inner: MeshShape

    def __init__(self, vertices: Any, faces: Any, center: Any = None) -> None:
        attach(self, checked_mesh(checked_rows("vertices", vertices), faces, center))

    @property
    def vertices(self) -> Array:
        """The welded vertices, with the centre at the origin."""
        return self._inner.vertices

    @property
    def faces(self) -> Indices:
        """Rows of indices into `vertices`, oriented outward."""
        return self._inner.faces
