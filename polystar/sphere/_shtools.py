"""Coefficients in pyshtools' default convention.

Its pole is x_3 and ours is x_1, so each conversion is a cyclic change of coordinates: a
polynomial is evaluated on the other convention's grid and analysed there.
"""

import math
from typing import Any

import numpy as np

from .._common import checks
from .._common.arrays import EPS, Array, Indices
from ..errors import InputError
from ._basis import check_size, degrees
from ._cubature import ProductRule
from ._expansion import Expansion
from ._ranges import component_bounds
from ._rounding import evaluation_errors, node_error
from ._scattered import Evaluator

_SCALE = math.sqrt(4 * math.pi)  # its harmonics have mean square 1


def _places(degree: int) -> tuple[Indices, Indices, Indices]:
    """The [cosine or sine, degree, order] of each of our coefficients."""
    j = degrees(3, degree)
    order, sine = np.divmod(np.arange(len(j)) - j * j + 1, 2)
    return sine * (order > 0), j, order


def _rolled(coefficients: Array, degree: int, shift: int) -> Array:
    rule = ProductRule(3, degree + 1)
    values = Evaluator(coefficients, 3, degree)(np.roll(rule.nodes, shift, axis=1))[0]
    j = degrees(3, degree)  # a rotation keeps a missing degree missing, and so an even p even
    return np.where(np.isin(j, j[coefficients != 0]), rule.analyse(values, degree), 0.0)


def conversion_error(p: Expansion) -> float:
    """A bound on how far a conversion to or from p moves any value.

    By Cauchy and Schwarz the component of degree j is at most its `sizes[j]`, which a rotation
    keeps, and its slope is at most j times that. `_rolled` projects values that are off by an
    evaluation's rounding and by the nodes' errors. `_SCALE` moves each coefficient by 4 u of
    itself. All this is to first order, and so is doubled.
    """
    rule, orders = ProductRule(3, p.degree + 1), np.arange(p.degree + 1)
    sizes = component_bounds(p.coefficients, 3, p.degree)
    errors = evaluation_errors(3, p.degree) + node_error(3, rule.count) * orders
    size = float(sizes.sum())
    projection = rule.projection_error(np.ones(p.degree + 1), size, float(sizes @ errors))
    return 2 * (projection + 4 * EPS * size)


def to_shtools(coefficients: Array, degree: int) -> Array:
    array = np.zeros((2, degree + 1, degree + 1))
    array[_places(degree)] = _rolled(coefficients, degree, -1) / _SCALE
    return array


def from_shtools(array: Any) -> Array:
    if hasattr(array, "to_array"):  # a pyshtools.SHCoeffs, in whatever convention it has
        array = array.to_array(normalization="4pi", csphase=1, errors=False)
    array = checks.floats("the array", array)
    if array.ndim != 3 or array.shape != (2, array.shape[1], array.shape[1]) or not array.size:
        raise InputError(f"the array has shape {array.shape}; it must be (2, d + 1, d + 1)")
    if np.triu(array, 1).any():
        raise InputError(
            "the array has an entry with order above degree; index it [i, degree, order]"
        )
    degree = array.shape[1] - 1
    check_size(3, degree)
    return _rolled(array[_places(degree)] * _SCALE, degree, 1)
