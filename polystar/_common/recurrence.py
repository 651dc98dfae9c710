"""The Gegenbauer recurrence and what follows from it, in any arithmetic.

G_j has parameter α and G_j(1) = 1; on the sphere in R^n, α = (n − 2)/2. The exact, ball and
floating-point layers all run these same formulas, each with its own kind of number.
"""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np

from .arrays import Array
from .deadline import check_time

# The tangent to arccos at t = 0.68915... passes through (−1, π). These round that point up, and
# the slope of that tangent down.
TANGENT_POINT = Fraction("0.6892")
TANGENT_SLOPE = Fraction("1.3800501396")


def sphere_alpha(dim: int) -> Fraction:
    return Fraction(dim - 2, 2)


def harmonic_dimension(dim: int, degree: int) -> int:
    """dim H_j on the sphere in R^dim."""
    below = math.comb(dim + degree - 3, dim - 1) if degree >= 2 else 0
    return math.comb(dim + degree - 1, dim - 1) - below


def space_dimension(dim: int, degree: int) -> int:
    """The dimension of the polynomials of degree at most `degree`, restricted to the sphere."""
    return harmonic_dimension(dim + 1, degree) if degree >= 0 else 0


def area_parts(dim: int) -> tuple[Fraction, int]:
    """(c, k) such that the sphere in R^dim has area c π^k."""
    return Fraction(2 ** ((dim + 1) // 2), math.prod(range(dim - 2, 0, -2))), dim // 2


def sphere_area(dim: int) -> float:
    factor, power = area_parts(dim)
    return float(factor * Fraction(math.pi) ** power)


def rising(j: int, alpha: Fraction) -> Fraction:
    """a_j in t G_j = a_j G_(j+1) + (1 − a_j) G_(j−1)."""
    p, q = alpha.as_integer_ratio()
    return Fraction(j * q + 2 * p, 2 * j * q + 2 * p) if j else Fraction(1)


def monic_ratio(j: int, alpha: Fraction) -> Fraction:
    """β_j in P_(j+1) = t P_j − β_j P_(j−1) for the monic polynomials; also ‖P_j‖²/‖P_(j−1)‖²."""
    return rising(j - 1, alpha) * (1 - rising(j, alpha))


def jacobi_entries(j: Any, alpha: Any) -> Array:
    """√β_j in floats, for j >= 1. The closed form is 0/0 at j = 1, α = 0, so it is cancelled."""
    later = np.maximum(j, 2)
    ratio = np.where(j == 1, 2.0, (later + 2 * alpha - 1) / (later + alpha - 1))
    return np.sqrt(j * ratio / (j + alpha)) / 2


def float_roots(count: int, alpha: float, *, largest: bool = False) -> Array:
    """The roots of G_count, ascending, as eigenvalues of the Jacobi matrix (Golub and Welsch)."""
    entries = jacobi_entries(np.arange(1, count), alpha)
    if count <= 100:  # not worth importing SciPy for
        roots = np.linalg.eigvalsh(np.diag(entries, -1))
        return roots[-1:] if largest else roots
    from scipy.linalg import eigvalsh_tridiagonal

    only = {"select": "i", "select_range": (count - 1, count - 1)} if largest else {}
    return eigvalsh_tridiagonal(np.zeros(count), entries, **only)


def values_at_zero(degree: int, alpha: Fraction) -> list[Fraction]:
    """G_0(0), ..., G_degree(0)."""
    values = [Fraction(1), Fraction(0)]
    for j in range(1, degree):
        values.append(values[-2] * (1 - 1 / rising(j, alpha)))
    return values[: degree + 1]


def arcsine_weights(dim: int, count: int) -> list[Fraction]:
    """w_i such that arcsin t has, under Σ m_j Z_j, mean (Γ(n/2)/Γ((n+1)/2))²/2 · Σ m_(2i+1) w_i.

    One integration by parts gives w_i = dim H_(2i+1) · ((1/2)_i / ((n+1)/2)_i)².
    """
    weights, ratio = [], Fraction(1)
    for i in range(count):
        weights.append(harmonic_dimension(dim, 2 * i + 1) * ratio**2)
        ratio *= Fraction(2 * i + 1, 2 * i + dim + 1)
    return weights


def optimal_multipliers(
    k: int,
    alpha: Fraction,
    one: Any,
    times_root: Callable[[Any], Any],
    number: Callable[[Fraction], Any],
) -> list[Any]:
    """The multipliers m_0, ..., m_2k of u = c (p/(t − λ))², in O(k) steps.

    Here p is orthonormal of degree N = k + 1 and λ its largest root; `times_root` multiplies by
    λ, and `number` converts a fraction. Multiplying by t − λ acts on the moments ∫ · G_j w as a
    three-term operator, and (t − λ)² u = c p² has known moments (Dougall's formula). So two
    forward substitutions give the moments of u. Gauss quadrature at the roots of p gives
    c = (1 − λ²)/(2N + 2α) and ∫ (t − λ) u w = 0.
    """
    n, zero = k + 1, one - one
    square = (one - times_root(times_root(one))) * number(1 / (2 * n + 2 * alpha))  # of c p²
    once, moments = [zero, zero], [zero, one]  # of (t − λ) u and of u, from j = −1
    for j in range(2 * k):
        check_time()
        a = rising(j, alpha)
        inverse, falling = number(1 / a), number(1 - a)
        for sequence, source in ((moments, once[-1]), (once, zero if j % 2 else square)):
            sequence.append((source + times_root(sequence[-1]) - sequence[-2] * falling) * inverse)
        if j % 2:
            s = j // 2
            above = (n - s) * (2 * alpha + n + s) * (alpha + s) * (2 * s + 1)
            below = (alpha + n - s - 1) * (alpha + n + s + 1) * (s + 1) * (2 * alpha + 2 * s + 1)
            square = square * number(above / below)
    return moments[1:]
