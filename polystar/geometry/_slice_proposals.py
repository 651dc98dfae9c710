"""Heuristics that find a body's extreme slice, before a theorem confirms it. All here is tuned."""

import numpy as np

from .._common.arrays import Array, unit
from .._search import Budget, ascend, climb, distinct_leaders, scatter, spacing
from .._shapes import Chamber, ExactSlices, Shape
from ..bodies import body_of
from ..sphere import largest_count
from . import _slices
from ._intersection import intersection_body

# (tolerance, nodes) of the quadrature in the stages of a climb
_ROUGH, _FINE, _DENSE = (1e-4, 400), (1e-11, 6000), (1e-11, 400_000)


def _from_polystar(shape: Shape, sign: int, budget: Budget) -> Array:
    """Where a small approximation of the intersection body is extreme."""
    nodes = min(4e4, shape.max_evaluations / 10 * min(budget.remaining, 1))
    degree = min(largest_count(shape.dim, max(nodes, 1)) - 1, {2: 200}.get(shape.dim, 30))
    if degree < 4:
        return np.empty((0, shape.dim))
    directions = scatter(shape.dim, 4000)
    values = sign * intersection_body(body_of(shape), degree, progress=False).radial(directions)
    return distinct_leaders(directions, values, 16, spacing(shape.dim, 1000), even=True)


def _climb(
    shape: Shape, sign: int, starts: Array, step: float, budget: Budget, stage: tuple[float, int]
) -> tuple[Array, Array]:
    (tolerance, nodes), dim, rough = stage, shape.dim, stage is _ROUGH
    # An adaptive integral needs far fewer nodes than it may take.
    used = 8 * nodes**0.5 if dim == 3 else nodes
    round_cost = 8 * dim * (dim - 1) * len(starts) * _slices.cost(shape, used)
    return climb(
        lambda x: sign * _slices.volumes(shape, x, tolerance, nodes)[0],
        starts,
        step,
        budget,
        finest=1e-3 if rough else 1e-11,
        flat=1e-14 if shape.exact_slices or dim == 2 else tolerance,
        rounds=int(min((2e9 if rough else 1e10) / round_cost, 20 if rough else 80)),
    )


def _ascended(
    exact: ExactSlices, sign: int, candidates: Array, values: Array, budget: Budget, most: int
) -> Array:
    """With exact gradients, many more starts can be afforded."""

    def signed(x: Array) -> tuple[Array, Array]:
        volumes, gradients = exact.gradients(x)
        return sign * volumes, sign * gradients

    dim = candidates.shape[1]
    count = int(min(max(3e8 / (dim * exact.cost), 2), most))
    starts = distinct_leaders(candidates, values, count, 0.05, even=True)
    # A start on a kink or a saddle would stay there.
    directions, found = ascend(signed, unit(starts + 1e-3 * scatter(dim, len(starts))), budget)
    return directions[found.argmax()] if found.max() > values.max() else starts[0]


def polished(shape: Shape, sign: int, candidates: Array, step: float, budget: Budget) -> Array:
    """The best normal that local search reaches from the best few candidates."""
    candidates, values = budget.evaluated(
        lambda x: sign * _slices.volumes(shape, x, *_ROUGH)[0], candidates
    )
    with budget.interruptible():
        return _climbed(shape, sign, candidates, values, step, budget)
    return candidates[values.argmax()]


def _climbed(
    shape: Shape, sign: int, candidates: Array, values: Array, step: float, budget: Budget
) -> Array:
    if shape.exact_slices and shape.dim > 3:
        return _ascended(shape.exact_slices, sign, candidates, values, budget, 30 * shape.dim)
    starts = distinct_leaders(candidates, values, 8, step, even=True)
    directions, values = _climb(shape, sign, starts, step / 2, budget, _ROUGH)
    starts = distinct_leaders(directions, values, 2, step / 2, even=True)
    directions, values = _climb(shape, sign, starts, min(step, 3e-3), budget, _FINE)
    best = directions[[values.argmax()]]
    # A climb is drawn to just those planes in which the quadrature misses a narrow dent.
    if shape.dim == 3 and shape.max_evaluations > _DENSE[1] / 2 and budget.remaining > 0:
        missed = sign * _slices.volumes(shape, best, *_DENSE)[0][0] / values.max() - 1
        best = _climb(shape, sign, best, 1e-4, budget, _DENSE)[0] if abs(missed) > 1e-9 else best
    return best[0]


def proposal(shape: Shape, sign: int, budget: Budget) -> Array:
    """A normal at which sign × slice is probably greatest."""
    count = int(min(max(2e8 / _slices.cost(shape, _ROUGH[1]), 4), 4000))
    sources = (
        _from_polystar(shape, sign, budget),
        shape.landmarks()[: 10 * count + 2 * shape.dim],
        scatter(shape.dim, count),
    )
    return polished(shape, sign, np.vstack(sources), spacing(shape.dim, count), budget)


def proposal_in_chamber(shape: Shape, sign: int, chamber: Chamber, budget: Budget) -> Array:
    """The same, where a chamber is narrow. The extreme is then often one of its edges, where a
    symmetry makes the slice stationary, and a climb would only circle round it."""
    exact, edges = shape.exact_slices, chamber.edges
    assert exact
    weights = scatter(shape.dim, int(min(max(3e7 / exact.cost, 4), 200))) ** 3
    weights[:, : chamber.one_sided] = np.abs(weights[:, : chamber.one_sided])
    candidates, values = budget.evaluated(
        lambda x: sign * exact.volumes(x)[0], np.vstack([edges, unit(weights @ edges)])
    )
    if values.argmax() >= len(edges) or chamber.one_sided > len(chamber.walls):
        with budget.interruptible():
            return _ascended(exact, sign, candidates, values, budget, 3)
    return candidates[values.argmax()]
