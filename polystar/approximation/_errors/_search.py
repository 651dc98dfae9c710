"""The search for the greatest error. This file chooses among the theorems."""

import math

import numpy as np

from ..._common.arrays import Array, unit
from ..._common.progress import phase
from ..._common.rounding import above, below
from ..._search import Best, Budget, climb, distinct_leaders, scatter, spacing
from ..._shapes import Shape, cone_bounds
from ._by_cones import narrow_by_cones
from ._deviation import Deviation
from ._surrogate import Surrogate, narrow_by_stand_in


def largest_found(error: Deviation, budget: Budget) -> tuple[Array, float]:
    """A direction in which the error is probably greatest, and its value. All here is tuned."""
    shape, dim, affordable = error.shape, error.shape.dim, 3e8 / error.cost
    count = int(min(max(affordable, 100), 20_000))
    directions = scatter(dim, count)
    if shape.boundary and dim <= 12:
        directions = np.vstack([unit(shape.boundary.vertices[:count]), directions])
    step = spacing(dim, count)
    starts = distinct_leaders(*budget.evaluated(error, directions), 6, step)
    rounds = int(min(affordable / (48 * dim * (dim - 1)) + 2, 40))
    directions, values = climb(error, starts, step / 2, budget, finest=1e-7, rounds=rounds)
    return directions[values.argmax()], float(values.max())


def bound_from_ranges(error: Deviation) -> float:
    """The bound that the ranges of p and f give."""
    known, (p_low, p_high) = error.shape.regularity, error.p.value_range
    low, high = known.inner, known.outer
    if error.function == "gauge":
        low, high = below(1 / high), above(1 / low) if low else math.inf
    if not error.relative:
        return above(max(p_high - low, high - p_low))
    return (
        above(max(above(p_high / low) - 1, 1 - below(p_low / high), 0))
        if p_low * low > 0
        else math.inf
    )


def has_error_bounds(shape: Shape) -> bool:
    return shape.linear_bounds is not None or shape.point_noise < math.inf


def bracket_error(error: Deviation, best: Best, budget: Budget, surrogate: Surrogate) -> None:
    """Narrow `best`, which holds a direction where the error is large."""
    shape = error.shape
    shape.check_declarations()
    if not has_error_bounds(shape):
        return
    error.offer(best, best.direction[None])
    best.upper = min(best.upper, bound_from_ranges(error))
    best.check()
    aim = budget.tolerance * best.value * (error.p.value_range[0] if error.relative else 1)
    with phase(0.3):
        if budget.remaining > 0 and (stand_in := surrogate.within(max(aim, 0) / 4)):
            narrow_by_stand_in(error, stand_in, best, budget)
            if stand_in.distance < 1e-7 * error.p.size:  # no cones are small enough to do better
                return
    if body := cone_bounds(shape, error.function, even=error.even):
        narrow_by_cones(error, body, best, budget)
