"""Gauss-Gegenbauer rules to any number of digits."""

import math
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any

import mpmath
from flint import arb

from .._common import checks
from .._common.flint import to_ball
from .._common.limits import Limit
from ..errors import InputError
from ..results import Enclosure
from ._enclose import bits_for, enclose
from ._roots import nonnegative_roots


def to_mpf(enclosure: Enclosure) -> mpmath.mpf:
    """The midpoint of a ball, with all its bits, whatever mpmath's precision is."""
    numerator, denominator = enclosure.midpoint.as_integer_ratio()
    return mpmath.mp.make_mpf(mpmath.libmp.from_man_exp(numerator, 1 - denominator.bit_length()))


@dataclass(frozen=True)
class GaussRule:
    """A rule for ∫ f(t) (1 − t²)^(α − 1/2) dt over [−1, 1]. Made by `gauss_rule`."""

    count: int
    alpha: Fraction
    digits: int
    node_enclosures: tuple[Enclosure, ...] = field(repr=False)
    weight_enclosures: tuple[Enclosure, ...] = field(repr=False)

    @property
    def exactness(self) -> int:
        """The highest degree that the rule integrates exactly."""
        return 2 * self.count - 1

    @cached_property
    def nodes(self) -> tuple[mpmath.mpf, ...]:
        """The nodes, ascending."""
        return tuple(map(to_mpf, self.node_enclosures))

    @cached_property
    def weights(self) -> tuple[mpmath.mpf, ...]:
        """The weight of each node."""
        return tuple(map(to_mpf, self.weight_enclosures))


def gauss_balls(count: int, alpha: Fraction, bits: int) -> list[tuple[arb, arb]] | None:
    """Balls around each node and its weight, ascending; None if `bits` are too few for a proof.

    The weight is (2N + 2α) ‖G_N‖² / ((1 − t²) G_N'(t)²).
    """
    roots = nonnegative_roots(count, alpha, bits)
    if roots is None:
        return None
    half = Fraction(1, 2)
    mass = arb.pi().sqrt() * to_ball(alpha + half).gamma() / to_ball(alpha + 1).gamma()
    # ‖G_N‖²/‖G_0‖² = N!/((2α + 1)_(N−1) (2N + 2α))
    scale = mass * math.factorial(count) / to_ball(2 * alpha + 1).rising(count - 1)
    right = [(t, scale / ((1 - t) * (1 + t) * slope * slope)) for t, slope in roots]
    return [(-t, weight) for t, weight in reversed(right[count % 2 :])] + right


def gauss_rule(count: int, alpha: Any, digits: int = 50) -> GaussRule:
    """The Gauss rule with `count` nodes for the weight (1 − t²)^(α − 1/2), with rational α > −1/2.

    Every enclosure is proved, and narrower than 10^(−digits) times its value. The node enclosures
    are proved to isolate the roots of the Gegenbauer polynomial; a node at 0 is exactly 0.

    >>> rule = gauss_rule(3, Fraction(1, 2), digits=30)
    >>> mpmath.nstr(rule.nodes[2], 30)
    '0.774596669241483377035853079956'
    >>> Fraction(5, 9) in rule.weight_enclosures[2]
    True
    """
    count, alpha = checks.integer("count", count, 1), checks.rational("alpha", alpha)
    if not -Fraction(1, 2) < alpha < 10**100:
        raise InputError(
            f"alpha is {checks.brief(alpha)}; it must be above -1/2, where the weight can be "
            "integrated, and below 1e100"
        )
    Limit.PRECISE_DEGREE.check(count, "the Gauss rule")

    def compute(bits: int) -> list[arb] | None:
        pairs = gauss_balls(count, alpha, bits)
        return pairs and [ball for pair in pairs for ball in pair]

    enclosures = enclose(compute, bits_for(digits))
    return GaussRule(count, alpha, int(digits), tuple(enclosures[::2]), tuple(enclosures[1::2]))
