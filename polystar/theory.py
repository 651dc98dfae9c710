"""The theorems' constants and bounds.

κ, the argument `lipschitz`, is a Lipschitz constant for the angle between directions, d = 2k the
filter's degree (an odd one is rounded down), and λ the largest root of G_(k+1). A function that
takes `digits` returns a float without it, and with it a proved `Enclosure`, for which κ and
the radii must be exact: a float passes only if it is the decimal that it prints as, like 0.5.

>>> round(sharp_constant(3, 30), 4), round(arccos_bound(3, 30), 4)
(0.1265, 0.1457)
>>> print(newman_shapiro_bound(3, 30, digits=10))
0.2287013102...
"""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any, NamedTuple

from ._common import checks, recurrence
from ._common.arrays import Array
from ._common.limits import Limit
from .errors import InputError
from .results import Enclosure
from .sphere import (
    HardFunction,
    bumps_at,
    float_multipliers,
    largest_root,
    least_degree,
    mean_angle,
    root_gap,
    spread_points,
)

__all__ = [
    "HardFunction",
    "LipschitzConstants",
    "arccos_bound",
    "asymptotic_bound",
    "component_error_bound",
    "component_exactness",
    "degree_for_tolerance",
    "driver_jordaan_bound",
    "filter_root",
    "hard_function",
    "harmonic_dimension",
    "kolmogorov_bound",
    "least_rule_size",
    "lipschitz_constants",
    "newman_shapiro_bound",
    "polynomial_dimension",
    "separated_points",
    "sharp_constant",
]


def _sizes(dim: Any, degree: Any, name: str = "degree") -> tuple[int, int]:
    dim, degree = checks.dimension(dim), checks.integer(name, degree)
    Limit.PRECISE_DEGREE.check(dim, "the dimension")
    Limit.DEGREE.check(degree, "the formula")
    return dim, degree


def _exactly(name: str, value: Any, digits: int | None) -> Fraction:
    """A proof about the float 0.1 would not be about 1/10, so with `digits` it is refused."""
    checks.real(name, value, zero=True)
    if digits is None and isinstance(value, float):
        return Fraction(value)
    return checks.rational(name, value)


def _times(
    lipschitz: Any, digits: int | None, rough: Callable[[], float], name: str, *sizes: Any
) -> Any:
    """κ times a constant: `rough`, or the function of that name in `precise._bounds`."""
    if digits is None:
        return checks.real("lipschitz", lipschitz, zero=True) * rough()
    from .precise import constants as _bounds

    factor = _exactly("lipschitz", lipschitz, digits)
    constant = getattr(_bounds, name)(*sizes, digits)
    return Enclosure(factor * constant.lower, factor * constant.upper)


def filter_root(dim: int, degree: int, *, digits: int | None = None) -> Any:
    """λ, which is the mean of ⟨x, y⟩ under the optimal filter."""
    dim, degree = _sizes(dim, degree)
    return _times(1, digits, lambda: largest_root(dim, degree), "root", dim, degree)


def newman_shapiro_bound(
    dim: int, degree: int, lipschitz: Any = 1, *, digits: int | None = None
) -> Any:
    """κ (π/√2) √(1 − λ), the paper's bound on the error of the optimal filter."""
    dim, degree = _sizes(dim, degree)

    def rough() -> float:
        return math.pi * math.sqrt(root_gap(dim, degree) / 2)

    return _times(lipschitz, digits, rough, "newman_shapiro", dim, degree)


def arccos_bound(dim: int, degree: int, lipschitz: Any = 1, *, digits: int | None = None) -> Any:
    """κ arccos λ, which bounds the error of Algorithm 2 on any positive rule exact in degree d + 1.

    For λ <= 0.6892, where that is false, it is κ (π − 1.3800501396 (1 + λ)).
    """
    dim, degree = _sizes(dim, degree)

    def rough() -> float:
        return mean_angle(root_gap(dim, degree))

    return _times(lipschitz, digits, rough, "mean_angle", dim, degree)


def sharp_constant(dim: int, degree: int, lipschitz: Any = 1, *, digits: int | None = None) -> Any:
    """κ ∫ arccos⟨x, y⟩ u(⟨x, y⟩) dy, the exact convolution's worst error; a cone attains it."""
    dim, degree = _sizes(dim, degree)

    def rough() -> float:
        odd = float_multipliers(dim, degree // 2)[1::2].tolist()
        weights = recurrence.arcsine_weights(dim, len(odd))
        total = math.fsum(Fraction(m) * w for m, w in zip(odd, weights))
        (above, power), (below, more) = map(recurrence.area_parts, (dim + 1, dim))
        return (
            math.pi / 2
            - float(above / below) ** 2 * math.pi ** (2 * (power - more) - 1) * total / 2
        )

    return _times(lipschitz, digits, rough, "sharp", dim, degree)


def driver_jordaan_bound(dim: int, degree: int) -> Fraction:
    """Driver and Jordaan's upper bound on 1 − λ, exactly.

    >>> driver_jordaan_bound(3, 30)
    Fraction(1, 91)
    """
    dim, degree = _sizes(dim, degree)
    k, above = degree // 2, (dim - 1) * (dim + 3)
    return Fraction(above, 4 * k * (k + dim) + above)


def asymptotic_bound(dim: int, degree: int, lipschitz: float = 1) -> float:
    """π j κ/(d + n), with j the first zero of the Bessel function J of order (n − 3)/2.

    Its ratio to `newman_shapiro_bound` tends to 1 as the degree grows. It is not itself a bound.
    """
    from scipy import optimize, special

    dim, degree = _sizes(dim, degree)
    order = (dim - 3) / 2
    below = max(order, 0) + 1  # the first zero is above this, and zeros are more than 3 apart
    while special.jv(order, below + 1) > 0:
        below += 1
    zero = optimize.brentq(lambda x: special.jv(order, x), below, below + 1, xtol=1e-15)
    return math.pi * zero * checks.real("lipschitz", lipschitz, zero=True) / (degree + dim)


def degree_for_tolerance(dim: int, tolerance: float, lipschitz: float = 1) -> int:
    """The least even degree at which `arccos_bound` is at most `tolerance`.

    >>> degree_for_tolerance(3, 0.1)
    46
    """
    (dim, _), tolerance = _sizes(dim, 0), checks.real("tolerance", tolerance)
    lipschitz = checks.real("lipschitz", lipschitz, zero=True)
    return least_degree(dim, tolerance / lipschitz) if lipschitz else 0


def component_error_bound(
    dim: int, degree: int, exactness: int, lipschitz: Any = 1, *, digits: int | None = None
) -> Any:
    """2 η √(dim H_d), which bounds Algorithm 1's error on a positive rule with exactness >= 2d.

    η is `arccos_bound` at the degree `exactness` − d.
    """
    dim, degree = _sizes(dim, degree)
    exactness = checks.integer(f"for degree {degree}, exactness", exactness, 2 * degree)
    square = 4 * harmonic_dimension(dim, degree)
    eta = arccos_bound(dim, exactness - degree, lipschitz, digits=digits)
    factor = _times(1, digits, lambda: math.sqrt(square), "root_of", Fraction(square), 2)
    return (
        eta * factor
        if digits is None
        else Enclosure(eta.lower * factor.lower, eta.upper * factor.upper)
    )


def component_exactness(dim: int, degree: int, tolerance: float, lipschitz: float = 1) -> int:
    """The least exactness at which `component_error_bound` is at most `tolerance`."""
    eta = checks.real("tolerance", tolerance) / (2 * math.sqrt(harmonic_dimension(dim, degree)))
    return degree + max(degree_for_tolerance(dim, eta, lipschitz), degree)


class LipschitzConstants(NamedTuple):
    """Constants of ρ, of γ and of log ρ."""

    radial: Any
    gauge: Any
    log: Any


def lipschitz_constants(
    inner_radius: Any, outer_radius: Any, *, digits: int | None = None
) -> LipschitzConstants:
    """R √(R² − r²)/r, √(1/r² − 1/R²) and √(R²/r² − 1).

    They hold for a body inside radius R that is starshaped about each point within radius r.

    >>> lipschitz_constants(3, 5)
    LipschitzConstants(radial=6.666..., gauge=0.2666..., log=1.333...)
    """
    r = _exactly("inner_radius", inner_radius, digits)
    big = _exactly("outer_radius", outer_radius, digits)
    if not 0 < r <= big:
        raise InputError(
            f"the radii are {inner_radius} and {outer_radius}; they must be 0 < r <= R"
        )
    square = (big / r) ** 2 - 1
    factors = big, 1 / big, 1
    return LipschitzConstants(
        *(_times(f, digits, lambda: math.sqrt(square), "root_of", square, 2) for f in factors)
    )


def harmonic_dimension(dim: int, degree: int) -> int:
    """dim H_d, the number of spherical harmonics of degree d."""
    return recurrence.harmonic_dimension(*_sizes(dim, degree))


def polynomial_dimension(dim: int, degree: int) -> int:
    """The dimension of the polynomials of degree at most d on the sphere."""
    return recurrence.space_dimension(*_sizes(dim, degree))


def least_rule_size(dim: int, exactness: int) -> int:
    """A number of nodes that no positive rule of this exactness can go below.

    It is the bound of Delsarte, Goethals and Seidel, which the octahedron and icosahedron attain.

    >>> least_rule_size(3, 3), least_rule_size(3, 5)
    (6, 12)
    """
    dim, exactness = _sizes(dim, exactness, "exactness")
    k = exactness // 2
    return 2 * math.comb(dim - 1 + k, k) if exactness % 2 else polynomial_dimension(dim, k)


def kolmogorov_bound(
    dim: int, degree: int, lipschitz: Any = 1, *, digits: int | None = None
) -> Any:
    """min(κ N^(−1/(n−1))/2, 1), with N = `polynomial_dimension`.

    No space of dimension N with the constants in it has a smaller worst error, over the positive
    functions with constant κ.
    """
    size = polynomial_dimension(dim, degree)

    def rough() -> float:
        return math.exp(-math.log(size) / (dim - 1)) / 2

    bound = _times(lipschitz, digits, rough, "root_of", Fraction(1, size * 2 ** (dim - 1)), dim - 1)
    return (
        min(bound, 1.0)
        if digits is None
        else Enclosure(*(min(end, Fraction(1)) for end in (bound.lower, bound.upper)))
    )


def separated_points(dim: int, count: int) -> tuple[Array, float]:
    """`count` unit vectors that keep well apart, and the least angle between two of them."""
    dim, count = checks.dimension(dim), checks.integer("count", count, 2)
    Limit.DIM.check(dim, "the set of points")
    Limit.NODES.check(count**2, f"the set of {count:,} separated points")
    return spread_points(dim, count)


def hard_function(dim: int, degree: int, lipschitz: float = 1) -> HardFunction:
    """A positive function with constant κ, at least `.bound` from every polynomial of `degree`.

    Its bumps are as wide as its points allow, so `.bound` is above `kolmogorov_bound` unless that
    is about 1. `gallery.hard_body` is the body that has it as its radial function.

    >>> hard_function(3, 6).bound > kolmogorov_bound(3, 6)
    True
    """
    lipschitz = checks.real("lipschitz", lipschitz)
    points, angle = separated_points(dim, polynomial_dimension(dim, degree) + 1)
    depth = min(
        max(0.9, kolmogorov_bound(dim, degree, lipschitz) * 1.001), 1 - 1e-6
    )  # keeps f positive
    return bumps_at(points, degree, lipschitz, min(angle / 2 * (1 - 1e-12), depth / lipschitz))
