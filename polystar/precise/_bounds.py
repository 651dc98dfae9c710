"""The theorems' constants for κ = 1, in ball arithmetic. `polystar.theory` has their meaning."""

from collections.abc import Callable
from fractions import Fraction

from flint import arb

from .._common.flint import ball_around, to_ball
from .._common.limits import Limit
from .._common.recurrence import TANGENT_POINT, TANGENT_SLOPE, arcsine_weights, sphere_alpha
from ..results import Enclosure
from ._enclose import bits_for, enclose
from ._filter import filter_multipliers
from ._roots import largest_root


def _of_root(f: Callable[[arb], arb], dim: int, degree: int, digits: int) -> Enclosure:
    Limit.PRECISE_DEGREE.check(degree, "the enclosure")

    def compute(bits: int) -> list[arb] | None:
        root = largest_root(degree // 2 + 1, sphere_alpha(dim), bits)
        return None if root is None else [f(root)]

    return enclose(compute, bits_for(digits))[0]


def root(dim: int, degree: int, digits: int) -> Enclosure:
    return _of_root(lambda t: t, dim, degree, digits)


def newman_shapiro(dim: int, degree: int, digits: int) -> Enclosure:
    return _of_root(lambda t: arb.pi() * ((1 - t) / 2).sqrt(), dim, degree, digits)


def mean_angle(dim: int, degree: int, digits: int) -> Enclosure:
    def majorant(t: arb) -> arb:
        tangent = arb.pi() - to_ball(TANGENT_SLOPE) * (1 + t)
        return t.acos() if t > to_ball(TANGENT_POINT) else tangent

    return _of_root(majorant, dim, degree, digits)


def sharp(dim: int, degree: int, digits: int) -> Enclosure:
    def compute(bits: int) -> list[arb]:
        odd = filter_multipliers(dim, degree, bits // 3)[1::2]
        weights = map(to_ball, arcsine_weights(dim, len(odd)))
        total = sum(ball_around(m.lower, m.upper) * w for m, w in zip(odd, weights))
        ratio = to_ball(Fraction(dim, 2)).gamma() / to_ball(Fraction(dim + 1, 2)).gamma()
        return [arb.pi() / 2 - ratio**2 / 2 * total]

    return enclose(compute, bits_for(digits))[0]


def root_of(value: Fraction, order: int, digits: int) -> Enclosure:
    return enclose(lambda _: [to_ball(value).root(order)], bits_for(digits))[0]


def times_pi(factor: Fraction, power: int, digits: int) -> Enclosure:
    return enclose(lambda _: [to_ball(factor) * arb.pi() ** power], bits_for(digits))[0]
