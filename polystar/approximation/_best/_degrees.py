"""The least degree at which a polynomial is found with an error below a target."""

import math

from ..._common.limits import HIGHEST_DEGREE, Limit
from ..._common.progress import phase
from ..._search import Budget
from ..._shapes import Shape
from ...errors import LimitError
from ._bounding import aims_for, share_of
from ._minimax import Minimax
from ._points import Points, grid_for

_SETTLED_FROM = 64  # tuned: the degree from which a polytope's error is taken to fall as 1/degree
_SHORT_SEARCH = 0.15, 1.5  # tuned: its relative gap, and its nominal seconds
_CLOSE_ENOUGH = 0.02  # tuned: the relative gap between a degree that fails and one that succeeds


def highest_degree(dim: int) -> int:
    """The highest for which there is a grid."""
    low, high = 0, Limit.DEGREE.current if dim == 2 else min(HIGHEST_DEGREE, Limit.DEGREE.current)
    while low < high:
        middle = (low + high + 1) // 2
        low, high = (middle, high) if grid_for(dim, middle) else (low, middle - 1)
    return low


def check_grid(dim: int, degree: int) -> None:
    if grid_for(dim, degree) is None:
        raise LimitError(
            f"the job is too large: in dim {dim} the search goes up to degree "
            f"{highest_degree(dim):,}, where its grid fills the memory. Lower the degree."
        )


def search_at(
    shape: Shape, function: str, degree: int, *, relative: bool = False
) -> Minimax | None:
    """None if the degree is too high for a grid."""
    rule = grid_for(shape.dim, degree)
    return (
        None if rule is None else Minimax(Points(shape, function, degree, rule), relative=relative)
    )


def least_error_found(shape: Shape, function: str, degree: int) -> float:
    """The error of the best polynomial that a short search finds, with no bound."""
    check_grid(shape.dim, degree)
    search = search_at(shape, function, degree)
    assert search is not None
    search.run(Budget.fixed(*_SHORT_SEARCH))
    return search.best.error


def _too_high(search: Minimax, most: int, needed: float | None = None) -> LimitError:
    degree, floor = search.points.degree, search.sure_floor or search.floor
    guess = (
        "" if needed is None else f", which suggests a degree above {float(f'{needed:.2g}'):,.0f}"
    )
    return LimitError(
        f"the tolerance is out of reach: at degree {degree:,} every polynomial errs by about "
        f"{floor:.3g} or more{guess}. In dim {search.points.dim} the search goes up to degree "
        f"{most:,}. Allow a larger tolerance"
    )


def least_degree(shape: Shape, function: str, target: float, start: int, budget: Budget) -> Minimax:
    """The search of the least degree from `start` that reached the target, by doubling and then
    bisection. If time runs out before any has, it is the last one."""
    aims, most, step = aims_for(shape.dim), highest_degree(shape.dim), 2 if shape.symmetric else 1
    most -= most % step

    def attempt(degree: int) -> Minimax:
        with phase(0.12):
            search = search_at(shape, function, degree)
            assert search is not None
            search.run(share_of(budget, 0.3, aims.search, aims.search_seconds), target)
        return search

    degree, last_floor = min(start + start % step, most), math.inf
    failed = degree - step
    while (found := attempt(degree)).best.error > target and not found.is_only_rounding:
        if budget.over:
            return found
        if degree == most:
            raise _too_high(found, most)
        settled = shape.boundary and degree >= _SETTLED_FROM and 1.5 < last_floor / found.floor < 4
        # The floor of least squares, which is what a failure stops at, falls as degree^(−3/2).
        if settled and (needed := degree * (found.floor / target) ** (2 / 3)) > most:
            raise _too_high(found, most, needed)
        failed, degree, last_floor = degree, min(max(2 * degree, 2), most), found.floor
    while degree - failed > max(step, _CLOSE_ENOUGH * degree) and not budget.over:
        middle = failed + (degree - failed) // (2 * step) * step
        if (search := attempt(middle)).best.error <= target:
            degree, found = middle, search
        else:
            failed = middle
    return found
