"""A bound on the smallest slice of a symmetric convex body, from the slices at a cell's corners.

Theorem. By Busemann's theorem, the points slice(a) a bound a convex body. So it holds the simplex
that these points span for the unit edges a_i of a cell, and no slice of the cell is less than that
simplex's distance from the origin. For any unit u, the distance is at least min slice(a_i) ⟨a_i,
u⟩.
"""

import numpy as np

from ..._common.arrays import EPS, Array, norms, unit
from ..._common.rounding import ARITHMETIC
from ..._search import Simplices
from ..._shapes import Shape
from . import _measuring
from ._cell_bounds import Outcome

_RIDGE = 1e-13  # tuned: it keeps the Gram matrix of a tiny simplex regular


def _distances(points: Array) -> Array:
    """Lower bounds for simplices indexed [simplex, corner, coordinate], but for (2 n + 4) u of the
    longest corner. Each u points to the nearest point in the span of a face, and the corner with
    the most negative weight is left out of the next face."""
    count, size, _ = points.shape
    scaled = points / norms(points).max(axis=1)[:, None, None]
    gram, kept = scaled @ scaled.swapaxes(1, 2), np.ones((count, size))
    found, live = np.zeros(count), np.arange(count)
    while len(live):
        face = kept[live]
        system = gram[live] * face[:, None] * face[..., None]
        system += np.eye(size) * (1 - face + _RIDGE)[:, None]
        weights = np.linalg.solve(system, face[..., None])[..., 0]
        normals = unit(np.einsum("ck,ckd->cd", weights, scaled[live]))
        heights = np.einsum("ckd,cd->ck", points[live], normals).min(axis=1)
        found[live] = np.fmax(found[live], heights)
        kept[live, weights.argmin(axis=1)] = 0
        live = live[weights.min(axis=1) < 0]
    return found


class InscribedSimplices:
    """Call it with cells of normals. The shape must have exact slices, and the theorem must hold
    for them to within `noise`."""

    def __init__(self, shape: Shape, noise: float) -> None:
        self._shape, self.noise, dim = shape, noise + ARITHMETIC, shape.dim
        self.cost = dim / 3 * _measuring.cost(shape, 1) + 300 * dim**2  # tuned

    def __call__(self, cells: Simplices) -> Outcome:
        (count, dim, _), edges = cells.edges.shape, np.concatenate(cells.edges)
        normals, places = np.unique(edges, axis=0, return_inverse=True)
        lower, upper = _measuring.brackets(self._shape, normals, 1)
        lows = lower[places].reshape(count, dim)
        measured = lows.min(axis=1) > 0
        least = _distances(cells.edges * np.where(measured[:, None], lows, 1)[..., None])
        # The exact corners differ in direction by the edges' error, and so in length by at most
        # n − 1 times the slope of log ρ times that.
        moved = cells.edge_error * (1 + dim * self._shape.regularity.log) + (2 * dim + 4) * EPS
        least = np.where(measured, np.maximum(least - moved * lows.max(axis=1), 0), 0)
        return Outcome(-least / (1 + self.noise), normals[upper.argmin()], -float(upper.min()))
