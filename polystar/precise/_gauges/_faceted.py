"""Gauges that are piecewise linear: polytopes, and starshaped meshes of simplices."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property, reduce

import numpy as np
from flint import arb, arb_mat
from numpy.typing import NDArray

from ..._common.flint import dyadic
from ...errors import InputError
from .._balls import Point, Rows, enclosed_matrix, largest, unknown
from ._gauge import Gauge, frozen_rows, rational_matrix

_GRID = 2**24  # the sieve's integers are about this large, so that their products fit 64 bits


class PolytopeGauge(Gauge):
    """max ⟨H, x⟩ over the rows H of `forms`. With vertices for forms, it is the polar's gauge.

    The symmetry of rational forms is found; `even` promises that of irrational ones.
    """

    def __init__(self, forms: Rows, even: bool = False) -> None:
        self.dim = len(forms[0])
        self._forms = frozen_rows(forms, self.dim, "the forms")
        negatives = {tuple(None if callable(x) else -x for x in row) for row in self._forms}
        self.even = even or negatives == set(self._forms)

    def at(self, points: Sequence[Point]) -> list[arb]:
        forms = enclosed_matrix(self._forms).transpose()
        return [largest((arb_mat([list(x)]) * forms).entries()) for x in points]


class MeshGauge(Gauge):
    """The body bounded by simplices with rational vertices, which each ray must cross once.

    In the cone of a simplex x = Σ λ_i v_i with all λ_i >= 0, and the gauge is Σ λ_i. The answer
    is the union over all cones that are not proved to miss the point, so a ray through an edge or
    a corner needs no decision. A sieve in exact integers discards most cones at once.
    """

    def __init__(self, vertices: Rows, faces: Sequence[Sequence[int]], even: bool = False) -> None:
        self.dim, self.even = len(vertices[0]), even
        self._vertices = frozen_rows(vertices, self.dim, "the vertices")
        self._faces = tuple(tuple(map(int, face)) for face in faces)
        if rational_matrix(self._vertices) is None:
            raise InputError("the vertices of a mesh must be rational")
        if any(len(face) != self.dim for face in self._faces):
            raise InputError(f"each face must be a simplex with {self.dim} vertices")

    @cached_property
    def _cones(self) -> list[list[list[int]]]:
        """For each cone that is not flat: integer rows that give q λ_i, and then the row [q]."""
        cones = []
        for face in self._faces:
            matrix = rational_matrix([self._vertices[i] for i in face])
            if matrix is not None and matrix.det() != 0:
                rows, denominator = matrix.inv().transpose().numer_denom()
                cones.append([*([*map(int, row)] for row in rows.tolist()), [int(denominator)]])
        return cones

    @cached_property
    def _walls(self) -> NDArray[np.int64]:
        """The rows, scaled to the grid and rounded down, indexed [row, cone, coordinate]."""
        rows = [
            [[x * _GRID // max(map(abs, row)) for x in row] for row in cone[:-1]]
            for cone in self._cones
        ]
        return np.array(rows, dtype=np.int64).reshape(-1, self.dim, self.dim).swapaxes(0, 1).copy()

    def _candidates(self, x: Point) -> list[int]:
        """With G the grid, an entry of a wall is off by 1 and a coordinate by 2. Both are at most
        G before rounding, so each of the n products is off by at most 3 G + 2."""
        rounded = np.array([int(dyadic(c.mid()) * _GRID) for c in x], dtype=np.int64)
        margin = -self.dim * (3 * _GRID + 2)
        cones = np.flatnonzero(self._walls[0] @ rounded >= margin)
        return cones[(self._walls[1:, cones] @ rounded >= margin).all(axis=0)].tolist()

    def _value(self, x: Point) -> arb:
        if not all(c.is_finite() and dyadic(c.rad()) <= Fraction(1, _GRID) for c in x):
            return unknown()
        values: list[arb] = []
        for index in self._candidates(x):
            *rows, (denominator,) = self._cones[index]
            shares = [sum(c * a for c, a in zip(x, row)) for row in rows]
            if not any(share < 0 for share in shares):
                values.append(sum(shares) / denominator)
        if not values:
            raise InputError("a ray from the origin meets no face; the mesh must be closed")
        if not all(value.overlaps(values[0]) for value in values) and self._is_folded(x):
            raise InputError("a ray from the origin meets the mesh twice; it must be starshaped")
        return reduce(arb.union, values)

    def _is_folded(self, x: Point) -> bool:
        """Whether the point is surely inside two cones."""
        inside = (
            all(sum(c * a for c, a in zip(x, row)) > 0 for row in self._cones[index][:-1])
            for index in self._candidates(x)
        )
        return sum(inside) > 1

    def at(self, points: Sequence[Point]) -> list[arb]:
        return [self._value(x) for x in points]
