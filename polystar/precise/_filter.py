"""The optimal filter's multipliers to any number of digits."""

from flint import arb

from .._common.flint import precision, to_ball
from .._common.limits import Limit
from .._common.recurrence import optimal_multipliers, sphere_alpha
from ..exact import checked_degree, checked_dim
from ..results import Enclosure
from ._enclose import bits_for, enclose
from ._roots import largest_root


def filter_multipliers(dim: int, degree: int, digits: int = 50) -> tuple[Enclosure, ...]:
    """Proved enclosures of m_0 = 1, m_1 = λ, ..., m_d, each to `digits` significant digits.

    An odd `degree` gives the filter of the even degree below it.

    >>> from fractions import Fraction
    >>> Fraction(17, 35) in filter_multipliers(3, 4)[2]
    True
    """
    alpha = sphere_alpha(checked_dim(dim))
    k = checked_degree(degree, Limit.PRECISE_DEGREE) // 2

    def compute(bits: int) -> list[arb] | None:
        bits += 3 * k  # each of the 2k steps widens the balls by up to 1 + √2
        with precision(bits):
            root = largest_root(k + 1, alpha, bits)
            if root is None:
                return None
            return optimal_multipliers(k, alpha, arb(1), lambda m: m * root, to_ball)

    return tuple(enclose(compute, bits_for(digits)))
