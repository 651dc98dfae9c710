"""Coordinates in which a thin convex body is about round. Nothing here is a bound."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._common.arrays import Array, norms, unit

_CHANGED, _MOST_SURVEYS = 3.0, 16  # tuned: a ratio of axes from which to look again; how often


class RoundSurvey(NamedTuple):
    points: Array  # on the boundary, and about evenly spread over the round body
    axes: Array  # as rows: the body is roughly a multiple of the ball's image {y @ axes}

    @classmethod
    def of(cls, points: Array, radial: Callable[[Array], Array]) -> "RoundSurvey":
        """From the points on evenly spread rays, few of which meet the far parts of a thin body.

        The rays are spread again, in coordinates in which the body so far looks round, until those
        coordinates stop changing.
        """
        evenly, axes = unit(points), np.eye(points.shape[1])
        for _ in range(_MOST_SURVEYS):
            scaled, inverse = points / np.abs(points).max(), np.linalg.inv(axes)
            radii = norms(scaled @ inverse)
            weights = (radii / radii.max()) ** (len(axes) / 2)  # the root of a share of the volume
            _, spreads, turn = np.linalg.svd(scaled * weights[:, None], full_matrices=False)
            found = np.maximum(spreads / spreads[0], 1e-14)[:, None] * turn
            if np.linalg.cond(found @ inverse) < _CHANGED:
                break
            axes, directions = found, unit(evenly @ found)
            points = directions * radial(directions)[:, None]
        return cls(points, axes)

    @property
    def aspect(self) -> float:
        return float(np.linalg.cond(self.axes))

    def stretched(self, frames: Array) -> tuple[Array, Array]:
        """For orthonormal frames: bases of their spans in which the body's sections are about
        round, and the volumes of those bases."""
        turns, sizes, _ = np.linalg.svd(frames @ np.linalg.inv(self.axes), full_matrices=False)
        lengths = sizes[:, -1:] / sizes
        return lengths[..., None] * (turns.swapaxes(1, 2) @ frames), lengths.prod(axis=1)
