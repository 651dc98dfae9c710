"""Quick bounds on polynomials over the whole sphere, with no search.

If T is convolution with a nonnegative filter of degree D, and a rule is exact in degree D + d,
then p(x) = Σ W_i u(⟨x, y_i⟩) (T⁻¹p)(y_i) is an average of the values of T⁻¹p at the nodes. So
those values bound p, and likewise the norm of a vector of polynomials.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from .._checks import EPS, Array
from .._recurrence import sphere_area
from . import _filter
from ._basis import degrees, offsets
from ._rules import largest_count
from ._transform import synthesise

_NODES = 3_000_000  # tuned: the grid that a quick bound may use


def spectrum(coefficients: Array, dim: int, degree: int) -> Array:
    """The L² norm of each degree, of one polynomial or of a vector of them."""
    scale = float(np.abs(coefficients).max()) or 1.0
    squares = (np.atleast_2d(coefficients / scale) ** 2).sum(axis=0)
    return scale * np.sqrt(np.add.reduceat(squares, offsets(dim, degree)[:-1]))


def component_bounds(coefficients: Array, dim: int, degree: int) -> Array:
    """sup |p_j| <= √(dim H_j/|S|) ‖p_j‖, by Cauchy and Schwarz."""
    sizes = np.diff(offsets(dim, degree))
    return np.sqrt(sizes / sphere_area(dim)) * spectrum(coefficients, dim, degree)


def rounding(coefficients: Array, dim: int, degree: int) -> float:
    """A generous allowance for the rounding error of one evaluation."""
    bounds = component_bounds(coefficients, dim, degree)
    return 16 * EPS * float(bounds @ (dim + degree + np.arange(degree + 1) ** 1.5))


def _sharpened(rows: Array, dim: int, degree: int) -> Iterator[tuple[Array, float]]:
    """T⁻¹p on a grid for each row p, with its rounding; nothing if no grid is affordable."""
    count = min(4 * degree + 4 * dim, largest_count(dim, _NODES / len(rows)))
    if dim == 2 or dim == 3:  # there even the least useful grid is small
        count = max(count, degree + degree // 2 + 2)
    k = (2 * count - 1 - degree) // 2
    if 2 * k >= degree and count > degree:
        inverse = 1 / _filter.multipliers(dim, k)[degrees(dim, degree)]
        for row in rows * inverse:
            yield synthesise(row, dim, degree, count), rounding(row, dim, degree)


def value_range(coefficients: Array, dim: int, degree: int) -> tuple[float, float]:
    """An interval that contains every value."""
    mean = float(coefficients[0]) / math.sqrt(sphere_area(dim))
    reach = float(component_bounds(coefficients, dim, degree)[1:].sum())
    reach += rounding(coefficients, dim, degree)
    low, high = mean - reach, mean + reach
    for values, slack in _sharpened(coefficients[None], dim, degree):
        low, high = max(low, float(values.min()) - slack), min(high, float(values.max()) + slack)
    return low, high


def norm_bound(rows: Array, dim: int, degree: int) -> float:
    """A bound on the Euclidean norm of a vector of polynomials."""
    scale = float(np.abs(rows).max())
    if not scale:
        return 0.0
    bound = float(component_bounds(rows, dim, degree).sum()) + rounding(rows, dim, degree)
    squares, slack = np.zeros(1), 0.0
    for values, error in _sharpened(rows / scale, dim, degree):
        squares, slack = squares + values**2, slack + error
    return min(bound, scale * (math.sqrt(squares.max()) + slack)) if slack else bound
