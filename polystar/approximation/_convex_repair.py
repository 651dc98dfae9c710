"""Making the approximation of a gauge convex, by adding a constant to it."""

import math
from collections.abc import Callable

from .._search import Budget
from .._shapes import Shape
from ..sphere import concavity, expansion_of, polynomial_of, positive_floor
from ._mollifier import Mollified

# All tuned. A repair is small below this share of the gauge's mean. A rule twice as exact is tried
# for as long as the last doubling gained so much, and its nodes are at most so many.
_SMALL, _GAIN, _MOST_NODES = 0.005, 1.3, 4e6


def convexified(result: Mollified) -> Mollified:
    """A constant added to a gauge is added to each eigenvalue of ∇²p + p I.

    The sum is rounded by a few u times its size. The repair exceeds the deficit by far more, and
    the error bound counts it with the rounding of the new polynomial's values.
    """
    p = result.polynomial
    if result.floor > 0:
        p.known_floor = result.floor
    if result.deficit is not None:
        repair = result.deficit + 1e-12 * p.size
    else:  # the search need only be fine beside the error that is there already
        deficit = concavity(p, "gauge", Budget.fixed(0.02 / (p.degree + p.dim), 5.0)).upper
        repair = deficit * (1 + 1e-9) + 1e-4 * p.size if deficit > 0 else 0.0
    floor = positive_floor(p)  # 0 means that none is known
    repaired = expansion_of(polynomial_of(p) + repair)
    added = repair * (1 + 1e-9) + repaired.rounding if repair else 0.0
    return Mollified(repaired, result.error_bound + added, floor and floor + repair / 2)


def on_finer_rules(
    shape: Shape, on_rule: Callable[[int | None], tuple[Mollified, int]]
) -> tuple[Mollified, int]:
    """Raise the exactness until the repair is small. `on_rule` also gives the number of nodes.

    The dents come from aliasing, which a finer rule lessens, unless the body has dents of its own.
    """
    most = min(_MOST_NODES, shape.max_evaluations)
    exactness, least, best = None, math.inf, None
    while True:
        plain, count = on_rule(exactness)
        repaired, p = convexified(plain), plain.polynomial
        share = repaired.polynomial.coefficients[0] / p.coefficients[0] - 1
        if best is None or share < least:
            best = repaired, count
        if share <= _SMALL or share * _GAIN > least or count * 2 ** (p.dim - 1) > most:
            return best
        exactness, least = 2 * (exactness or 2 * p.degree + 1) + 1, share
