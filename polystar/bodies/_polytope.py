"""Convex polytopes."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np

from .._common import checks
from .._common.arrays import Array
from .._common.limits import Limit
from .._common.matrices import ExactMatrix
from .._common.rounding import resolved
from .._common.threads import chunks
from ..errors import InputError
from . import _skeleton
from ._faceted import Faceted
from ._regularity import Regularity
from ._shell import Shell
from ._skeleton import Skeleton
from ._support import finite_support

_MIRROR = 1e-12  # the asymmetry that is put down to rounding, and counted as such


def checked_rows(name: str, value: Any) -> Array:
    rows = checks.floats(name, value, 2)
    if not len(rows) or rows.shape[1] < 2:
        raise InputError(f"{name} has shape {rows.shape}; it must be (count, dim), with dim >= 2")
    Limit.DIM.check(rows.shape[1], f"the body, with {name} of shape {rows.shape},")
    return checks.moderate(name, rows)


class Polytope(Faceted):
    """A bounded convex polytope. Its volume, slices and widths are exact up to rounding.

    `center` is the point that becomes the origin: None, a point, or "auto" for the centre of the
    largest ball inside.

    >>> box = Polytope.from_vertices([[0, 0], [4, 0], [4, 2], [0, 2]], center="auto")
    >>> box.center.tolist(), round(box.volume(), 12), box.symmetric
    ([2.0, 1.0], 8.0, True)
    """

    _convex = _has_subgradients = True
    _skeleton: Skeleton

    def __init__(self, *_: Any, **__: Any) -> None:
        raise InputError("a Polytope is made by Polytope.from_vertices or .from_inequalities")

    @classmethod
    def _of(cls, skeleton: Skeleton, center: Array | None = None) -> Polytope:
        self = object.__new__(Polytope)
        self._skeleton, self._center, self._dim = skeleton, center, skeleton.vertices.shape[1]
        asymmetry, noise = skeleton.asymmetry(), resolved(skeleton.noise, "the polytope")
        self._symmetric = asymmetry <= max(_MIRROR, noise)
        self._noise = noise + (asymmetry + 2 * noise) * self._symmetric
        self._support_noise = self._tangent_noise = noise
        self._cost = 10.0 + len(skeleton.facets)
        return self

    @classmethod
    def from_vertices(cls, points: Any, center: Any = None) -> Polytope:
        """The convex hull of the rows of `points`, which need not all be vertices."""
        return cls._of(*_skeleton.from_points(checked_rows("points", points), center))

    @classmethod
    def from_inequalities(cls, A: Any, b: Any, center: Any = None) -> Polytope:  # type: ignore[override]
        """{x : A x <= b}. Rows may be redundant."""
        A, b = checked_rows("A", A), checks.floats("b", b, 1)
        if len(b) != len(A):
            raise InputError(f"A has {len(A)} rows and b has {len(b)} entries; they must agree")
        return cls._of(*_skeleton.from_halfspaces(A, b, center))

    @property
    def vertices(self) -> Array:
        """The vertices, one per row."""
        return self._skeleton.vertices

    @property
    def facets(self) -> Array:
        """One row H for each facet: the polytope is {x : ⟨H, x⟩ <= 1 for all H}."""
        return self._skeleton.facets

    def polar(self) -> Polytope:
        """The polytope whose vertices are this one's `facets`."""
        return self._of(self._skeleton.polar())

    def _description(self) -> str:
        counts = f"{len(self.vertices):,} vertices, {len(self.facets):,} facets"
        return f"Polytope(dim={self.dim}, {counts})"

    def _mapped(self, matrix: ExactMatrix) -> Polytope:
        return self._of(self._skeleton.mapped(matrix), matrix.rounded() @ self.center)

    def _gauge(self, x: Array) -> Array:
        facets, values = self.facets, np.empty(len(x))
        for part in chunks(len(x), max(2**16 // len(facets), 16)):
            if len(facets) > 256:  # reduce along whichever axis is long
                values[part] = (x[part] @ facets.T).max(axis=1)
            else:
                values[part] = (facets @ x[part].T).max(axis=0)
        return values

    def _subgradients(self, x: Array) -> tuple[Array, Array]:
        return finite_support(self.facets, x)

    def _planes(self) -> Array:
        return self.facets

    @cached_property
    def _regularity(self) -> Regularity:
        return self._skeleton.regularity()

    @cached_property
    def _shell(self) -> Shell:
        return _skeleton.triangulated(self._skeleton)
