"""The gauge of a starshaped mesh, from the face that a ray meets.

Seen from the origin the faces tile the sphere. A k-d tree gives a face nearby, and from there the
ray walks across edges that it is beyond. That only proposes a face. For weights a >= 0 of its
corners v, the point y = Σ a v has gauge Σ a, and the answer is accepted once y is within rounding
of the point that was asked for.
"""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

from ..._common.arrays import EPS, Array, Indices, norms, unit
from ..._common.determinants import determinants
from ..._common.threads import chunks, spread, workers
from ...errors import UndecidedError
from .._shell import adjacency, whitening

RESIDUAL = 16 * EPS  # times n, the gauge and the outer radius: how far y may be from the point
_ON_EDGE = 16 * EPS
_GUIDES = 8  # one ray in so many is located first, to guide the rest


class RayCaster:
    def __init__(self, vertices: Array, simplices: Indices) -> None:
        from scipy.spatial import KDTree

        self._corners, (self._neighbours, _) = vertices[simplices], adjacency(simplices)
        self._allowed = RESIDUAL * vertices.shape[1] * float(norms(vertices).max())
        self._whitening = whitening(vertices)  # faces are sought where the body is round
        corners = unit(vertices @ self._whitening)[simplices]
        volumes, errors = determinants(corners)
        self._solid = solid = np.abs(volumes) > errors
        self._starts = np.flatnonzero(solid)
        self._tree = KDTree(unit(corners[solid].sum(axis=1)))
        # The inward unit normals of the walls of each face's cone, opposite each corner.
        self._walls = np.zeros_like(corners)
        self._walls[solid] = unit(np.linalg.inv(corners[solid]).swapaxes(1, 2))

    def gauge(self, x: Array) -> Array:
        faces, weights = self._faces_hit(unit(x @ self._whitening)), np.zeros(x.shape)
        fits = np.empty(len(x), bool)

        def solve(part: slice) -> None:
            corners = self._corners[faces[part]]
            with suppress(np.linalg.LinAlgError):
                found = np.linalg.solve(corners.swapaxes(1, 2), x[part, :, None])[..., 0]
                weights[part] = np.maximum(found, 0)
            fits[part] = self._fit(corners, weights[part], x[part])

        spread(solve, chunks(len(x), 2**13))
        for part in chunks(len(doubtful := np.flatnonzero(~fits)), 100):
            for i in doubtful[part]:
                weights[i] = self._carefully(faces[i], x[i])
        return weights.sum(axis=1)

    def _fit(self, corners: Array, weights: Array, x: Array) -> NDArray[np.bool_]:
        residuals = np.einsum("...k,...kd->...d", weights, corners) - x
        return norms(residuals) <= self._allowed * weights.sum(axis=-1)

    def _carefully(self, face: int, x: Array) -> Array:
        """The weights for a ray near an edge: the nearest point of one cone after another."""
        from scipy.optimize import nnls

        def candidates() -> Iterator[int]:
            yield from (face, *self._neighbours[face])
            yield from np.argsort(-(self._walls @ (x @ self._whitening)).min(axis=1))

        for corners in map(self._corners.__getitem__, candidates()):
            with suppress(RuntimeError, np.linalg.LinAlgError):  # it did not converge
                weights = (
                    nnls(corners.T / self._allowed * RESIDUAL, x)[0] / self._allowed * RESIDUAL
                )
                if self._fit(corners, weights, x):
                    return weights
        raise UndecidedError("no face could be found for a ray; the mesh is too thin for floats")

    def _faces_hit(self, x: Array) -> Indices:
        threads = workers() if len(x) > 5000 else 1
        faces = self._starts[self._tree.query(x, eps=1.0, workers=threads)[1]]
        lost = self._walk(faces, x, np.arange(len(x)), 12)
        if len(lost) > 32 * _GUIDES:  # long thin faces, whose centres are poor guides
            from scipy.spatial import KDTree

            guides = x[lost[::_GUIDES]]
            faces[lost] = self._faces_hit(guides)[KDTree(guides).query(x[lost], workers=threads)[1]]
        lost = self._walk(faces, x, lost, len(self._walls))
        for part in chunks(len(lost), 2**20 // len(self._starts)):  # try every face
            depths = (self._walls[self._starts] @ x[lost[part]].T).min(axis=1)
            faces[lost[part]] = self._starts[depths.argmax(axis=0)]
        return faces

    def _walk(self, faces: Indices, x: Array, live: Indices, steps: int) -> Indices:
        """Move `faces` towards the rays while that pays; return those that have not arrived."""
        random = np.random.default_rng(0)  # a fixed rule for choosing the edge could cycle
        for step in range(steps):
            # How far inside each wall each ray is. A face that is too thin holds no ray.
            depths = np.einsum("rkd,rd->rk", self._walls[faces[live]], x[live])
            depths -= ~self._solid[faces[live], None]
            outside = depths.min(axis=1) < -_ON_EDGE
            live, depths = live[outside], depths[outside]
            if not len(live) or 2000 * step > len(self._walls) * (len(live) + 100):
                break
            exits = ((depths < -_ON_EDGE) * (1 + random.random(depths.shape))).argmax(axis=1)
            faces[live] = self._neighbours[faces[live], exits]
        return live
