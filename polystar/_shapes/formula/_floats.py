"""A program's operations in floats. `Enclosures.rounding_error` bounds what they lose."""

from fractions import Fraction
from functools import reduce

import numpy as np

from ..._common.arrays import EPS, Array
from ..._common.programs import Arithmetic, whole_power

LIBRARY_ERROR = 4 * EPS  # assumed of NumPy's elementary functions: 4 units in the last place

ELEMENTARY = {
    "exp": np.exp,
    "log": np.log,
    "sin": np.sin,
    "cos": np.cos,
    "atan": np.arctan,
    "sinh": np.sinh,
    "cosh": np.cosh,
    "tanh": np.tanh,
    "asinh": np.arcsinh,
    "atanh": np.arctanh,
}


def power(base: Array, exponent: Fraction) -> Array:
    if exponent.denominator == 1:
        return whole_power(base, exponent.numerator, np.multiply, np.square)
    return np.sqrt(base) if 2 * exponent == 1 else np.power(base, float(exponent))


def power_error(exponent: Fraction) -> float:
    """The relative error of `power`.

    Rounding the exponent moves the result r by u |log r|, and |log r| < 750 for every float.
    """
    if exponent.denominator == 1:
        return exponent.numerator * EPS
    return LIBRARY_ERROR + (0 if float(exponent) == exponent else 375 * EPS)


FLOATS: Arithmetic = {
    **ELEMENTARY,
    "number": lambda value: np.float64(float(value)),
    "pi": lambda: np.float64(np.pi),
    "add": lambda *terms: reduce(np.add, terms),
    "negate": np.negative,
    "multiply": np.multiply,
    "reciprocal": np.reciprocal,
    "power": power,
    "abs": np.abs,
    "min": lambda *values: reduce(np.minimum, values),
    "max": lambda *values: reduce(np.maximum, values),
    "norm": lambda *parts: np.sqrt(reduce(np.add, map(np.square, parts))),
}
