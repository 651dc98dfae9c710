"""Bounds on the central slices of a formula's body in R³, convex or not, and even with cusps.

Theorem. Let u be a unit normal, and θ_j unit vectors at equal angles Δ in u⊥. Let |δ| <= T, with
δ ⊥ u. If γ(s θ_j + t θ_(j+1) + z u) >= s l_j + t l_(j+1) + h z wherever s, t >= 0 and
|z| <= T (s + t), then this sector's part of the slice by (u + δ)⊥ is at most

    |u + δ| sin Δ / (2 (l_j − h ⟨δ, θ_j⟩) (l_(j+1) − h ⟨δ, θ_(j+1)⟩)),

by the argument of `_lifted_cones.py`. With the inequality for γ reversed, that is a lower bound.
Without its first factor it is log-convex in δ. So its greatest value on a cell is at a corner, and
it lies above its tangent plane at δ = 0.

Hypotheses. The shape has `linear_bounds`, which are asked for on the cone of θ_j ± T u and
θ_(j+1) ± T u. The gap is of second order where the formula is smooth.
"""

import math

import numpy as np

from ..._common.arrays import EPS, Array, norms
from ..._common.rounding import ARITHMETIC
from ..._common.threads import chunks
from ..._search import Simplices, tangents
from ..._shapes import Shape
from ._cell_bounds import Outcome
from ._round import RoundFrame

# All tuned: sectors in half a turn for each inverse size of a cell, and the fewest and the most.
_SECTORS_PER_SIZE, _FEWEST_SECTORS, _MOST_SECTORS = 2.5, 16, 2**14
_LEAST_TILT = 1e-7  # tuned: the T for a single slice


def has_enclosures(shape: Shape) -> bool:
    return shape.dim == 3 and shape.linear_bounds is not None


def _areas(
    shape: Shape, normals: Array, tilts: Array, errors: Array, count: int
) -> tuple[Array, Array]:
    """Lower and upper bounds on the theorem's sums, for the δ in `tilts`, with these errors.

    Neighbouring cones share their computed edges, so the cones leave no gap. A plane meets the
    segment between two opposite edges at a place that is off by (errors + 40 u)/T of its length.
    The angle between two such points is off by 40 u.
    """
    assert shape.linear_bounds
    share, step = 2 if shape.symmetric else 1, math.pi / count
    angles = step * (np.arange(2 * count // share + 1) % (2 * count))
    circle = np.column_stack([np.cos(angles), np.sin(angles)])
    if share == 2:
        circle[-1] = -circle[0]
    rays = circle @ tangents(normals)  # [cell, j, coordinate]
    reach = (norms(tilts).max(axis=1) + 2 * errors + _LEAST_TILT)[:, None]  # T
    length = np.hypot(1, reach)
    up, down = ((rays + sign * (reach * normals)[:, None]) / length[..., None] for sign in (1, -1))
    edges = np.stack([up[:, :-1], down[:, :-1], up[:, 1:], down[:, 1:]], axis=2)
    lifts, misplaced = tilts @ rays.swapaxes(1, 2), (errors[:, None] + 40 * EPS) / reach
    sums = []
    for sign, ends in zip((1, -1), shape.linear_bounds.at(edges.reshape(-1, 4, 3))):
        ends = ends.reshape(edges.shape[:3]) * length[..., None]
        rises = ends[..., ::2] - ends[..., 1::2]
        slope = rises.sum(axis=2) / (4 * reach)  # h
        doubt = misplaced * np.abs(rises).sum(axis=2) + ARITHMETIC * np.abs(ends).max(axis=2)
        worst = np.abs(rises[..., 0] - rises[..., 1]) / 4 + doubt
        first, second = ((ends[..., k] + ends[..., k + 1]) / 2 - sign * worst for k in (0, 2))
        moves = slope[:, None] * lifts[..., :-1], slope[:, None] * lifts[..., 1:]
        first, second = first[:, None], second[:, None]
        if sign > 0:
            terms = 1 / (np.maximum(first - moves[0], 0) * np.maximum(second - moves[1], 0))
        else:
            terms = np.nan_to_num((1 + moves[0] / first + moves[1] / second) / (first * second))
        sums.append(np.where(np.isnan(terms), math.inf, terms).sum(axis=2))
    area, slack = share * math.sin(step) / 2, (40 / step + 2 * count + 32) * EPS
    return sums[1] * area * (1 - slack), sums[0] * area * (1 + slack)


def enclosed_brackets(shape: Shape, normals: Array, nodes: float) -> tuple[Array, Array]:
    """Bounds on single slices, whose normals are good to a few u."""
    count = int(min(max(nodes / 2, _FEWEST_SECTORS), 4 * _MOST_SECTORS))
    with np.errstate(all="ignore"):
        ends = _areas(shape, normals, 0 * normals[:, None], np.full(len(normals), 8 * EPS), count)
    return np.maximum(ends[0][:, 0], 0), ends[1][:, 0]


class EnclosedSectors:
    """Call it with cells of normals."""

    noise = 1e-9  # about what `_LEAST_TILT` and the sums leave

    def __init__(self, shape: Shape, sign: int) -> None:
        self._shape, self._sign, self.frame = shape, sign, RoundFrame(np.eye(3), None)

    def _counts(self, cells: Simplices) -> Array:
        wanted = np.clip(_SECTORS_PER_SIZE / cells.sizes, _FEWEST_SECTORS, _MOST_SECTORS)
        return np.round(2 ** (np.round(2 * np.log2(wanted)) / 2))

    def cost(self, cells: Simplices, gap: float) -> float:
        assert self._shape.linear_bounds
        sectors = self._counts(cells).mean() * (1 if self._shape.symmetric else 2)
        return float(sectors * (self._shape.linear_bounds.cost + 400))

    def __call__(self, cells: Simplices) -> Outcome:
        normals, tilts, _, errors = self.frame.planes(cells)
        lower, upper = np.zeros(tilts.shape[:2]), np.full(tilts.shape[:2], math.inf)
        counts = np.where(errors < math.inf, self._counts(cells), 0).astype(int)
        with np.errstate(all="ignore"):
            for count in np.unique(counts[counts > 0]).tolist():
                for part in chunks(len(same := np.flatnonzero(counts == count)), 2**14 // count):
                    some = same[part]
                    lower[some], upper[some] = _areas(
                        self._shape, normals[some], tilts[some], errors[some], count
                    )
        if self._sign > 0:
            bounds, sure = self.frame.greatest(normals[:, None] + tilts, errors, upper), lower
        else:
            bounds, sure = -np.maximum(lower.min(axis=1), 0), -upper
        top = sure.mean(axis=1).argmax()
        return Outcome(bounds, normals[top], float(sure[top].mean()))
