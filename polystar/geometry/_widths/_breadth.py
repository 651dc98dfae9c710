"""The width in each direction, which is the norm N(x) = h(x) + h(−x)."""

import math

import numpy as np

from ..._common.arrays import Array
from ..._common.rounding import ARITHMETIC, MOST_NOISE
from ..._shapes import Shape, support_of


class Breadth:
    """`noise` is the relative error of a width, or of a chord that spans it; infinite if unknown.

    If not `is_sure`, a search may have missed the highest point. Its chords are still in the hull:
    each end is off by (n + 2) u of its length, as the fuzz of a hull allows.
    """

    def __init__(self, shape: Shape) -> None:
        self.shape, self.support = shape, support_of(shape)
        self.has_formula = shape.support is not None
        self.is_sure = self.has_formula or self.support.noise < MOST_NOISE
        noise = self.support.noise if self.is_sure else shape.noise if shape.trusted else math.inf
        self.noise = noise + ARITHMETIC if noise < MOST_NOISE else math.inf
        self.cost = 100 + 4 * self.support.cost  # tuned: nominal nanoseconds per width
        if not self.has_formula:
            self.cost = (40 if shape.tangents else 400) * shape.dim**2 * (shape.cost + 50)

    def __call__(self, x: Array) -> Array:
        return self.chords(x)[0]

    def chords(self, x: Array) -> tuple[Array, Array | None]:
        """N(x), and if they are known chords of the convex hull that span it."""
        if self.shape.symmetric:
            values, points = self.support.at(x)
            return 2 * values, None if points is None else 2 * points
        values, points = self.support.at(np.vstack([x, -x]))
        chords = None if points is None else points[: len(x)] - points[len(x) :]
        return values[: len(x)] + values[len(x) :], chords
