"""Coefficients in pyshtools' default convention.

Its pole is x_3 and ours is x_1, so each conversion is a cyclic change of coordinates: a
polynomial is evaluated on the other convention's grid and analysed there.
"""

import math
from typing import Any

import numpy as np

from .._common import checks
from .._common.arrays import Array, Indices
from ..errors import InputError
from ._basis import check_size, degrees
from ._cubature import ProductRule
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
    return rule.analyse(values, degree)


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
