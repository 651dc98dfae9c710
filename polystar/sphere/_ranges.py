"""Quick bounds on polynomials over the whole sphere, with no search.

If T is convolution with a nonnegative filter of degree D, and a rule is exact in degree D + d,
then p(x) = Σ W_i u(⟨x, y_i⟩) (T⁻¹p)(y_i) is an average of the values of T⁻¹p at the nodes. So
those values bound p, and likewise the norm of a vector of polynomials.
"""

import math
from collections.abc import Iterator

import numpy as np

from .._common.arrays import EPS, Array
from .._common.recurrence import sphere_area
from .._common.rounding import contradiction
from . import _filter, _rounding
from ._basis import degrees, offsets
from ._cubature import largest_count
from ._transform import SHORT_CIRCLE, synthesise

_NODES = 3_000_000  # tuned: the grid that a quick bound may use

# An underflow errs no more than the rounding of 2e-308 does. A component counts as this much
# larger, which covers one in each of 1e12 operations.
_UNDERFLOW = 1e-295


def check_order(what: str, lower: float, upper: float) -> None:
    """Refuse to go on with two numbers that the bounds say cannot be in this order."""
    if lower > upper:
        raise contradiction(what, lower, upper)


def spectrum(coefficients: Array, dim: int, degree: int) -> Array:
    """The L² norm of each degree, of one polynomial or of a vector of them."""
    rows, starts = np.atleast_2d(coefficients), offsets(dim, degree)[:-1]
    scales = np.maximum.reduceat(np.abs(rows).max(axis=0), starts)  # so that no square underflows
    scaled = rows / np.where(scales > 0, scales, 1)[degrees(dim, degree)]
    return scales * np.sqrt(np.add.reduceat(np.einsum("ij,ij->j", scaled, scaled), starts))


def component_bounds(coefficients: Array, dim: int, degree: int) -> Array:
    """B_j = √(dim H_j/|S|) ‖p_j‖, rounded up. It bounds |p_j|, by Cauchy and Schwarz.

    The margin covers the sum of squares, the area, coefficients that are off by (16 + n) u, and a
    later sum over the degrees.
    """
    sizes = np.diff(offsets(dim, degree))
    peaks = np.sqrt(sizes / sphere_area(dim))
    margin = EPS * (sizes + len(np.atleast_2d(coefficients)) + degree + dim + 16)
    bounds = peaks * spectrum(coefficients, dim, degree) * (1 + margin)
    return bounds + _UNDERFLOW * np.maximum(peaks, 1)


def rounding(coefficients: Array, dim: int, degree: int) -> float:
    """A bound on the error of one evaluation; for several rows, on that of their vector."""
    bounds = component_bounds(coefficients, dim, degree)
    return float(bounds @ _rounding.evaluation_errors(dim, degree))


def grid_rounding(coefficients: Array, dim: int, degree: int, count: int) -> float:
    """The same for values on the product grid, held against those at the true nodes.

    The transform takes the first steps of an evaluation, and then sums over the circle, where an
    FFT's error in L² may all fall on one of 2 count values. p_j has slope at most j B_j.
    """
    errors = _rounding.evaluation_errors(dim, degree)
    errors = errors + _rounding.node_error(dim, count) * np.arange(degree + 1)
    errors += _rounding.circle_error(count) * (2 * count) ** (0.5 * (2 * count > SHORT_CIRCLE))
    errors += EPS * dim * (degree + 1)  # the sums along the axes
    return float(component_bounds(coefficients, dim, degree) @ errors)


def _sharpened(rows: Array, dim: int, degree: int) -> Iterator[tuple[Array, float]]:
    """T⁻¹p on a grid for each row p, with its rounding; nothing if no grid is affordable."""
    count = min(4 * degree + 4 * dim, largest_count(dim, _NODES / len(rows)))
    if dim == 2 or dim == 3:  # there even the least useful grid is small
        count = max(count, degree + degree // 2 + 2)
    k = (2 * count - 1 - degree) // 2
    if 2 * k >= degree and count > degree:
        inverse = 1 / _filter.float_multipliers(dim, k)[degrees(dim, degree)]
        for row in rows * inverse:
            yield synthesise(row, dim, degree, count), grid_rounding(row, dim, degree, count)


def value_range(coefficients: Array, dim: int, degree: int) -> tuple[float, float]:
    """An interval that contains every value.

    The mean, the multipliers and the last sums are off by a few u times the polynomial's size,
    which the allowances count as errors of its coefficients.
    """
    mean = float(coefficients[0]) / math.sqrt(sphere_area(dim))
    reach = float(component_bounds(coefficients, dim, degree)[1:].sum())
    reach += rounding(coefficients, dim, degree)
    low, high = mean - reach, mean + reach
    for values, slack in _sharpened(coefficients[None], dim, degree):
        low, high = max(low, float(values.min()) - slack), min(high, float(values.max()) + slack)
    check_order("the polynomial's least value", low, mean)
    check_order("the polynomial's greatest value", mean, high)
    return low, high


def norm_bound(rows: Array, dim: int, degree: int) -> float:
    """A bound on the Euclidean norm of a vector of polynomials."""
    bounds = component_bounds(rows, dim, degree)
    bound, scale = float(bounds.sum()), float(np.abs(rows).max())
    squares, slack = np.zeros(1), 0.0
    for values, error in _sharpened(rows / scale, dim, degree) if scale else ():
        squares, slack = squares + values**2, math.hypot(slack, error)
    if slack:
        largest = math.sqrt(squares.max()) * (1 + EPS * (len(rows) + 2))
        bound = min(bound, scale * (largest + slack) + _UNDERFLOW)
    # Somewhere the norm reaches its root mean square.
    typical = math.hypot(*spectrum(rows, dim, degree)) / math.sqrt(sphere_area(dim))
    check_order("the largest derivative", typical, bound)
    return bound
