"""Slices by planes that need not hold the origin: measuring one, and the state of a search."""

import math
from concurrent.futures import Executor
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..._common.arrays import Array
from ..._search import Best, Budget
from ..._shapes import Shape
from ...errors import InputError
from ...results import Extremum
from ._off_centre import off_centre_brackets
from ._search import SliceSearch


class Measured(NamedTuple):
    """Slices with bounds, which are 0 and infinity where none are known, and estimated errors."""

    values: Array
    lower: Array
    upper: Array
    errors: Array


def check_off_centre(shape: Shape) -> None:
    if not shape.boundary:
        raise InputError(
            "the body cannot be sliced off its centre: it is known only along rays from the "
            "origin, "
            "and such a slice may be in many pieces. It must be a polytope, a mesh or convex; if "
            "it is convex, declare that with convex=True (--assume-convex)"
        )


def off_centre_slices(shape: Shape, normals: Array, offsets: Array) -> Measured:
    """Where a slice jumps, the value is that of the closed body."""
    assert shape.boundary
    lower, upper = off_centre_brackets(shape.boundary.shell, normals, offsets)
    values = np.where(upper > lower * (1 + 1e-6), upper, (lower + upper) / 2)
    return Measured(values, lower, upper, np.maximum(values - lower, upper - values))


def rough_off_centre(shape: Shape, normals: Array, offsets: Array) -> Array:
    """Quick values for a climb, which do not reward a plane that grazes a facet."""
    return off_centre_slices(shape, normals, offsets).lower


class PlaneSearch(SliceSearch):
    """The maximisation of the slice over all planes. A plane is a unit normal and its offset."""

    def __init__(self, shape: Shape, budget: Budget, executor: Executor | None = None) -> None:
        super().__init__(shape, 1, budget, executor)
        self.best = Best(np.eye(shape.dim + 1)[0], -math.inf, -math.inf)

    def measure_and_keep(self, normal: Array, *, roughly: bool = False) -> None:
        """A plane is judged by its lower bound, since one that grazes a facet may miss it."""
        found = off_centre_slices(self.shape, normal[None, :-1], normal[-1:])
        if (lower := float(found.lower[0])) > self.best.lower:
            self.best.direction, self.best.lower = normal, lower
            self.best.value = float(found.values[0])

    def result(self) -> Extremum:
        best = self.best
        if best.value == -math.inf:  # there was no time for one measurement
            best = replace(best, value=self._small_sum(), lower=0.0)
        plane = best.direction * (-1 if best.direction[-1] < 0 else 1)
        return replace(replace(best, direction=plane[:-1]).size(), offset=plane[-1] + 0.0)
