"""Bounds on the least and the greatest width, from widths alone.

Theorem. N is a norm. So its values at a cell's centre and corners bound it from below on the cell,
and its value at the centre bounds its maximum, if that lies in the cell.
"""

import numpy as np

from ..._common.arrays import Array, norms, unit
from ..._search import (
    HIGHEST_COVERED_DIM,
    Best,
    Budget,
    Cells,
    branch_and_bound,
    convex_floor,
    greatest_on_cells,
    least_on_cells,
)
from ._breadth import Breadth


def narrow_least_width(breadth: Breadth, best: Best, budget: Budget) -> None:
    """`best` is a maximisation of 1/N."""
    dim, noise = breadth.shape.dim, breadth.noise

    def bound(cells: Cells) -> Array:
        points = np.concatenate([cells.centres[:, None], cells.corners()], axis=1)
        directions = unit(points).reshape(-1, dim)
        widths = breadth(directions)
        best.offer(directions, 1 / widths, noise / widths)
        widths = widths.reshape(len(cells), -1) * norms(points)
        floors = convex_floor(widths[:, 0] * (1 - noise), widths[:, 1:] * (1 + noise))
        with np.errstate(divide="ignore"):
            return 1 / least_on_cells(cells, floors)

    if dim <= HIGHEST_COVERED_DIM:
        branch_and_bound(bound, best, budget, cost=breadth.cost * 2**dim, even=True)


def narrow_greatest_width(breadth: Breadth, best: Best, budget: Budget) -> None:
    def bound(cells: Cells) -> Array:
        best.offer(cells.directions, widths := breadth(cells.directions), breadth.noise * widths)
        return greatest_on_cells(cells, widths * (1 + breadth.noise))

    branch_and_bound(bound, best, budget, cost=breadth.cost, even=True)
