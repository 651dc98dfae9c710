"""The product rule on the sphere to any number of digits."""

from dataclasses import dataclass, field
from functools import cached_property

import mpmath
from flint import arb, fmpq

from .._common import checks
from .._common.limits import Limit
from .._common.recurrence import sphere_alpha
from ..results import Enclosure
from ._enclose import bits_for, enclose
from ._gauss import gauss_balls, to_mpf


@dataclass(frozen=True)
class SphereRule:
    """The paper's product rule, with one tuple of coordinates per node. Made by `sphere_rule`."""

    dim: int
    exactness: int
    digits: int
    node_enclosures: tuple[tuple[Enclosure, ...], ...] = field(repr=False)
    weight_enclosures: tuple[Enclosure, ...] = field(repr=False)

    @cached_property
    def nodes(self) -> tuple[tuple[mpmath.mpf, ...], ...]:
        """The nodes, in the order of `polystar.sphere_rule`."""
        return tuple(tuple(map(to_mpf, node)) for node in self.node_enclosures)

    @cached_property
    def weights(self) -> tuple[mpmath.mpf, ...]:
        """The weight of each node."""
        return tuple(map(to_mpf, self.weight_enclosures))


def rule_size(dim: int, exactness: int) -> int:
    Limit.DIM.check(dim, "the rule")
    return 2 * (exactness // 2 + 1) ** (dim - 1)


def sphere_rule(dim: int, exactness: int, digits: int = 50) -> SphereRule:
    """The product rule that is exact at least in degree `exactness`, with proved enclosures.

    A coordinate that is zero is exactly zero.

    >>> rule = sphere_rule(3, 3, digits=20)
    >>> len(rule.nodes), mpmath.nstr(rule.weights[0], 20)
    (8, '1.5707963267948966192')
    """
    dim, exactness = checks.dimension(dim), checks.integer("exactness", exactness)
    count = exactness // 2 + 1
    Limit.ENTRIES.check(rule_size(dim, exactness) * (dim + 1), "the high-precision rule")
    Limit.PRECISE_DEGREE.check(count, "the high-precision rule")

    def compute(bits: int) -> list[arb] | None:
        turns = (arb.sin_cos_pi_fmpq(fmpq(i, count)) for i in range(2 * count))
        rule = [((cosine, sine), arb.pi() / count) for sine, cosine in turns]
        for level in range(3, dim + 1):
            axis = gauss_balls(count, sphere_alpha(level), bits)
            if axis is None:
                return None
            rings = [(t, ((1 - t) * (1 + t)).sqrt(), w) for t, w in axis]
            rule = [((t, *(s * x for x in y)), w * v) for t, s, w in rings for y, v in rule]
        return [ball for node, weight in rule for ball in (*node, weight)]

    flat = enclose(compute, bits_for(digits))
    nodes = tuple(tuple(flat[i : i + dim]) for i in range(0, len(flat), dim + 1))
    return SphereRule(dim, 2 * count - 1, int(digits), nodes, tuple(flat[dim :: dim + 1]))
