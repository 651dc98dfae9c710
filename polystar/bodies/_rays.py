"""Which face of a starshaped mesh a ray from the origin meets.

Seen from the origin the faces tile the sphere. A k-d tree gives a face nearby, and from there the
ray walks across edges that it is beyond. It stops only inside a face, edges and corners included,
so it cannot slip between two.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from .._checks import EPS, Array, Indices, unit
from ..sphere._threads import chunks, workers

_ON_EDGE = 16 * EPS
_GUIDES = 8  # one ray in so many is located first, to guide the rest


class RayCaster:
    def __init__(self, corners: Array, neighbours: Indices, solid: NDArray[np.bool_]) -> None:
        from scipy.spatial import KDTree

        self._neighbours, self._solid = neighbours, solid
        self._starts = np.flatnonzero(solid)
        self._tree = KDTree(unit(corners[solid].sum(axis=1)))
        # The inward unit normals of the walls of each face's cone, opposite each corner.
        self._walls = np.zeros_like(corners)
        self._walls[solid] = unit(np.linalg.inv(unit(corners[solid])).swapaxes(1, 2))
        # Two walls of a sliver are within rounding of each other far beyond its tip.
        self._slivers = (self._walls @ self._walls.swapaxes(1, 2)).min(axis=(1, 2)) < 1e-6 - 1

    def _depths(self, faces: Indices, x: Array) -> Array:
        """How far inside each wall each ray is. A face with no area holds no ray."""
        return np.einsum("rkd,rd->rk", self._walls[faces], x) - ~self._solid[faces, None]

    def layers(self, x: Array) -> int:
        """The number of faces that a generic ray meets."""
        return int(((self._walls @ x).min(axis=1) > 0).sum())

    def faces_hit(self, x: Array) -> Indices:
        threads = workers() if len(x) > 5000 else 1
        faces = self._starts[self._tree.query(x, eps=1.0, workers=threads)[1]]
        lost = self._walk(faces, x, np.arange(len(x)), 12)
        if len(lost) > 32 * _GUIDES:  # long thin faces, whose centres are poor guides
            from scipy.spatial import KDTree

            guides = x[lost[::_GUIDES]]
            faces[lost] = self.faces_hit(guides)[KDTree(guides).query(x[lost], workers=threads)[1]]
        lost = self._walk(faces, x, lost, len(self._walls))
        (thin,) = np.nonzero(self._slivers[faces])
        lost = np.union1d(lost, thin[self._depths(faces[thin], x[thin]).min(axis=1) < _ON_EDGE])
        handicaps = 4 * _ON_EDGE * self._slivers[self._starts, None]
        for part in chunks(len(lost), 2**20 // len(self._starts)):  # try every face
            depths = (self._walls[self._starts] @ x[lost[part]].T).min(axis=1) - handicaps
            faces[lost[part]] = self._starts[depths.argmax(axis=0)]
        return faces

    def _walk(self, faces: Indices, x: Array, live: Indices, steps: int) -> Indices:
        """Move `faces` towards the rays while that pays; return those that have not arrived."""
        random = np.random.default_rng(0)  # a fixed rule for choosing the edge could cycle
        for step in range(steps):
            depths = self._depths(faces[live], x[live])
            outside = depths.min(axis=1) < -_ON_EDGE
            live, depths = live[outside], depths[outside]
            if not len(live) or 2000 * step > len(self._walls) * (len(live) + 100):
                break
            exits = ((depths < -_ON_EDGE) * (1 + random.random(depths.shape))).argmax(axis=1)
            faces[live] = self._neighbours[faces[live], exits]
        return live
