"""The sums Σ w_i Y(x_i) over many scattered points, in dims 2 and 3, with a bound on the rounding.

In dim 3 a harmonic of degree at most d is a trigonometric polynomial of that degree in each of the
angles θ and φ. So it is determined by its values on a grid of 2 d + 1 equal angles in each, and
the points' weights can be moved to that grid. That takes one product of matrices, and is about ten
times faster than evaluating every harmonic at every point.

Errors are counted as in `_rounding`. Each bound is on the Euclidean norm of the errors of degree j,
in units of c_j = √(dim H_j/|S|), the length of the vector of those harmonics.
"""

from __future__ import annotations

import math

import numpy as np

from .._common.arrays import EPS, Array
from .._common.recurrence import space_dimension
from . import _rounding
from ._basis import harmonics, split

_BLOCK = 512  # points that are summed at once; tuned
_GRID_ANGLE = 22  # the error of a grid's angle, in units of u: 3 roundings up to 2π, and its sine


def work(dim: int, degree: int, count: int) -> int:
    """The cost for `count` points, in units of about a microsecond; tuned."""
    waves = 2 * degree + 1
    grid = 0 if dim == 2 else waves**2 * space_dimension(dim, degree) // 200
    return count * (1 + waves // 60 + (dim - 2) * waves**2 // 10_000) + grid


def _blocks(count: int) -> list[slice]:
    return [slice(start, start + _BLOCK) for start in range(0, count, _BLOCK)]


def _summation_error(count: int) -> float:
    return EPS * (_BLOCK + count / _BLOCK + 2)


def _directly(points: Array, weights: Array, degree: int) -> tuple[Array, Array]:
    sums = np.zeros(space_dimension(len(points), degree))
    for part in _blocks(len(weights)):
        sums += harmonics(points[:, part], degree) @ weights[part]
    relative = _rounding.harmonic_errors(len(points), degree) + _summation_error(len(weights))
    return sums, relative * np.abs(weights).sum()


def _moments(points: Array, weights: Array, degree: int) -> tuple[Array, Array]:
    """M = Σ w H(θ) H(φ)ᵀ for the circle's harmonics H, and the effect of its errors on the sums.

    Each |H| is at most 1/√π, so an entry that degree j uses is off by e Σ |w|/π, where e counts two
    harmonics and the sum. A harmonic on the sphere is H(φ) times a combination of 2 j + 1 of the
    H(θ), and all these coefficients together have length 2π c_j. Splitting x turns it by 6 u.
    """
    moments = np.zeros((2 * degree + 1,) * 2)
    for part in _blocks(len(weights)):
        t, s, y = split(points[:, part])
        moments += (harmonics(np.stack([t, s]), degree) * weights[part]) @ harmonics(y, degree).T
    j = np.arange(degree + 1)
    entry = 2 * _rounding.harmonic_errors(2, degree) + _summation_error(len(weights))
    return moments, (2 * np.sqrt(2 * j + 1) * entry + 6 * EPS * (j + 1)) * np.abs(weights).sum()


def _on_grid(moments: Array, degree: int) -> tuple[Array, Array, Array]:
    """The grid's points, their weights W = (2π/m)² Eᵀ M E, and the effect of their errors.

    E holds the H at the m angles, and √(2π/m) E is orthogonal. If e counts the errors of E and of
    a product, W is off by 4π e ‖M‖/√m in Frobenius' norm, and by m times that in absolute sum.
    A point is turned by the errors of two angles, which moves the harmonics j + 1 times as much.
    """
    size = 2 * degree + 1
    angles = 2 * np.pi * np.arange(size) / size
    cosines, sines = circle = np.stack([np.cos(angles), np.sin(angles)])
    table = harmonics(circle, degree)
    weights = (table.T @ moments @ table).ravel() * (2 * np.pi / size) ** 2
    points = np.stack(
        [cosines.repeat(size), np.outer(sines, cosines).ravel(), np.outer(sines, sines).ravel()]
    )
    entry = _rounding.harmonic_errors(2, degree)[-1] + EPS * (_GRID_ANGLE * degree + size + 4)
    turned = 2 * _GRID_ANGLE * EPS * np.arange(1, degree + 2) * np.abs(weights).sum()
    return points, weights, 4 * np.pi * math.sqrt(size) * entry * np.linalg.norm(moments) + turned


def harmonic_sums(points: Array, weights: Array, degree: int) -> tuple[Array, Array]:
    """Σ w Y(x) over unit vectors (columns) for each harmonic, and the bound for each degree."""
    if len(points) == 2:
        return _directly(points, weights, degree)
    moments, from_moments = _moments(points, weights, degree)
    grid, moved, from_grid = _on_grid(moments, degree)
    sums, from_sums = _directly(grid, moved, degree)
    return sums, from_moments + from_grid + from_sums
