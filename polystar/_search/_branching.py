"""Global maximisation over the sphere by branch and bound."""

import math
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from .._common.arrays import Array
from .._common.deadline import check_time
from ._best import Best
from ._budget import ROUND_SECONDS, Budget
from ._cells import Cells
from ._simplices import Simplices

Cover = TypeVar("Cover", Cells, Simplices)

_MOST_CELLS, _MOST_FLOATS = 3_000_000, 48_000_000  # these bound the memory
_SMALLEST_CELL = 1e-13  # a size, below which halving would round the corners
# Tuned: nominal nanoseconds for making a cell, for keeping one of its floats for a round, and
# for a round.
_MAKING, _KEEPING, _ROUND = 200, 8, 2e5


def branch_and_bound(
    bound: Callable[[Cover], Array],
    best: Best,
    budget: Budget,
    *,
    cost: float | Callable[[Cover], float],
    start: Cover | None = None,
    even: bool = False,
    scale: float | None = None,
    threshold: float | None = None,
    floor: float = 0.0,
    growing: bool = False,
) -> None:
    """Lower `best.upper` by halving the cells with the highest bounds.

    `bound` gives, for each cell, a number that is at least the maximum if the cell holds a
    maximiser; it offers the values it meets to `best`. `cost` is nominal nanoseconds per cell. The
    search stops when the bracket is narrow relative to `scale` (by default, to the value), or lies
    on one side of `threshold`. It aims no lower than `floor`, which is what rounding leaves.

    The cells are boxes, unless `start` gives a cover of another kind. If `growing`, each round
    may take a quarter of the work so far, so that a long search has enough to share out.
    """
    cells: Any = Cells.cover(len(best.direction), even=even) if start is None else start
    most_cells = min(_MOST_CELLS, _MOST_FLOATS // cells.floats_each)
    uppers, sizes = np.full(len(cells), best.upper), cells.sizes
    settled = -math.inf  # the highest bound among the cells set aside
    spent = 0.0
    while True:
        level = best.lower + 0.9 * max(budget.tolerance, floor) * (scale or abs(best.value))
        if threshold is not None:
            level = math.inf if best.lower > threshold else max(level, threshold)
        live = (uppers > level) & (sizes > _SMALLEST_CELL)
        settled = max(settled, uppers.max(where=~live, initial=-math.inf))
        cells, uppers, sizes = cells[live], uppers[live], sizes[live]
        best.upper = min(best.upper, float(uppers.max(initial=settled)))
        best.check()
        if not len(cells) or budget.is_spent(best) or budget.lacks_memory(len(cells), most_cells):
            return
        each = _MAKING + (cost(cells[uppers.argmax(keepdims=True)]) if callable(cost) else cost)
        keeping = _KEEPING * cells.floats_each * len(cells)
        most = int(max(ROUND_SECONDS * 5e8, keeping, growing * spent / 8) / each) + 1
        most = min(most, most_cells // 4)
        chosen = np.flatnonzero(uppers >= level + (best.upper - level) / 4)
        if not len(chosen):  # what is left lies far below a cell too small to halve
            return
        if len(chosen) > most:
            # Among equal bounds take the largest cells, which have been passed over longest.
            order = np.lexsort((-sizes[chosen], -uppers[chosen]))
            chosen = chosen[order[:most]]
        children, bounds = cells[chosen].halved(), np.tile(uppers[chosen], 2)
        with budget.interruptible():
            check_time()
            bounds = np.fmin(bound(children), bounds)
        spent += each * len(children)
        budget.spend(each * len(children) + keeping + _ROUND)
        rest = np.ones(len(cells), bool)
        rest[chosen] = False
        cells, uppers = cells[rest] + children, np.append(uppers[rest], bounds)
        sizes = np.append(sizes[rest], children.sizes)
