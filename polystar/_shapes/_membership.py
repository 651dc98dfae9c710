"""Bodies given by a test of membership."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._common.arrays import Array
from .._common.checks import brief, vector_text
from .._common.threads import chunks
from ..errors import InputError
from ._declared import Declarations, Declared, call

_PROBES = 32


def bisect(inside: Callable[[Array], NDArray[np.bool_]], low: Array, high: Array) -> Array:
    """For each ray, the last float between positive `low` and `high` that is inside.

    Positive floats are ordered as their bits are, so this takes at most 63 steps at any scale.
    """
    below, above = low.view(np.int64), high.view(np.int64)
    for _ in range(int((above - below).max(initial=0)).bit_length()):
        middle = below + (above - below) // 2
        holds = inside(middle.view(float))
        below, above = np.where(holds, middle, below), np.where(holds, above, middle)
    return below.view(float)


def check_single_exit(x: Array, distances: Array, inside: NDArray[np.bool_]) -> None:
    """Given tests along each ray, indexed [step, ray], refuse a ray that comes back."""
    if (again := inside[1:] & ~inside[:-1]).any():
        step, ray = np.argwhere(again)[0]
        out, back = np.broadcast_to(distances, inside.shape)[step : step + 2, ray]
        raise InputError(
            "the set is not starshaped about the origin: the ray in the direction "
            f"{vector_text(x[ray])} is outside it at distance {out:.6g}, and inside at {back:.6g}"
        )


class Membership(Declared):
    def __init__(
        self,
        contains: Callable[[Array], Any],
        dim: int,
        outer: float,
        declared: Declarations,
        vectorized: bool,
    ) -> None:
        super().__init__(dim, declared)
        self._contains, self._vectorized, self._outer = contains, vectorized, outer * (1 + 1e-9)
        self.cost = 3000.0 if vectorized else 3e5
        if not self._inside(np.zeros((1, self.dim)))[0]:
            raise InputError(
                "the origin is outside the set; move the set so that the origin is inside"
            )

    def description(self) -> str:
        return f"Body(dim={self.dim}, from a membership test)"

    def _inside(self, points: Array) -> NDArray[np.bool_]:
        answers = call(self._contains, points, self._vectorized, "the membership test")
        if answers.dtype != bool and not (sound := (answers == 0) | (answers == 1)).all():
            i = sound.argmin()
            raise InputError(
                f"the membership test returned {brief(answers.tolist()[i])} at "
                f"{vector_text(points[i])}; it must return True or False"
            )
        return answers.astype(bool)

    def _evaluate(self, x: Array) -> Array:
        return np.concatenate([self._cast(x[part]) for part in chunks(len(x), 2**13)])

    def _cast(self, x: Array) -> Array:
        steps = self._outer * np.append(1e-100, np.arange(1, _PROBES + 1) / _PROBES)
        probes = (steps[1:, None, None] * x).reshape(-1, self.dim)
        inside = self._inside(probes).reshape(_PROBES, -1)
        check_single_exit(x, steps[1:, None], inside)
        if inside[-1].any():
            raise InputError(
                f"the set reaches beyond outer_radius = {self._outer:.6g} in the direction "
                f"{vector_text(x[inside[-1].argmax()])}; give a larger one"
            )
        last = inside.sum(axis=0)
        radii = bisect(lambda t: self._inside(t[:, None] * x), steps[last], steps[last + 1])
        if radii.min() < 1e-14 * self._outer:
            raise InputError(
                "the origin is on the boundary of the set, which ends at once in the direction "
                f"{vector_text(x[radii.argmin()])}; move the set so that the origin is inside"
            )
        return radii
