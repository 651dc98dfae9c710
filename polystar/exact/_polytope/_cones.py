"""The extreme rays of a cone {y : ⟨row, y⟩ ≥ 0 for each row}, by the double description method.

Start from the whole space and cut by one row at a time. The rays on the wrong side go, and each
2-face that crosses the new wall gives a new ray. No step assumes general position.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..._common.limits import Limit
from ._field import ONE, Row, sign, to_float
from ._incidence import intersection, members, neighbours, transposed
from ._linear import dot, identity, minus, orthogonal_part, projected, scaled

# Entries are at most 1, and each is rounded at most twice. So in R^n a float inner product is off
# by at most (n + 5) 2^(−53) Σ|x_i y_i|, plus n 2^(−1020) for underflow. These exceed both for any
# n up to a million. A sign that floats leave in doubt is found exactly.
_RELATIVE_DOUBT, _ABSOLUTE_DOUBT = 1e-9, 1e-290


@dataclass(frozen=True)
class Cone:
    """The sums of any multiples of `lines` and nonnegative multiples of `rays`."""

    lines: list[Row]
    rays: list[Row]
    rays_on: dict[int, int]  # for each row that cut something off, the set of rays on its wall

    def facets(self) -> dict[int, int]:
        """The part of `rays_on` for one row of each facet, if the cone has an interior."""
        sets = list(self.rays_on.values())
        walls_at, walls = transposed(sets, len(self.rays)), (1 << len(sets)) - 1
        return {
            row: rays
            for row, rays in self.rays_on.items()
            if intersection(walls_at, rays, walls).bit_count() == 1
        }


def cone_of(rows: Sequence[Row]) -> Cone:
    """The rows are taken in order, which affects only the speed and the order of the rays."""
    cutter = _Cutter(len(rows[0]))
    walls = [i for i, row in enumerate(rows) if any(row) and cutter.cut(_shrunk(row))]
    slots = list(members(cutter.alive))
    rays_on = transposed([cutter.walls_at[slot] for slot in slots], len(walls))
    return Cone(cutter.lines, [cutter.rays[slot] for slot in slots], dict(zip(walls, rays_on)))


def _shrunk(row: Row) -> Row:
    """The positive multiple whose largest entry is ±1, which floats can hold."""
    return scaled(row, ONE / max(map(abs, row)))


def _set_where(flags: NDArray[np.bool_]) -> int:
    return int.from_bytes(np.packbits(flags, bitorder="little").tobytes(), "little")


class _Cutter:
    """A cone that is being cut. Its rays sit in numbered slots, which are used again."""

    def __init__(self, size: int) -> None:
        self.size = size
        self.lines = identity(size)
        self.rays: list[Row] = []
        self.floats = np.zeros((16, size))
        self.alive = 0  # the set of the slots in use
        self.free: list[int] = []
        self.walls_at: list[int] = []  # by slot
        self.rays_on: list[int] = []  # by wall

    def cut(self, row: Row) -> bool:
        """Cut by ⟨row, y⟩ ≥ 0, and say whether that changed the cone."""
        line, self.lines = orthogonal_part(self.lines, row)
        if line is not None:
            self._halve(line, row)
            return True
        below, on = self._sides(row)
        if not below:
            return False
        crossings = self._crossings(below, self.alive & ~below & ~on)
        new_wall = self._add_wall(on)
        heights = {slot: dot(row, self.rays[slot]) for slot in set().union(*crossings)}
        new_rays = [
            (
                minus(self.rays[high], scaled(self.rays[low], heights[high] / heights[low])),
                self.walls_at[low] & self.walls_at[high] | new_wall,
            )
            for low, high in crossings
        ]
        for slot in members(below):
            self._remove_ray(slot)
        for ray, walls in new_rays:
            self._add_ray(ray, walls)
        return True

    def _halve(self, line: Row, row: Row) -> None:
        """Half of a line that crosses the wall becomes a ray; other rays slide along it."""
        for slot in members(self.alive):
            self._store(slot, projected(self.rays[slot], row, line))
        earlier_walls = self._add_wall(self.alive) - 1
        self._add_ray(line, earlier_walls)

    def _sides(self, row: Row) -> tuple[int, int]:
        """The sets of the rays on the wrong side of a wall, and on it."""
        floats, normal = self.floats[: len(self.rays)], np.array([to_float(x) for x in row])
        with np.errstate(under="ignore"):
            heights = floats @ normal
            doubt = _RELATIVE_DOUBT * (np.abs(floats) @ np.abs(normal)) + _ABSOLUTE_DOUBT
        below, on = _set_where(heights < -doubt) & self.alive, 0
        for slot in members(_set_where(np.abs(heights) <= doubt) & self.alive):
            side = sign(dot(row, self.rays[slot]))
            below |= (side < 0) << slot
            on |= (side == 0) << slot
        return below, on

    def _crossings(self, below: int, above: int) -> list[tuple[int, int]]:
        """The pairs of neighbouring rays on opposite sides."""
        dim, kept = self.size - len(self.lines), (self.alive & ~below).bit_count()
        pairs: list[tuple[int, int]] = []
        for low in members(below):
            found = neighbours(low, above, dim, self.walls_at, self.rays_on, self.alive)
            pairs += [(low, high) for high in found]
            Limit.HULL_SIZE.check(kept + len(pairs), "the exact hull", "Use a simpler polytope")
        return pairs

    def _add_wall(self, rays: int) -> int:
        """Returns the set whose one member is the new wall."""
        wall = 1 << len(self.rays_on)
        self.rays_on.append(rays)
        for slot in members(rays):
            self.walls_at[slot] |= wall
        return wall

    def _add_ray(self, ray: Row, walls: int) -> None:
        if not self.free:
            self.free.append(len(self.rays))
            self.rays.append(())
            self.walls_at.append(0)
            if len(self.rays) > len(self.floats):
                self.floats = np.vstack([self.floats, np.zeros_like(self.floats)])
        slot = self.free.pop()
        self._store(slot, ray)
        self.walls_at[slot] = walls
        self._toggle(slot)

    def _remove_ray(self, slot: int) -> None:
        self._toggle(slot)
        self.free.append(slot)

    def _toggle(self, slot: int) -> None:
        bit = 1 << slot
        self.alive ^= bit
        for wall in members(self.walls_at[slot]):
            self.rays_on[wall] ^= bit

    def _store(self, slot: int, ray: Row) -> None:
        self.rays[slot] = _shrunk(ray)
        self.floats[slot] = [to_float(x) for x in self.rays[slot]]
