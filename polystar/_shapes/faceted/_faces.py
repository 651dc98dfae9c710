"""The faces of a mesh as they were given, and what a message calls them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._common.arrays import Indices


@dataclass(frozen=True, eq=False)
class Faces:
    """Polygons in R^3, and simplices in any other dimension."""

    corners: Indices  # of one face after another
    sizes: Indices  # how many corners each has
    numbers: Indices  # the place of each in the input, from 0
    first: int = 0  # the number that the input gives its first face
    lines: Sequence[int] = ()  # in a text file, the line of each place

    @classmethod
    def of(cls, corners: Any, sizes: Any, first: int = 0, lines: Sequence[int] = ()) -> Faces:
        corners, sizes = np.asarray(corners, np.intp), np.asarray(sizes, np.intp)
        return cls(corners, sizes, np.arange(len(sizes)), first, lines)

    def listed(self, numbers: Indices) -> str:
        numbers = np.unique(numbers)
        more = f" and {len(numbers) - 10:,} more" if len(numbers) > 10 else ""
        line = f"; the first is on line {self.lines[numbers[0]]}" if len(self.lines) else ""
        shown = ", ".join(map(str, numbers[:10] + self.first))
        return f"({shown}{more}; counted from {self.first}{line})"

    def owners(self) -> Indices:
        """The face of each corner."""
        return np.repeat(np.arange(len(self.sizes)), self.sizes)

    def following(self) -> Indices:
        """The corner that comes after each, round its face."""
        places, ends = np.arange(1, len(self.corners) + 1), np.cumsum(self.sizes)
        places[ends - 1] = ends - self.sizes
        return self.corners[places]

    def only(self, kept: NDArray[np.bool_]) -> Faces:
        corners = self.corners[np.repeat(kept, self.sizes)]
        return replace(self, corners=corners, sizes=self.sizes[kept], numbers=self.numbers[kept])

    def by_size(self) -> Iterator[tuple[Indices, Indices]]:
        """For each number of corners: a row of corners for each such face, and their numbers."""
        starts = np.cumsum(self.sizes) - self.sizes
        for size in np.unique(self.sizes):
            chosen = self.sizes == size
            yield self.corners[starts[chosen, None] + np.arange(size)], self.numbers[chosen]
