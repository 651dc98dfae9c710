"""The function whose maximum is wanted: the error of a polynomial p against a body's f."""

from dataclasses import dataclass

import numpy as np

from ..._common.arrays import EPS, Array
from ..._common.progress import pulse
from ..._search import Best
from ..._shapes import Shape, value_bounds
from ...sphere import Expansion


@dataclass(frozen=True)
class Deviation:
    """|p − f|, or if `relative` |p/f − 1|, where f is that `function` of the shape."""

    p: Expansion
    shape: Shape
    function: str
    relative: bool = False

    @property
    def cost(self) -> float:
        return self.p.evaluator.cost + self.shape.cost

    @property
    def even(self) -> bool:
        return self.p.even and self.shape.symmetric

    def __call__(self, x: Array) -> Array:
        pulse()
        f = self.shape.values(self.function, x)
        return np.abs(self.p.values(x) - f) / (f if self.relative else 1)

    def offer(self, best: Best, x: Array) -> None:
        """Tell a search of the errors in these directions, and of what they surely reach."""
        f, p = self.shape.values(self.function, x), self.p.values(x)
        low, high = value_bounds(self.shape, self.function, x, f)
        slack = self.p.rounding + EPS * np.abs(p)
        errors, sure = np.abs(p - f), np.maximum(np.maximum(p - high, low - p) - slack, 0)
        if self.relative:
            errors, sure = errors / f, sure / high
        best.offer(x, errors, errors - sure * (1 - 4 * EPS) + EPS * errors)
