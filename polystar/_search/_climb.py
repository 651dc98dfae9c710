"""Local maximisation. These are heuristics: they propose, and other code bounds."""

import math
from collections.abc import Callable
from contextlib import nullcontext

import numpy as np

from .._common.arrays import Array, Indices, norms, unit
from .._common.deadline import check_time
from ._best import Best
from ._budget import Budget, Function
from ._cells import scatter, tangents


def distinct_leaders(
    directions: Array, values: Array, count: int, angle: float, *, even: bool = False
) -> Array:
    """Up to `count` directions with the highest values, no two of them within `angle`."""
    remaining = directions[np.argsort(-values, kind="stable")]
    leaders: list[Array] = []
    while len(remaining) and len(leaders) < count:
        check_time()
        leaders.append(remaining[0])
        cosines = remaining @ remaining[0]
        remaining = remaining[(np.abs(cosines) if even else cosines) < math.cos(angle)]
    return np.array(leaders)


def climb_each(
    function: Callable[[Array, Indices], Array],
    starts: Array,
    step: float,
    budget: Budget | None = None,
    *,
    finest: float = 1e-10,
    flat: float = 1e-14,
    rounds: int = 150,
    only_best: bool = False,
) -> tuple[Array, Array]:
    """Local maxima near each start, and their values. Each start may have its own objective.

    `function` gets unit vectors indexed [climb, point], and which climbs these are. Each round
    tries a cloud of points around every start at once. A cloud takes the shape of its better
    points, as in an evolution strategy, and so follows the sharp ridges that polytopes have.
    If `only_best` matters, the climbs that are far behind are given up.
    """
    count, dim = starts.shape
    size, kept = 8 * dim, 2 * dim
    weights = np.log(kept + 0.5) - np.log(np.arange(1, kept + 1))
    weights /= weights.sum()
    random, live = np.random.default_rng(0), np.arange(count)
    frames, centres = tangents(starts), starts.copy()
    shapes = np.tile(step * np.eye(dim - 1), (count, 1, 1))
    directions, values = starts.copy(), function(starts[:, None], live)[:, 0].copy()
    for _ in range(rounds * (dim - 1)):
        if not len(live) or (budget and budget.remaining <= 0):
            break
        draws = random.normal(size=(size // 2, dim - 1))
        draws = np.vstack([draws, -draws])
        cloud = centres[live, None] + draws @ shapes[live] @ frames[live]
        found = None
        with budget.interruptible() if budget else nullcontext():
            found = function(unit(cloud), live)
        if found is None:
            break
        order, rows = np.argsort(-found, axis=1)[:, :kept], np.arange(len(live))
        better = found[rows, order[:, 0]] > values[live]
        values[live[better]] = found[rows, order[:, 0]][better]
        directions[live[better]] = unit(cloud[rows, order[:, 0]][better])
        centres[live] = weights @ cloud[rows[:, None], order]
        spread = (draws[order].swapaxes(1, 2) * weights) @ draws[order]
        factor = np.linalg.cholesky(0.25 * np.eye(dim - 1) + 0.75 * spread)
        shapes[live] = factor.swapaxes(1, 2) @ shapes[live]
        width = np.abs(shapes[live]).max(axis=(1, 2))
        variation = found.max(axis=1) - found.min(axis=1)
        going = (width > finest) & (width < 10) & (variation > flat * np.abs(values[live]))
        if only_best:
            going &= values[live] + 30 * variation >= values.max()  # tuned
        live = live[going]
    return directions, values


def climb(
    function: Function,
    starts: Array,
    step: float,
    budget: Budget | None = None,
    *,
    finest: float = 1e-10,
    flat: float = 1e-14,
    rounds: int = 150,
) -> tuple[Array, Array]:
    """Climb one function from several starts."""

    def on_clouds(clouds: Array, _: Indices) -> Array:
        return function(clouds.reshape(-1, clouds.shape[2])).reshape(clouds.shape[:2])

    return climb_each(
        on_clouds, starts, step, budget, finest=finest, flat=flat, rounds=rounds, only_best=True
    )


def ascend(
    function: Callable[[Array], tuple[Array, Array]], starts: Array, budget: Budget
) -> tuple[Array, Array]:
    """A race of local searches, for a function that also gives its gradient along the sphere.

    Each is BFGS with a weak Wolfe line search, which copes with kinks (Lewis and Overton). All take
    one step per round, and now and then the worse half is given up.
    """
    count, dim = starts.shape
    x, (values, slopes) = starts.copy(), function(starts)
    inverses = np.eye(dim) * (0.1 / (norms(slopes) + 1e-3 * np.abs(values)))[:, None, None]
    low, step, high = np.zeros(count), np.ones(count), np.full(count, np.inf)
    live = np.arange(count)
    for turn in range(1, 80 * dim):
        ways = np.einsum("cij,cj->ci", inverses[live], slopes[live])
        moves, rates = step[live, None] * ways, np.einsum("ci,ci->c", ways, slopes[live])
        trials = x[live] + moves
        found, pulls = function(unit(trials))
        pulls = pulls / norms(trials)[:, None]
        far = found <= values[live] + 1e-4 * step[live] * rates
        short = ~far & (np.einsum("ci,ci->c", ways, pulls) > 0.7 * rates) & (step[live] < 1e3)
        high[live[far]], low[live[short]] = step[live[far]], step[live[short]]
        step[live] = np.minimum((low[live] + high[live]) / 2, 2 * step[live])
        taken = ~(far | short)
        moved, s, y = live[taken], moves[taken], slopes[live[taken]] - pulls[taken]
        curved = np.einsum("ci,ci->c", s, y)
        scale = np.divide(1, curved, out=np.zeros_like(curved), where=curved > 1e-200)[
            :, None, None
        ]
        update = np.eye(dim) - scale * s[:, :, None] * y[:, None]
        inverses[moved] = (
            update @ inverses[moved] @ update.swapaxes(1, 2) + scale * s[:, :, None] * s[:, None]
        )
        x[moved], values[moved], slopes[moved] = trials[taken], found[taken], pulls[taken]
        low[moved], step[moved], high[moved] = 0, 1, np.inf
        live = live[(norms(moves) > 1e-12) & (rates > 0) & (norms(x[live]) < 1e6)]
        if turn % (3 * dim) == 0:
            live = live[np.argsort(-values[live], kind="stable")[: max(len(live) // 2, 2)]]
        if not len(live) or budget.remaining <= 0:
            break
    return unit(x), values


def spacing(dim: int, count: int) -> float:
    """About the angle between neighbours among so many scattered points."""
    return min(0.3, 2 * count ** (-1 / (dim - 1)))


def explore(function: Function, dim: int, count: int, error: float, budget: Budget) -> Best:
    """A good start for a search: the best local maximum reached from a scatter of points."""
    directions = np.vstack([np.eye(dim), -np.eye(dim), scatter(dim, count)])
    step = spacing(dim, count)
    starts = distinct_leaders(*budget.evaluated(function, directions), 4, 2 * step)
    best = Best(starts[0], -math.inf, -math.inf)
    best.offer(*climb(function, starts, step, budget, finest=1e-8, rounds=40), error)
    return best
