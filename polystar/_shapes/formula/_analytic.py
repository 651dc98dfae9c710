"""The distance from a polynomial q to an analytic formula f, from their values on a grid.

A great circle w(θ) continues to w(θ + i b) = cosh(b) w + i sinh(b) w′, where w and w′ are
orthonormal. Suppose that on every great circle f is analytic for |Im θ| <= b, and at most M in
size. Then its Fourier coefficient of order k is at most M e^(−b |k|). So for K >= deg q, on each
great circle q − f = T + R, where T is trigonometric of degree K, and both K² |R| and |R″| are at
most

    τ = 2 M Σ_(k > K) k² e^(−b k).

Let |q − f| be greatest at x, with the value E. Then |T| <= E + τ/K², so by Bernstein's inequality
|(q − f)″| <= K² E + 2 τ. A node lies within an angle δ of x, and the slope at x is 0. So if |q − f|
is at most G at the nodes, Taylor's theorem gives E <= G + δ² (K² E + 2 τ)/2, and

    E <= (G + δ² τ)/(1 − K² δ²/2).
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..._common.arrays import EPS, Array
from ..._common.programs import Program
from ..._common.progress import pulse
from ..._common.threads import chunks
from ..._search import Cells, scatter
from ...sphere import Expansion, ProductRule, largest_count
from . import _intervals as real
from ._floats import FLOATS
from ._rectangles import RECTANGLES, Rectangle
from ._survey import box_of

# All of these are tuned.
_WIDTHS = [2 ** (-k / 2) for k in range(14)]  # the half-widths b that are tried
_STRIP_WORK = 400_000  # for each of them: pairs of cells, times steps of the program
_SIZE_AIM = 10  # M over the greatest value on the sphere
_MOST_NODES, _GRID_WORK = 6e6, 2e9  # the second in nominal nanoseconds
_REACH = 1.1  # K δ, for which the bound is 2.5 times the greatest error on the grid


class Strip(NamedTuple):
    width: float  # b
    size: float  # M

    def tail(self, order: int) -> float:
        """τ. From K + 1 on, each term is at most `ratio` times the one before.

        The ratio is kept from 1, so the last factor covers all rounding, and the sum underflow.
        """
        first = order + 1
        ratio = (1 + 1 / first) ** 2 * math.exp(-self.width)
        if ratio > 0.999:
            return math.inf
        term = first**2 * math.exp(math.log(self.size) - self.width * first)
        return 2 * term / (1 - ratio) * 1.001 + 1e-290


def _size_on_edges(program: Program, width: float, good_enough: float = math.inf) -> float:
    """M, or infinity. A pair of cells holds w and w′, and is dropped if no two are orthogonal.

    Pairs are halved until their bounds are `good_enough`, or the work runs out.
    """
    stretch, lift = real.cosh(real.exactly(width)), real.sinh(real.exactly(width))
    faces = Cells.cover(program.dim)
    rows, columns = np.indices((len(faces), len(faces))).reshape(2, -1)
    points, tangents, best, work = faces[rows], faces[columns], math.inf, 0
    settled = real.TINY  # the bound on the pairs that are no longer halved
    while (work := work + (len(points) + 100) * len(program.steps)) < _STRIP_WORK:
        pulse()
        boxes = [*zip(box_of(points), box_of(tangents))]
        cosine = real.total(*(x * y for x, y in boxes))
        sizes = program.run(RECTANGLES, [Rectangle(x * stretch, y * lift) for x, y in boxes]).size
        sizes = np.where(np.isnan(sizes), np.inf, sizes)
        sizes = np.where((cosine.low > 0) | (cosine.high < 0), 0, sizes)
        best = min(best, float(sizes.max(initial=settled)))
        if not (loose := (sizes > good_enough) | (sizes == np.inf)).any():
            break
        settled = float(sizes[~loose].max(initial=settled))
        points, tangents = points[loose], tangents[loose]
        first = points.radii >= tangents.radii * math.tanh(width)
        points, tangents = (
            points[first].halved() + points[~first] + points[~first],
            tangents[first] + tangents[first] + tangents[~first].halved(),
        )
    return best


def strips_of(program: Program) -> list[Strip]:
    """The two widest strips that are found, since the widest may have a very large M."""
    if not all(step.name in RECTANGLES or step.name == "variable" for step in program.steps):
        return []
    strips: list[Strip] = []
    with np.errstate(all="ignore"):
        if _size_on_edges(program, _WIDTHS[-1]) == math.inf:  # as for the tip of a cone
            return []
        aim = _SIZE_AIM * np.max(program.run(FLOATS, list(scatter(program.dim, 500).T)))
        for width in _WIDTHS:
            if len(strips) < 2 and (size := _size_on_edges(program, width)) < math.inf:
                closer = _size_on_edges(program, width, aim) if size > aim else size
                strips.append(Strip(width, min(size, closer)))
    return strips


class Grid:
    """The product rules on which q can be held against a formula that has this cost."""

    def __init__(self, q: Expansion, cost: float) -> None:
        self._q, self._least_order = q, max(q.degree, 8)
        self._most_count = largest_count(q.dim, min(_MOST_NODES, _GRID_WORK / cost))
        self._most_count = min(self._most_count, 100_000 if q.dim == 2 else 2000)

    def _rule(self, order: int) -> ProductRule | None:
        """One with K δ <= `_REACH`, unless it is too large."""
        count = order + 1
        while count <= self._most_count:
            reach = order * (rule := ProductRule(self._q.dim, count)).covering_angle()
            if reach <= _REACH:
                return rule
            count = max(count + 1, math.ceil(count * reach / _REACH))
        return None

    @property
    def is_affordable(self) -> bool:
        return self._rule(self._least_order) is not None

    def _greatest_difference(self, rule: ProductRule, f: Callable[[Array], Array]) -> float:
        values, parts = self._q.on(rule), chunks(len(rule), 2**16)
        return max(float(np.abs(values[p] - f(rule.nodes_in(p))).max()) for p in parts)

    def distance(
        self, f: Callable[[Array], Array], strips: list[Strip], error: float, slope: float
    ) -> float:
        """`f` gives values that are off by at most `error`, of a function with this `slope`.

        The first grid shows about how large the distance is. If the tail is larger, K is raised
        until it is not, or the grid is as large as it may be.
        """
        order, best = self._least_order, math.inf

        def tail(order: int) -> float:
            return min(strip.tail(order) for strip in strips)

        while rule := self._rule(order):
            pulse()
            # G is meant at the true nodes, and the stored ones are a little off.
            found = self._greatest_difference(rule, f) * (1 + EPS) + self._q.rounding_on(rule)
            found, angle = found + error + slope * rule.node_error, rule.covering_angle()
            bound = (found + angle**2 * tail(order)) / (1 - (order * angle) ** 2 / 2)
            best, last = min(best, bound * (1 + 32 * EPS)), order
            highest = int(0.97 * order * self._most_count / rule.count * _REACH / (order * angle))
            while order < highest and tail(order) > 2 * found * order**2:
                order = min(order + order // 16 + 1, highest)
            if order <= 1.05 * last:
                break
        return best
