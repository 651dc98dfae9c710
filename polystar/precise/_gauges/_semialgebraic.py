"""The gauge of a set given by an and/or formula of rational polynomial inequalities.

At the point x/s an inequality g >= 0 reads s^d g(x/s) >= 0: a polynomial in s whose leading
coefficient is g(0), and so never vanishes. Its roots are covered by short intervals, between which
every sign is constant. The walk from s = ∞, the origin, down to the first exit proves each step.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import product

from flint import arb, arb_poly

from ..._common.flint import Terms, to_ball, to_multivariate, to_terms
from ...errors import InputError, UndecidedError
from .._balls import Point, unknown
from ._gauge import Gauge
from ._polynomial import direction_text, homogeneous_parts
from ._real_roots import real_root_cover

Formula = int | tuple[str, Sequence["Formula"]]  # an inequality's index, or ("and" or "or", parts)

_HOPELESS = Fraction(1, 2**256)  # a doubt that is this narrow, relatively, is not followed further


@dataclass
class _Cluster:
    """An interval of s in which the polynomials with these indices may change sign."""

    low: Fraction
    high: Fraction
    indices: set[int]


def _holds(formula: Formula, truths: Sequence[bool]) -> bool:
    if isinstance(formula, int):
        return truths[formula]
    join, parts = formula
    return {"and": all, "or": any}[join](_holds(part, truths) for part in parts)


def _odd_part(terms: Terms, dim: int) -> Terms:
    """The product of the factors of odd multiplicity, scaled to 1 at the origin.

    Up to g(0), it has the sign of g but at finitely many points of a ray. The set is closed, so
    those points do not move the first exit.
    """
    polynomial = to_multivariate(terms, dim)
    factors = (f for f, multiplicity in polynomial.factor_squarefree()[1] if multiplicity % 2)
    odd = to_terms(math.prod(factors, start=polynomial**0))
    return {powers: c / odd[(0,) * dim] for powers, c in odd.items()}


def _clusters(lines: Sequence[Sequence[arb]]) -> list[_Cluster]:
    """Disjoint intervals that hold all positive roots, from the highest down."""
    cover = [(high, low, i) for i, line in enumerate(lines) for low, high in real_root_cover(line)]
    clusters: list[_Cluster] = []
    for high, low, i in sorted(cover, reverse=True):
        if clusters and high >= clusters[-1].low:
            clusters[-1].low = min(clusters[-1].low, low)
            clusters[-1].indices.add(i)
        elif high > 0:
            clusters.append(_Cluster(low, high, {i}))
    return clusters


class SemialgebraicGauge(Gauge):
    """The set where `formula` holds of the inequalities g_i >= 0. No g_i may vanish at the origin.

    Each ray is proved to stay in the set up to its exit. A ray that is proved to come back is
    refused. One that touches the boundary before its exit raises `UndecidedError`.
    """

    def __init__(self, formula: Formula, polynomials: Sequence[Terms], dim: int) -> None:
        constants = [terms.get((0,) * dim, 0) for terms in polynomials]
        self._formula = formula
        if 0 in constants or not _holds(formula, [c > 0 for c in constants]):
            raise InputError(
                "the origin must be inside the set, and no polynomial may vanish there; move it"
            )
        # Pieces that abut share a polynomial, whose roots must not count as a gap between them.
        parts = [_odd_part(terms, dim) for terms in polynomials]
        self._polynomials = [part for i, part in enumerate(parts) if part not in parts[:i]]
        self._uses = [(self._polynomials.index(p), c > 0) for p, c in zip(parts, constants)]
        self.dim = dim
        self.even = not any(sum(powers) % 2 for terms in self._polynomials for powers in terms)

    def _inside(self, positive: Sequence[bool]) -> bool:
        return _holds(self._formula, [positive[i] == wanted for i, wanted in self._uses])

    def _surely_inside(self, positive: Sequence[bool], doubtful: set[int]) -> bool:
        """Whatever the doubtful signs are. The formula has no negation, so only a sign that makes
        some inequality fail need be tried."""
        options = [
            {not wanted for used, wanted in self._uses if used == i} if i in doubtful else {sign}
            for i, sign in enumerate(positive)
        ]
        return all(map(self._inside, product(*options)))

    def _exit(self, x: Point, lines: Sequence[Sequence[arb]]) -> arb:
        if not all(c.is_finite() for line in lines for c in line):
            return unknown()
        clusters, gauge = _clusters(lines), None
        floors = [*(cluster.high for cluster in clusters[1:]), Fraction(0)]
        for cluster, floor in zip(clusters, floors):
            if cluster.low <= 0:
                break
            values = [arb_poly(list(line))(to_ball((cluster.low + floor) / 2)) for line in lines]
            if any(value.contains(0) for value in values):
                return unknown()
            positive = [value > 0 for value in values]
            if not self._inside(positive):
                if gauge is None:
                    gauge = to_ball(cluster.low).union(to_ball(cluster.high))
                continue
            if gauge is not None:
                raise InputError(
                    f"the set is not starshaped: the ray in the direction {direction_text(x)} "
                    "leaves it and comes back"
                )
            if not self._surely_inside(positive, cluster.indices):
                if cluster.high - cluster.low > _HOPELESS * cluster.high:
                    return unknown()
                raise UndecidedError(
                    f"the ray in the direction {direction_text(x)} seems to touch the boundary of "
                    "an inequality before it leaves the set, and balls cannot tell touching from "
                    "crossing. Try another exactness, or describe the set by overlapping pieces"
                )
        if gauge is not None:
            return gauge
        if clusters and clusters[-1].low <= 0:
            if clusters[-1].high > _HOPELESS:
                return unknown()
            raise UndecidedError(
                f"the set seems unbounded in the direction {direction_text(x)}; add an inequality "
                "that closes it"
            )
        raise InputError(
            f"the set is unbounded in the direction {direction_text(x)}; add an inequality that "
            "closes it"
        )

    def at(self, points: Sequence[Point]) -> list[arb]:
        parts = zip(*(homogeneous_parts(terms, points) for terms in self._polynomials))
        return [self._exit(x, [p[::-1] for p in each]) for x, each in zip(points, parts)]
