"""One statement of the paper beside what is computed, and tools that the checks share."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from .._common.arrays import Array, norms, unit
from .._search import scatter


@dataclass(frozen=True)
class Finding:
    """`agrees` compares with the paper as printed; `passed` says that what should hold does."""

    statement: str
    paper: str
    computed: str
    agrees: bool
    passed: bool
    departure: int | None = None  # its number in docs/paper.md


Check = Callable[[], Iterator[Finding]]


def confirms(statement: str, paper: str, computed: str, holds: object) -> Finding:
    return Finding(statement, paper, computed, bool(holds), bool(holds))


def corrects(
    number: int, statement: str, paper: str, computed: str, *, printed: object, corrected: object
) -> Finding:
    """Passes if the correction holds and the printed form does not."""
    return Finding(
        statement, paper, computed, bool(printed), bool(corrected and not printed), number
    )


def near(value: float, target: float, tolerance: float) -> bool:
    return bool(abs(value - target) <= tolerance)


def steepest(f: Callable[[Array], Array], dim: int, around: Array | None = None) -> float:
    """The greatest slope between close pairs of directions, anywhere or `around` one."""
    x, steps = scatter(dim, 40_000).reshape(2, -1, dim)
    x = x if around is None else unit(unit(around) + 1e-4 * x)
    y = unit(x + 1e-7 * steps)
    return float((np.abs(f(x) - f(y)) / np.maximum(norms(x - y), 1e-8)).max())
