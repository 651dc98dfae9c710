"""Growing the trees of bisections that a proof consists of."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from .._common.arrays import Array, Indices
from .._common.progress import report
from .._common.threads import chunks
from .._search import TASK_COST, Simplices, Workers

# Given cells and the places of their roots: which of them may be leaves. It must pickle.
Test = Callable[[tuple[Simplices, Indices]], NDArray[np.bool_]]

_SMALLEST = 1e-8  # tuned: the size of a cell at which floats no longer tell what the checker will


class TooManyLeaves(Exception):
    """`direction` is in a cell that was left."""

    def __init__(self, direction: Array) -> None:
        self.direction = direction


def _written(levels: list[list[str]], roots: int) -> list[str]:
    """Depth first. Each level lists the first halves of the cells that were cut, then the
    second."""
    below: list[str] = []
    for marks in reversed(levels):
        halves = zip(below, below[len(below) // 2 :])
        below = [mark if mark == "." else "".join([mark, *next(halves)]) for mark in marks]
    return below[:roots]


def grown_trees(
    roots: Simplices, test: Test, cost: float, most: int, workers: Workers
) -> list[str]:
    """Halve cells until all pass. `cost` is nominal nanoseconds for one, and `most` limits
    leaves."""
    cells, owners, levels, leaves, done = roots, np.arange(len(roots)), list[list[str]](), 0, 0.0
    while len(cells):
        parts = list(chunks(len(cells), int(TASK_COST / cost) + 1))
        passed = np.concatenate(workers.map(test, [(cells[p], owners[p]) for p in parts]))
        leaves, done = leaves + int(passed.sum()), done + passed.sum() * 0.5 ** len(levels)
        report(int(1000 * done), 1000 * len(roots))
        pairs = zip(passed.tolist(), *(ends.tolist() for ends in cells.widest_sides))
        levels.append(["." if is_leaf else f"{i}{j}" for is_leaf, i, j in pairs])
        if not len(cells := cells[~passed]):
            break
        if leaves + 2 * len(cells) > most or cells.sizes.min() < _SMALLEST:
            raise TooManyLeaves(cells.edges[cells.sizes.argmin(), 0])
        cells, owners = cells.halved(), np.tile(owners[~passed], 2)
    return _written(levels, len(roots))
