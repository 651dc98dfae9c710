"""The orthonormal harmonics in floats, and where each sits in a vector of coefficients.

With x = (t, s y) as in `polystar.exact._basis`, a harmonic of degree j is T_jl(t) Y(y), where Y
is a harmonic of degree l <= j on the sphere below, and T_jl = s^l p_(j−l) with p orthonormal of
parameter α + l. Listed by degree, the harmonics of degree j thus match, one for one, those of
degree at most j below. The circle's list is 1, cos φ, sin φ, cos 2φ, ...
"""

import math

import numpy as np
from numpy.typing import NDArray

from .._common.arrays import Array, Indices
from .._common.limits import Limit, check_fixed_degree
from .._common.recurrence import jacobi_entries, space_dimension
from ._cache import cached

# Past degree 1,500, s^l can underflow although T_jl later grows to matter. Starting 2^900 times
# too high postpones that beyond `HIGHEST_DEGREE`.
_LIFT_FROM, _LIFT = 1500, 2.0**450


def check_size(dim: int, degree: int, job: str = "the polynomial") -> None:
    check_fixed_degree(dim, degree, job)
    Limit.DIM.check(dim, job)
    Limit.DEGREE.check(degree, job)
    Limit.NODES.check(space_dimension(dim, degree), f"{job} (dim {dim}, degree {degree})")


@cached
def offsets(dim: int, degree: int) -> Indices:
    """Degree j occupies offsets[j]:offsets[j + 1]."""
    return np.array([space_dimension(dim, j) for j in range(-1, degree + 1)])


@cached
def degrees(dim: int, degree: int) -> Indices:
    """The degree of each harmonic."""
    return np.repeat(np.arange(degree + 1), np.diff(offsets(dim, degree)))


def mass(alpha: float) -> float:
    """∫ (1 − t²)^(α − 1/2) dt over [−1, 1]."""
    if alpha < 100:
        return math.sqrt(math.pi) * math.gamma(alpha + 0.5) / math.gamma(alpha + 1)
    # Stirling's series for the ratio; a difference of two log-gammas would lose digits.
    x = 1 / alpha
    return math.sqrt(math.pi * x) * math.exp(-x / 8 + x**3 / 192 - x**5 / 640)


def axis_functions(dim: int, degree: int, orders: slice, t: Array, s: Array) -> Array:
    """T_(l+k),l at the nodes, indexed [k, l − orders.start, node].

    k runs to an even count that covers the degree for the first order, and so for all.
    """
    alpha, count = dim / 2 - 1, (degree - orders.start + 2) // 2 * 2
    below = alpha + np.arange(orders.stop - 1)
    masses = mass(alpha) * np.cumprod(np.append(1.0, (below + 0.5) / (below + 1)))[orders, None]
    order = np.arange(orders.start, orders.stop)[:, None]
    entries = jacobi_entries(np.arange(1, count)[:, None, None], alpha + order)
    inverse = 1 / entries
    table = np.empty((count, len(order), len(t)))
    lifted = degree > _LIFT_FROM
    table[0] = ((s ** (order / 2) * _LIFT) ** 2 if lifted else s**order) / np.sqrt(masses)
    table[1] = table[0] * t * inverse[0]
    scratch = np.empty_like(table[0])
    for k in range(1, count - 1):
        following = np.multiply(table[k], t, out=table[k + 1])
        following -= np.multiply(table[k - 1], entries[k - 1], out=scratch)
        following *= inverse[k]
    if lifted:
        table *= _LIFT**-2
    return table


def powers(z: NDArray[np.complex128], degree: int) -> NDArray[np.complex128]:
    """z^0, ..., z^degree along a new first axis, by doubling."""
    table = np.empty((degree + 1, len(z)), complex)
    table[0] = 1
    done = 1
    while done <= degree:
        step = min(done, degree + 1 - done)
        np.multiply(table[:step], table[done - 1] * z, out=table[done : done + step])
        done += step
    return table


def split(points: Array) -> tuple[Array, Array, Array]:
    """Unit vectors, one per column, as (t, s, y). At a pole any y will do."""
    rest = points[1:]
    s = np.sqrt(np.einsum("ij,ij->j", rest, rest))
    pole = s < 1e-150
    y = rest / np.where(pole, 1.0, s)
    y[0, pole] = 1
    return points[0], s, y


def harmonics(points: Array, degree: int) -> Array:
    """Every harmonic up to `degree` (rows) at unit vectors (columns)."""
    dim = len(points)
    if dim == 2:
        waves = powers(points[0] + 1j * points[1], degree)[1:]
        table = np.empty((2 * degree + 1, points.shape[1]))
        table[0] = 1 / math.sqrt(2 * math.pi)
        np.multiply(waves.real, 1 / math.sqrt(math.pi), out=table[1::2])
        np.multiply(waves.imag, 1 / math.sqrt(math.pi), out=table[2::2])
        return table
    t, s, y = split(points)
    below, order, at = harmonics(y, degree), degrees(dim - 1, degree), offsets(dim, degree)
    axis = axis_functions(dim, degree, slice(0, degree + 1), t, s)
    table = np.empty((at[-1], len(t)))
    for j in range(degree + 1):
        used = order[: at[j + 1] - at[j]]
        np.multiply(axis[j - used, used], below[: len(used)], out=table[at[j] : at[j + 1]])
    return table
