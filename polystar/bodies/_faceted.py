"""Polytopes and meshes."""

from __future__ import annotations

from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from .._common import checks
from .._common.arrays import Array, Indices
from .._common.facades import attach
from .._common.limits import Limit
from .._common.rounding import BeyondFloats
from .._definitions import Definition
from .._search import most_facets
from .._shapes import centred
from .._shapes.faceted import (
    MeshShape,
    PolytopeShape,
    checked_mesh,
    exact_polytope,
    from_halfspaces,
    from_points,
    rounded_skeleton,
    suits_qhull,
)
from ..errors import InputError
from ._body import Body, defined, definition_of

_QHULL_DIM, _QHULL_FACETS = 7, 200_000  # tuned: past both, an exact hull is tried first
_FEW_ROWS = 2000  # tuned: up to so many, it is also tried where floats fail


def checked_rows(name: str, value: Any) -> Array:
    rows = checks.floats(name, value, 2)
    if not len(rows) or rows.shape[1] < 2:
        raise InputError(f"{name} has shape {rows.shape}; it must be (count, dim), with dim >= 2")
    Limit.DIM.check(rows.shape[1], f"the body, with {name} of shape {rows.shape},")
    return checks.moderate(name, rows)


def _rounded(definition: Definition, center: Any) -> Polytope:
    skeleton, point, shift = rounded_skeleton(exact_polytope(definition), center)
    moved = definition if center is None else Definition("centred", shift, definition)
    return defined(PolytopeShape(skeleton, point), moved)


def polytope_of_rows(parts: tuple[Any, ...], definition: Definition, center: Any) -> Polytope:
    """From the points, or from the A and b of A x <= b, which `definition` has exactly."""
    if len(parts) == 1:
        parts = (checked_rows("points", parts[0]),)
    else:
        parts = rows, sides = checked_rows("A", parts[0]), checks.floats("b", parts[1], 1)
        if len(sides) != len(rows):
            raise InputError(
                f"A has {len(rows)} rows and b has {len(sides)} entries; they must agree"
            )
    by_qhull = partial(from_points if len(parts) == 1 else from_halfspaces, *parts)
    # Exact input is often degenerate, which in a high dimension can keep Qhull for minutes.
    count, dim = parts[0].shape
    may_be_huge = count > dim > _QHULL_DIM and most_facets(count, dim) > _QHULL_FACETS
    if may_be_huge and not suits_qhull(parts):
        with suppress(InputError):  # then floats may still do it, or will say what is wrong
            if exact_polytope(definition):
                return _rounded(definition, center)
    try:
        shape = PolytopeShape(*by_qhull(center))
    except BeyondFloats:
        if count > _FEW_ROWS or not exact_polytope(definition):
            raise
        return _rounded(definition, center)
    return defined(shape, centred(definition, center, shape.center))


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
        return polytope_of_rows((points,), Definition("vertices", points), center)

    @classmethod
    def from_inequalities(cls, A: Any, b: Any, center: Any = None) -> Polytope:  # type: ignore[override]
        """{x : A x <= b}. Rows may be redundant."""
        return polytope_of_rows((A, b), Definition("inequalities", A, b), center)

    @classmethod
    def from_exact(cls, polytope: Any, center: Any = None) -> Polytope:
        """The body of an `exact.Polytope`. A point that is given as `center` must be exact too.

        >>> from polystar import exact
        >>> triangle = exact.Polytope.from_vertices([(0, 0), (3, 0), (0, 3)])
        >>> Polytope.from_exact(triangle, center=(1, 1)).exact.vertices
        ((-1, -1), (-1, 2), (2, -1))
        """
        from .. import exact

        if not isinstance(polytope, exact.Polytope):
            raise InputError(f"polytope is {checks.brief(polytope)}; it must be an exact.Polytope")
        if len(polytope.vertices) <= len(rows := np.array(polytope.inequalities, object)):
            definition = Definition("vertices", polytope.vertices)
        else:
            definition = Definition("inequalities", rows[:, :-1], rows[:, -1])
        definition.cache["polytope"] = polytope
        return _rounded(definition, center)

    @property
    def exact(self) -> Any:
        """The same body as an `exact.Polytope`, about the same origin; None for inexact input.

        Ints, Fractions, algebraic SymPy numbers and the numbers in a file are exact, and so is a
        float that is the decimal it prints as, like 0.5. It is computed on first use.

        >>> Polytope.from_vertices([[1, 0], [0, 1], [-1, -1]]).polar().exact.volume()
        9/2
        """
        return exact_polytope(self._inner.definition)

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
        return super().polar()  # type: ignore[return-value]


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
        attach(self, mesh := checked_mesh(checked_rows("vertices", vertices), faces, center))
        given = np.array(vertices, getattr(vertices, "dtype", object))[mesh.used]
        mesh.definition = centred(Definition("mesh", given, mesh.faces), center, mesh.center)

    @property
    def vertices(self) -> Array:
        """The welded vertices, with the centre at the origin."""
        return self._inner.vertices

    @property
    def faces(self) -> Indices:
        """Rows of indices into `vertices`, oriented outward."""
        return self._inner.faces


def exact_form(body: Body) -> Any:
    """A polytope's `exact`, with an error that says why if there is none."""
    from .._definitions.evaluation import polytope_of

    if isinstance(body, Polytope) and (found := polytope_of(definition_of(body))):
        return found
    raise InputError(f"{body!r} is not a polytope, and only a polytope has exact answers")
