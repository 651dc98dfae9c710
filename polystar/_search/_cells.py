"""Covers of the sphere by boxes on the faces of the cube [−1, 1]^n, seen from the origin."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np

from .._common.arrays import Array, norms, unit

HIGHEST_COVERED_DIM = 10  # above it no cover of the sphere is fine enough to be of use


@dataclass(frozen=True)
class Cells:
    """Boxes, by their centres and half-widths. The half-width across the face is 0."""

    centres: Array
    halves: Array

    @classmethod
    def cover(cls, dim: int, least: int = 1, *, even: bool = False) -> Cells:
        """At least so many cells that cover the sphere, or if `even` one of each x and −x."""
        centres = np.eye(dim) if even else np.vstack([np.eye(dim), -np.eye(dim)])
        cells = cls(centres, 1 - np.abs(centres))
        while len(cells) < least:
            cells = cells.halved()
        return cells

    def __len__(self) -> int:
        return len(self.centres)

    def __getitem__(self, which: Any) -> Cells:
        return Cells(self.centres[which], self.halves[which])

    def __add__(self, other: Cells) -> Cells:
        return Cells(
            np.vstack([self.centres, other.centres]), np.vstack([self.halves, other.halves])
        )

    @property
    def floats_each(self) -> int:
        return 2 * self.centres.shape[1]

    @property
    def sizes(self) -> Array:
        """The greatest half-width of each."""
        return self.halves.max(axis=1)

    def halved(self) -> Cells:
        """Each box cut across its longest side: all first halves, then all second halves."""
        rows, longest = np.arange(len(self)), self.halves.argmax(axis=1)
        step = np.zeros_like(self.halves)
        step[rows, longest] = self.halves[rows, longest] / 2
        halves = self.halves - step
        return Cells(self.centres - step, halves) + Cells(self.centres + step, halves)

    @cached_property
    def directions(self) -> Array:
        return unit(self.centres)

    @cached_property
    def radii(self) -> Array:
        """Each cell lies within this angle of its direction.

        A path in the box turns, seen from the origin, by at most its length over its distance.
        """
        nearest = norms(np.maximum(np.abs(self.centres) - self.halves, 0))
        return np.minimum(norms(self.halves) / nearest, np.pi / 2)

    def corners(self) -> Array:
        """Indexed [cell, corner, coordinate]. Reversing the corners reflects them in the centre."""
        dim = self.centres.shape[1]
        signs = np.array(list(product((-1.0, 1.0), repeat=dim - 1)))
        by_face = np.array([np.insert(signs, face, 0, axis=1) for face in range(dim)])
        return self.centres[:, None] + by_face[self.halves.argmin(axis=1)] * self.halves[:, None]


def tangents(directions: Array) -> Array:
    """Orthonormal bases of x⊥, indexed [x, vector, coordinate]. They are exact if x is an axis.

    In the plane the basis is x turned. Above it, it is from the Householder reflection that takes
    x to the nearest axis.
    """
    dim, rows = directions.shape[1], np.arange(len(directions))
    if dim == 2:
        return (directions[:, ::-1] * [-1, 1])[:, None]
    mirror, nearest = directions.copy(), np.abs(directions).argmax(axis=1)
    mirror[rows, nearest] += np.sign(mirror[rows, nearest])
    mirror, others = unit(mirror), np.arange(dim - 1) + (np.arange(dim - 1) >= nearest[:, None])
    frames = -2 * mirror[rows[:, None], others, None] * mirror[:, None, :]
    frames[rows[:, None], np.arange(dim - 1), others] += 1
    return frames


def scatter(dim: int, count: int) -> Array:
    """The same pseudo-random unit vectors on every call."""
    return unit(np.random.default_rng(0).normal(size=(count, dim)))


def generic_direction(dim: int) -> Array:
    """A unit vector that is unrelated to the user's points, even if those come from a small
    seed."""
    return unit(np.random.default_rng(739_184_662_057_311).normal(size=dim))
