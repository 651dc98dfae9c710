"""Bounds on the slices of a symmetric convex body, cell by cell.

Theorem (Busemann). If K is convex and symmetric, N(x) = |x|/vol(K ∩ x⊥) is a norm. So its values at
a cell's centre and corners bound it from below on the cell, and its value at the centre bounds its
maximum, if that lies in the cell.
"""

import math

import numpy as np

from ..._common.arrays import Array, norms, unit
from ..._common.rounding import compounded
from ..._search import (
    HIGHEST_COVERED_DIM,
    Cells,
    Simplices,
    convex_floor,
    greatest_on_cells,
    least_on_cells,
)
from ..._shapes import Chamber, Shape
from ._inscribed import InscribedSimplices
from ._search import SliceSearch


def has_norm(search: SliceSearch) -> bool:
    """The hypotheses; and above dim 3, quadrature is too rough to make use of them."""
    shape = search.shape
    return _norm_noise(shape) < math.inf and (search.is_exact or shape.dim == 3)


def _norm_noise(shape: Shape) -> float:
    """A body that is symmetric and convex only to within its noise is near one that has a norm;
    that counts once on the way there, and once on the way back."""
    if shape.symmetric and shape.nearly_convex:
        return compounded(shape.noise, 2 * shape.dim)
    return compounded(shape.exact_slices.cut_noise, 2) if shape.exact_slices else math.inf


def _norm_values(search: SliceSearch, cells: Cells, points: Array) -> tuple[Array, Array]:
    """Bounds on the norm."""
    (lower, upper), lengths = search.brackets(cells, unit(points)), norms(points)
    slack = 1 + _norm_noise(search.shape)
    with np.errstate(divide="ignore", over="ignore"):
        return lengths / upper / slack, lengths / lower * slack


def narrow_by_norm(search: SliceSearch, chamber: Chamber | None = None) -> None:
    """The chamber is of use for the smallest slice, if slices are exact."""

    def for_the_smallest(cells: Cells) -> Array:
        _, highs = _norm_values(search, cells, cells.directions[:, None])
        return -1 / greatest_on_cells(cells, highs[:, 0])

    def for_the_largest(cells: Cells) -> Array:
        points = np.concatenate([cells.centres[:, None], cells.corners()], axis=1)
        lows, highs = _norm_values(search, cells, points)
        with np.errstate(divide="ignore"):
            return 1 / least_on_cells(cells, convex_floor(lows[:, 0], highs[:, 1:]))

    if search.sign > 0:
        search.narrow_on_cells(for_the_largest, 1 + 2 ** (search.shape.dim - 1))
    elif chamber and search.shape.exact_slices and search.shape.dim <= HIGHEST_COVERED_DIM:
        theorem = InscribedSimplices(search.shape, _norm_noise(search.shape))
        search.narrow(theorem, Simplices.of(chamber.cones), excess=chamber.excess)
    else:
        search.narrow_on_cells(for_the_smallest)
