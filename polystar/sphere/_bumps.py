"""The paper's functions that no polynomial of a given degree approximates well."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .._common import checks
from .._common.arrays import EPS, Array, frozen, norms, subtended
from .._common.recurrence import sphere_area
from .._common.threads import chunks
from .._search import scatter
from . import _rounding
from ._basis import harmonics, offsets


def spread_points(dim: int, count: int) -> tuple[Array, float]:
    """Points of which each is the farthest candidate from those before, and their least angle.

    That is rounded down: the points, their chords and the arcsine are off by less than 4 n EPS.
    """
    if dim == 2:
        turns = 2 * np.pi * np.arange(count) / count
        return np.stack([np.cos(turns), np.sin(turns)], axis=1), 2 * np.pi / count - 8 * EPS
    candidates, chosen = scatter(dim, 20 * count + 1000), [0]
    chords, least = np.full(len(candidates), 2.0), 2.0
    for _ in range(count - 1):
        np.minimum(chords, norms(candidates - candidates[chosen[-1]]), out=chords)
        chosen.append(int(chords.argmax()))
        least = float(chords.max())
    return candidates[chosen], float(subtended(np.array(least - 4 * dim * EPS)))


@dataclass(frozen=True, eq=False)
class HardFunction:
    """f = 1 + Σ signs_i κ max(radius − angle(x, points_i), 0). Made by `theory.hard_function`.

    The `weights` have absolute sum 1, have these `signs`, and sum every polynomial of `degree` to
    zero over the `points`. So each such polynomial misses f by at least `bound` somewhere.
    """

    degree: int
    lipschitz: float
    radius: float
    bound: float
    points: Array = field(repr=False)
    weights: Array = field(repr=False)

    @property
    def dim(self) -> int:
        """The dimension of the space."""
        return self.points.shape[1]

    @property
    def signs(self) -> Array:
        """+1 for a bump and −1 for a dent, at each point."""
        return np.where(self.weights < 0, -1.0, 1.0)

    def __call__(self, x: Any) -> Any:
        directions, _, shape = checks.polar_form(x, self.dim)
        nearest = np.empty(len(directions), np.intp)
        for part in chunks(len(directions), 2**18 // len(self.points)):
            nearest[part] = (directions[part] @ self.points.T).argmax(axis=1)
        heights = np.maximum(self.radius - subtended(norms(directions - self.points[nearest])), 0)
        return checks.shaped(1 + self.signs[nearest] * self.lipschitz * heights, shape)


def bumps_at(points: Array, degree: int, lipschitz: float, radius: float) -> HardFunction:
    table = harmonics(np.ascontiguousarray(points.T), degree)
    weights = np.linalg.qr(table.T, mode="complete")[0][:, -1]
    weights = weights / np.abs(weights).sum()
    # If |q − f| <= E <= h, the bumps' height, then |q − 1| <= 2 h and E >= h − |Σ w (q − 1)|.
    # That sum is at most 2 h √|S| |Σ w Y|, where the harmonics Y and the sums are rounded.
    dim, count = points.shape[1], len(points)
    errors = _rounding.harmonic_errors(dim, degree) + EPS * count
    leak = math.sqrt(sphere_area(dim)) * float(norms(table @ weights))
    leak += math.sqrt(np.diff(offsets(dim, degree)) @ errors**2)
    bound = lipschitz * radius * (1 - 2 * leak - EPS * count)  # below 0, it says nothing
    return HardFunction(degree, lipschitz, radius, max(bound, 0.0), frozen(points), frozen(weights))
