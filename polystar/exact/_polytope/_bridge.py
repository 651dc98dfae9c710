"""What the rest of polystar needs of an exact polytope, beyond its public methods."""

from __future__ import annotations

from fractions import Fraction
from typing import Any

import numpy as np

from ..._common import checks
from ...errors import InputError
from . import _input
from ._incidence import members
from ._public import Polytope, unwrap, wrap


def linear_image(polytope: Polytope, matrix: Any) -> Polytope:
    """{M x : x in P} for an exact invertible matrix M, with no new hull."""
    entries, dim = _input.matrix("matrix", matrix), polytope.dim
    if (shape := (len(entries), len(entries[0]))) != (dim, dim):
        raise InputError(f"matrix has shape {shape}; it must be {(dim, dim)}")
    geometry, rows = unwrap(polytope).joined_with(entries)
    return wrap(geometry.transformed(rows))


def translated(polytope: Polytope, shift: Any) -> Polytope:
    """P + shift for an exact vector, with no new hull."""
    geometry, (row,) = unwrap(polytope).joined_with([_input.vector("shift", shift, polytope.dim)])
    return wrap(geometry.translated(row))


def as_fractions(name: str, floats: Any) -> Any:
    """An array of floats as the rationals that they are, whatever decimals they print as."""
    return np.frompyfunc(Fraction, 1, 1)(checks.floats(name, floats))


def from_float_vertices(points: Any) -> Polytope:
    return Polytope.from_vertices(as_fractions("points", points))


def from_float_inequalities(A: Any, b: Any) -> Polytope:
    return Polytope.from_inequalities(as_fractions("A", A), as_fractions("b", b))


def incidences(polytope: Polytope) -> list[tuple[int, ...]]:
    """For each of `inequalities`, the places in `vertices` of those on its facet, ascending."""
    return [tuple(members(face)) for face in unwrap(polytope).vertices_on]
