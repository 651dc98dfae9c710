"""Bounds on the slices of any body with a Lipschitz constant.

Theorem. If log ρ has the constant L, then the logarithm of the slice by x⊥ has the constant
(n − 1) L, since the rotation from one normal to another moves no point by more than their angle.

A long or flat body has a large L. If it is A K for a rounder K, the theorem is applied to K, over
the image of each cell, and the factor 1/|Aᵀx| is bounded apart.
"""

import math

import numpy as np

from ..._common.arrays import EPS, Array, norms, subtended, unit
from ..._common.matrices import ExactMatrix
from ..._common.rounding import ARITHMETIC
from ..._search import Cells
from ..._shapes import LinearMap, Preimage, Shape, image_of
from ...errors import InputError
from ._search import SliceSearch

_STRETCHED = 3, 1e8  # tuned: the condition numbers between which a boundary is first made round


def rounder(shape: Shape) -> Preimage | None:
    """The shape as a linear image of a rounder one, if there is such a one."""
    if shape.boundary is None:
        return shape.preimage
    matrix = np.linalg.qr(shape.boundary.vertices).R.T
    if not _STRETCHED[0] < np.linalg.cond(matrix) < _STRETCHED[1]:
        return None
    try:
        stretch = LinearMap(ExactMatrix.of(matrix))
        return Preimage(image_of(shape, stretch.exact_inverse), stretch)
    except InputError:  # it is too thin for floats
        return None


def log_variation(shape: Shape, preimage: Preimage | None, cells: Cells) -> Array:
    """How far the logarithm of a slice can move, as its normal leaves a cell's centre."""
    direct = (shape.dim - 1) * shape.regularity.log * (cells.radii + EPS)
    if preimage is None:
        return direct
    base, applied = preimage
    (pulled, lengths), corners = applied.pulled(cells.directions), unit(cells.corners())
    images = corners @ applied.matrix
    chords = norms(unit(images) - pulled[:, None]).max(axis=1)
    angles = subtended(chords) + 4 * applied.rounding  # both ends of a chord are rounded
    ratios, narrow = norms(images) / lengths[:, None], np.maximum(angles, cells.radii) < 1.5
    longer = ratios.max(axis=1) / np.cos(np.where(narrow, cells.radii, 0))
    shorter = ratios.min(axis=1) * np.cos(np.where(narrow, angles, 0))
    turning = (shape.dim - 1) * base.regularity.log * angles
    stretching = np.log(np.maximum(longer, 1 / shorter)) + 4 * applied.rounding
    stretching[~narrow] = math.inf
    return np.minimum(turning + stretching, direct)


def cell_bounds(search: SliceSearch, preimage: Preimage | None, cells: Cells) -> Array:
    (lower, upper), sign = search.brackets(cells, cells.directions[:, None]), search.sign
    logs = log_variation(search.shape, preimage, cells) + ARITHMETIC
    logs = np.where(logs < 200, logs * (1 + search.shape.dim * ARITHMETIC), math.inf)  # no overflow
    return sign * (upper if sign > 0 else lower)[:, 0] * np.exp(sign * logs)


def narrow_by_lipschitz(search: SliceSearch) -> None:
    preimage = rounder(search.shape)
    search.narrow_on_cells(lambda cells: cell_bounds(search, preimage, cells))
