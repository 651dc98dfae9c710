"""Covers of the sphere by simplices, seen from the origin."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np

from .._common.arrays import EPS, Array, Indices, norms, unit


@dataclass(frozen=True)
class Simplices:
    """Flat simplices, whose `corners` are indexed [simplex, corner, coordinate].

    Halving may round a corner. So each simplex stands for one of an exact subdivision, whose
    corners are within its `drift` of the stored ones.
    """

    corners: Array
    drift: Array

    @classmethod
    def of(cls, corners: Array) -> Simplices:
        return cls(corners, np.zeros(len(corners)))

    @classmethod
    def cover(cls, dim: int, *, even: bool = False) -> Simplices:
        """The facets of the cross-polytope, or if `even` one of each opposite pair."""
        signs = np.array(list(product((1.0, -1.0), repeat=dim)))
        return cls.of(signs[: len(signs) // 2 if even else None, :, None] * np.eye(dim))

    def __len__(self) -> int:
        return len(self.corners)

    def __getitem__(self, which: Any) -> Simplices:
        return Simplices(self.corners[which], self.drift[which])

    def __add__(self, other: Simplices) -> Simplices:
        return Simplices(
            np.concatenate([self.corners, other.corners]), np.append(self.drift, other.drift)
        )

    @property
    def floats_each(self) -> int:
        return self.corners.shape[1] * self.corners.shape[2] + 1

    @cached_property
    def edges(self) -> Array:
        """The directions of the corners."""
        return unit(self.corners)

    @cached_property
    def edge_error(self) -> Array:
        """How far `edges` are from the directions of the exact corners, as a chord or an angle."""
        dim = self.corners.shape[2]
        return 4 * self.drift / norms(self.corners).min(axis=1) + (dim / 2 + 2) * EPS

    @cached_property
    def _chords(self) -> Array:
        """Between each two edges, indexed [pair, simplex]."""
        pairs = zip(*np.triu_indices(self.corners.shape[1], 1))
        return np.array([norms(self.edges[:, i] - self.edges[:, j]) for i, j in pairs])

    @cached_property
    def sizes(self) -> Array:
        """A bound on the longest chord between two exact edges."""
        return self._chords.max(axis=0) + 4 * self.edge_error

    @cached_property
    def sag(self) -> Array:
        """A bound on 1 − |x|², for a convex combination x = Σ λ_i a_i of the exact unit edges.

        That is Σ_(i<j) λ_i λ_j |a_i − a_j|², and with k corners Σ_(i<j) λ_i λ_j <= (k − 1)/(2 k).
        """
        count = self.corners.shape[1]
        return (count - 1) / (2 * count) * self.sizes**2

    @property
    def widest_sides(self) -> tuple[Indices, Indices]:
        """The two corners of each simplex between which it is halved."""
        first, second = np.triu_indices(self.corners.shape[1], 1)
        return first[widest := self._chords.argmax(axis=0)], second[widest]

    def halved(self) -> Simplices:
        """Each cut at the middle of its widest side: all first halves, then all second halves."""
        rows, (first, second) = np.arange(len(self)), self.widest_sides
        a, b = self.corners[rows, first], self.corners[rows, second]
        total = a + b
        # One of these two differences is the rounding error of the sum, exactly (Dekker).
        rounding = norms(np.abs(total - a - b) + np.abs(total - b - a))
        corners = np.concatenate([self.corners, self.corners])
        corners[rows, first] = corners[len(self) + rows, second] = total / 2
        return Simplices(corners, np.tile(self.drift + rounding, 2))
