"""Fans: simplicial cones that cover a space, and meet only in their boundaries."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..._common.arrays import EPS, Array, Indices, unit
from ..._common.deadline import check_time
from ..._search import Simplices


class Fan(NamedTuple):
    """The floats in `rays` are the exact edges, and have lengths of at most 1 + 2 u."""

    rays: Array
    cones: Indices  # the rays of each cone, indexed [edge, cone]
    volumes: Array  # of the simplex that a cone's edges span with 0
    noise: float  # of each volume, and of a sum over all the cones
    centres: Array  # a unit vector in the middle of each cone


def _in_the_plane(count: int, even: bool) -> tuple[Array, Indices, Array]:
    """Equal angles. The last ray is exactly the first, or its opposite."""
    angles = np.arange(count + 1) * ((1 if even else 2) * math.pi / count)
    rays = np.column_stack([np.cos(angles), np.sin(angles)])
    rays[-1] = -rays[0] if even else rays[0]
    areas = rays[:-1, 0] * rays[1:, 1] - rays[:-1, 1] * rays[1:, 0]
    return rays, np.arange(count) + np.arange(2)[:, None], areas


def _by_halving(dim: int, count: int, even: bool) -> tuple[Array, Indices, Array]:
    """The orthants, of which the widest are halved. Corners and determinants are exact."""
    cells = Simplices.cover(dim, even=even)
    determinants = np.ones(len(cells))
    while dim > 1 and len(cells) < count:
        check_time()
        order = np.argsort(-cells.sizes, kind="stable")
        wide, rest = np.split(order, [min(len(cells) // 2 + 1, count - len(cells))])
        cells = cells[rest] + cells[wide].halved()
        determinants = np.append(determinants[rest], np.tile(determinants[wide] / 2, 2))
    assert not cells.drift.any()
    corners = cells.corners.reshape(-1, dim)
    order = np.lexsort(corners.T)
    is_new = np.append(True, np.diff(corners[order], axis=0).any(axis=1))
    places = np.empty(len(corners), np.intp)
    places[order] = np.cumsum(is_new) - 1
    return corners[order[is_new]], places.reshape(-1, dim).T.copy(), determinants


@lru_cache(maxsize=48)
def fan_of(dim: int, count: int, even: bool = False) -> Fan:
    """`count` cones, or one for each orthant if that is more. If `even`, they cover a half-space.

    In the plane a determinant is at least 2/count, and is off by 3 u. A sum adds u for each term.
    """
    rays, cones, determinants = (
        _in_the_plane(max(count, 4), even) if dim == 2 else _by_halving(dim, count, even)
    )
    centres = unit(unit(rays)[cones].sum(axis=0))
    return Fan(rays, cones, determinants / math.factorial(dim), 3 * len(centres) * EPS, centres)
