"""Linear functions below and above a formula's gauge, on simplicial cones.

Let g be the gauge on the sphere, and γ(y) = |y| g(y/|y|). By homogeneity it is enough to bound γ at
y = Σ λ_i a_i with Σ λ_i = 1. Let c be a unit vector among the edges a_i.

- **By slopes.** At the direction x, ∇γ = ∇g + (g − ⟨x, ∇g⟩) x. If G encloses that between c and y,
  then γ(y) − γ(c) = Σ λ_i ⟨v, a_i − c⟩ for some v in G. So the ends of γ(c) + ⟨G, a_i − c⟩ serve,
  and their gap is of second order.
- **By values.** ⟨y, c⟩ <= |y| <= 1, so the range of g serves too. This needs no slope.
"""

import numpy as np

from ..._common.arrays import EPS, Array, unit
from ..._common.programs import Program
from ..._common.rounding import direction_error
from ..._common.threads import chunks
from ._intervals import INTERVALS, Interval, coordinates, exactly, total
from ._slopes import Enclosures


def _box_around(edges: Array, centre: Array, shortest: Array, slack: float) -> list[Interval]:
    """For the directions of the hull of the edges and c, whose lengths are `shortest` to 1."""
    low, high = np.minimum(edges.min(axis=0), centre), np.maximum(edges.max(axis=0), centre)
    low, high = np.minimum(low, low / shortest), np.maximum(high, high / shortest)
    return coordinates(np.where(shortest > 0, low, -1), np.where(shortest > 0, high, 1), slack)


def _on_batch(gauge: Program, cones: Array) -> tuple[Array, Array]:
    """Inside, the last index is the cone.

    `slack` covers the lengths of the float vectors, which are not quite 1, and an inner product.
    """
    edges = np.ascontiguousarray(cones.transpose(1, 2, 0))
    centre = np.ascontiguousarray(unit(cones.sum(axis=1)).T)
    slack = 2 * direction_error(gauge.dim) + (gauge.dim + 4) * EPS
    heights = (edges * centre).sum(axis=1) - slack
    shortest = np.minimum(heights.min(axis=0), 1 - slack)
    whole = Enclosures(gauge, box := _box_around(edges, centre, shortest, slack))
    value, gradient = whole.value, whole.gradient()
    outwards = value - total(*(g * x for g, x in zip(gradient, box)))
    at_centre = gauge.run(INTERVALS, coordinates(centre, centre)) * Interval(1 - slack, 1 + slack)
    rises = (
        (g + outwards * x) * (exactly(edges[:, axis]) - exactly(centre[axis]))
        for axis, (g, x) in enumerate(zip(gradient, box))
    )
    sloped = total(at_centre, *rises)
    known = (value.low > 0) & (value.high < np.inf)
    low = np.where(known & (shortest > 0), value.low * heights * (1 - slack), 0.0)
    high = np.where(known, value.high * (1 + slack), np.inf) + np.zeros_like(low)
    # The bounds of one cone hold only together, so each side is chosen for all its edges at once.
    usable = known & (shortest > 0) & np.isfinite(sloped.size).all(axis=0)
    raises = usable & (sloped.low.min(axis=0) > 0) & (sloped.low.sum(axis=0) > low.sum(axis=0))
    lowers = usable & (sloped.high.sum(axis=0) < high.sum(axis=0))
    return np.where(raises, sloped.low, low).T, np.where(lowers, sloped.high, high).T


def linear_bounds(gauge: Program, cones: Array) -> tuple[Array, Array]:
    """See `LinearBounds`."""
    low, high = np.empty((2, *cones.shape[:2]))
    with np.errstate(all="ignore"):
        for part in chunks(len(cones), gauge.batch):
            low[part], high[part] = _on_batch(gauge, cones[part])
    return low, high
