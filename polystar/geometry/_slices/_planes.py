"""Slices by planes that need not hold the origin: measuring one, and the state of a search."""

import math
from concurrent.futures import Executor
from dataclasses import replace

import numpy as np

from ..._common.arrays import Array
from ..._search import Best, Budget
from ..._shapes import Shape
from ...errors import InputError
from ...results import Extremum
from ._curved_planes import Measured, curved_slices, rough_curved_slices
from ._off_centre import off_centre_brackets
from ._search import SliceSearch

_GRAZING = 1e-3  # tuned: the share of a slice that its lower bound loses, if it grazes a flat part


def check_off_centre(shape: Shape) -> None:
    if not (shape.boundary or shape.convex):
        raise InputError(
            "the body cannot be sliced off its centre: it is known only along rays from the "
            "origin, and such a slice may be in many pieces. It must be a polytope, a mesh or "
            "convex; if it is convex, declare that with convex=True (--assume-convex)"
        )


def off_centre_slices(shape: Shape, normals: Array, offsets: Array) -> Measured:
    """Where a slice jumps, the value is that of the closed body."""
    if not shape.boundary:
        return curved_slices(shape, normals, offsets)
    lower, upper = off_centre_brackets(shape.boundary.shell, normals, offsets)
    values = np.where(upper > lower * (1 + 1e-6), upper, (lower + upper) / 2)
    return Measured(values, lower, upper, np.maximum(values - lower, upper - values))


def rough_off_centre(shape: Shape, normals: Array, offsets: Array) -> Array:
    """Quick values for a climb, which do not reward a plane that grazes a facet."""
    if not shape.boundary:
        return rough_curved_slices(shape, normals, offsets)
    return off_centre_slices(shape, normals, offsets).lower


class PlaneSearch(SliceSearch):
    """The maximisation of the slice over all planes. A plane is a unit normal and its offset."""

    def __init__(self, shape: Shape, budget: Budget, executor: Executor | None = None) -> None:
        super().__init__(shape, 1, budget, executor)
        self.best = Best(np.eye(shape.dim + 1)[0], -math.inf, -math.inf)

    def measure_and_keep(self, normal: Array, *, roughly: bool = False) -> None:
        """A plane is judged by its lower bound, since one that grazes a facet may miss it.

        Along a flat part of a curved body that bound can lose whole rays, so a plane a little
        further in is tried too. By convexity, it has all but a tenth of the tolerance.
        """
        shape, tolerance = self.shape, self.budget.tolerance
        value = self._keep(normal)
        # Above dim 3 the bound is short of the value in any case.
        if not shape.boundary and shape.dim <= 3 and self.best.lower < value * (1 - _GRAZING):
            self._keep(np.append(normal[:-1], normal[-1] * (1 - tolerance / 10 / shape.dim)))

    def _keep(self, normal: Array) -> float:
        """Measure one slice, keep it if it is the best, and give its value."""
        shape, best, plane = self.shape, self.best, (normal[None, :-1], normal[-1:])
        if shape.boundary:
            found = off_centre_slices(shape, *plane)
        else:
            found = curved_slices(shape, *plane, self.budget.tolerance, best.lower)
        value, lower = float(found.values[0]), float(found.lower[0])
        if not (shape.boundary or self.has_brackets):
            lower = max(value - float(found.errors[0]), 0.0)
        if (lower, value) > (best.lower, best.value):
            best.direction, best.lower, best.value = normal, lower, value
        return value

    def result(self) -> Extremum:
        best = self.best
        if best.value == -math.inf:  # there was no time for one measurement
            best = replace(best, value=self._small_sum(), lower=0.0)
        plane = best.direction * (-1 if best.direction[-1] < 0 else 1)
        return replace(replace(best, direction=plane[:-1]).size(), offset=plane[-1] + 0.0)
