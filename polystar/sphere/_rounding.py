"""How far rounding can move the harmonics, the product rule and the transforms.

Each operation has a relative error of at most u = EPS/2, and a sum of k terms is off by at most
k u times their absolute sum (Higham, Accuracy and Stability of Numerical Algorithms, 3.1). The
docstrings count first-order terms in units of u. The functions multiply the count by EPS, which is
a safety factor of 2 for the higher orders.

N_j is dim H_j, and B_j = √(N_j/|S|) ‖p_j‖ bounds a polynomial's component of degree j. A float
vector within 4 EPS of length 1 stands for its exact direction.

**The recurrence.** Let p_k be orthonormal of parameter μ, with roots x_i. Its computed value is,
up to a factor 1 ± 6.5 k u, exact for a Jacobi matrix whose entries are off by 5.5 u: 2.5 from the
entry and 3 from the step, as in the analysis of Sturm sequences. By Weyl's inequality each root
moves by at most c u, with c = 5.5 plus the error of t. So p_k moves by c u Σ |p_k(t)/(t − x_i)|.
Christoffel and Darboux's formula, Cauchy and Schwarz's inequality and
Σ 1/(1 − x_i²) = k (k + 2μ)/(2μ + 1) turn that into

    |δp_k|² <= (c u)² 2 (k + μ) k (k + 2μ)/(2μ + 1) · Σ_(i<k) p_i(t)².                        (*)

Two things are assumed of other libraries. NumPy's FFT keeps Higham's bound (24.1). ducc0's
transforms are no worse than ours, and its non-uniform FFT has the accuracy that is asked of it.
"""

import math

import numpy as np

from .._common.arrays import EPS, Array
from .._common.recurrence import space_dimension
from . import _fast
from ._basis import offsets
from ._cache import cached
from ._transform import SHORT_CIRCLE

_ON_GRID = 2  # the error of a node's cosine and sine, in units of u


def _off_grid(dim: int) -> float:
    """The same at any point: 8 from its length, and the rest from normalising a part of it."""
    return 10 + dim / 2


def lebesgue(degree: int) -> float:
    """What interpolation at 2 degree + 2 equal angles, less its top frequency, does to errors."""
    return 2 + 2 / math.pi * math.log(degree + 1)


def power_error(relative: float, exponent: int) -> float:
    """The relative error of x^±exponent, given that of x."""
    logarithm = -exponent * math.log1p(-relative) if relative < 1 else math.inf
    return math.expm1(logarithm) if logarithm < 700 else math.inf


def _axis(dim: int, j: Array, point: float) -> Array:
    """The first axis's share of `harmonic_errors`, in units of u.

    Sum (*) over the harmonics of degree j. By the addition theorem its right side gives
    Σ_(i<j) N_i <= N_j j/(n − 1). The linear terms are the recurrence's factor, the power of the
    sine, the mass, and the rounding of a node's angle.
    """
    return (5.5 + point) * math.sqrt(2) * j * (j + dim - 2) / (dim - 1) + (14 + point) * j + 16


def harmonic_errors(dim: int, degree: int) -> Array:
    """For each degree, the error of the vector of its harmonics at a point, relative to its length.

    The axes' errors add up. On the circle each of j complex products adds √5.
    """
    j, point = np.arange(degree + 1.0), _off_grid(dim)
    axes = sum(_axis(level, j, point) for level in range(3, dim + 1))
    return EPS * (axes + (3 + point) * j + 4)


@cached
def evaluation_errors(dim: int, degree: int) -> Array:
    """Factors e_j such that a value from `Evaluator` is off by at most Σ e_j B_j.

    That includes a relative error of 16 + n in each coefficient, which covers their conversion
    from exact terms, and a few products with scalars.
    """
    j, count, rest = np.arange(degree + 1.0), degree + 1, max(dim - 2, 2)
    # The harmonics of the last axes, the sum over them, and the coefficients.
    errors = harmonic_errors(rest, degree) + EPS * (space_dimension(rest, degree) + 16 + dim)
    if not (axes := dim - rest):
        return errors
    # Values at equal angles on the first axes are sums of `count` terms, and are interpolated.
    tables = sum(_axis(level, j, _ON_GRID) + count for level in range(rest + 1, dim + 1))
    units = lebesgue(degree) ** axes * tables
    # Each of an axis's `count` Fourier coefficients is twice a mean of `count` terms, with waves
    # that are off by 20. By Parseval their absolute sum is at most `spread` B_j.
    spread = np.sqrt(2 * j + 2)
    units += 2 * count * (count + 20) * (1 if axes == 1 else lebesgue(degree) + spread)
    # The series is summed against powers of t + i s.
    units += spread**axes * (count**axes + axes * (3 + _off_grid(dim)) * j + 2)
    if dim == 3 and degree >= _fast.FROM_DEGREE:  # ducc0 may sum it, over both angles
        errors += 2 * _fast.ACCURACY * (2 * j + 1)
    return errors + EPS * units


def circle_error(count: int) -> float:
    """The relative error of a sum over 2 count equal angles, with waves that are off by 16.

    An FFT's is 8 log2 of its length in the L² norm, and Bluestein's method takes three longer ones.
    """
    return EPS * (16 + (2 * count if 2 * count <= SHORT_CIRCLE else 24 * math.log2(8 * count)))


def node_error(dim: int, count: int) -> float:
    """The angle between a node of the product rule and the true one.

    A Gauss node is a root for the perturbed matrix, so t is off by 5.5, and 1/√(1 − t²) is at most
    (count + 1)/2 by the sum above (*). A coordinate is a product of n factors that are off by 6.
    """
    return EPS * (2.75 * (count + 1) * (dim - 2) + 6 * dim)


def weight_error(dim: int, count: int) -> float:
    """The relative error of a weight of the product rule.

    A Gauss weight is the mass over Σ_(k<N) p_k². By (*) that sum is off by 5.5 N (N + 2α), and by
    14 N from the factors and the summing. The node's error adds 2.75 N (N + 2α).
    """
    axes = sum(8.25 * count * (count + level - 2) + 14 * count + 24 for level in range(3, dim + 1))
    return EPS * (axes + 2)


def sum_errors(dim: int, degree: int, terms: int) -> Array:
    """For each degree, the error of Σ W_i f_i Z_j(⟨x, y_i⟩) where |f| <= 1 and W >= 0.

    The vector of harmonics has length √(N_j/|S|) at x and at y_i, and the weights sum to |S|.
    """
    sizes = np.diff(offsets(dim, degree))
    return sizes * (harmonic_errors(dim, degree) + EPS * (terms + 2))


def transform_errors(dim: int, degree: int, count: int) -> Array:
    """`sum_errors` for the separable transform.

    If the rule is exact in twice the degree, then each stage is an orthogonal projection, so errors
    are carried in the L² norm, and N_j becomes √N_j. A sum along an axis is off by the norm of its
    data times the norm of its table's error, which (*) gives. An axis after the first passes on
    the errors of all its degrees up to j, and the circle those of 2 j + 1 waves.
    """
    if count <= degree:
        return sum_errors(dim, degree, dim * count + round(circle_error(count) / EPS))
    j = np.arange(degree + 1.0)
    errors = circle_error(count) * np.sqrt(2 * (2 * j + 1 if dim > 2 else 2 + 0 * j))
    for level in range(3, dim + 1):
        axis = EPS * (math.sqrt(level - 1) * _axis(level, j, _ON_GRID) + count + 2)
        errors += axis if level == dim else np.sqrt(np.cumsum(axis**2))
    return np.sqrt(np.diff(offsets(dim, degree))) * errors
