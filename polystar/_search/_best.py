"""What a maximisation has found so far."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

from .._common.arrays import EPS, Array
from .._common.rounding import contradiction
from ..results import Extremum, Rigor


@dataclass
class Best:
    """The state of a maximisation: `lower` <= the maximum <= `upper`."""

    direction: Array
    value: float
    lower: float
    upper: float = math.inf

    def offer(self, directions: Array, values: Array, error: Array | float = 0.0) -> None:
        """Take note of values that are known to within `error`."""
        self.lower = max(self.lower, float((values - error).max()))
        if values[top := values.argmax()] > self.value:
            self.direction, self.value = directions[top].copy(), float(values[top])

    def check(self, sign: float = 1) -> None:
        if self.lower > self.upper:
            raise contradiction(
                "the optimum", *sorted((sign * self.lower, sign * self.upper))[::-1]
            )

    def result(self, sign: float = 1) -> Extremum:
        """The maximum; or for sign −1, the minimum of the function whose negative was maximised.

        The bracket is widened to hold `value`, which its own error may have put outside.
        """
        self.check(sign)
        low, high = sorted((sign * min(self.lower, self.value), sign * max(self.upper, self.value)))
        rigor: Rigor = "bounded" if math.isfinite(high - low) else "estimated"
        return Extremum(sign * self.value, self.direction + 0.0, low, high, rigor)

    def size(self, sign: float = 1) -> Extremum:
        """The `result` for a quantity that cannot be negative."""
        result = self.result(sign)
        return replace(result, lower=max(result.lower, 0.0))

    def reciprocal(self) -> Best:
        """For a positive function f, the same state as that of a maximisation of −1/f."""
        lower = -(1 + EPS) / self.lower if self.lower > 0 else -math.inf
        return Best(self.direction, -1 / self.value, lower, -(1 - EPS) / self.upper)
