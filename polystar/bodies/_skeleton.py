"""Both descriptions of a polytope, each found from the other by a convex hull."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._checks import EPS, Array, Indices, frozen, norms, vector_text
from .._limits import Limit
from ..errors import InputError
from ..sphere._hull import Hull, convex_hull
from . import _centres
from ._faceted import asymmetry
from ._regularity import Regularity
from ._shell import Shell, oriented


@dataclass(frozen=True, eq=False)
class Skeleton:
    """conv(vertices) = {x : facets @ x <= 1}, to within a relative `fuzz`."""

    vertices: Array
    facets: Array
    incidences: Indices  # rows of (facet, vertex on it)
    fuzz: float = 0.0

    def __post_init__(self) -> None:
        frozen(self.vertices), frozen(self.facets)

    def polar(self) -> Skeleton:
        return Skeleton(self.facets, self.vertices, self.incidences[:, ::-1], self.fuzz)

    def mapped(self, matrix: Array) -> Skeleton:
        vertices, facets = self.vertices @ matrix.T, self.facets @ np.linalg.inv(matrix)
        return replace(self, vertices=vertices, facets=facets, fuzz=self.noise)

    def shifted(self, point: Array) -> Skeleton:
        """With a point inside moved to the origin."""
        room = 1 - self.facets @ point
        fuzz = self.fuzz / min(room.min(), 1)
        return Skeleton(self.vertices - point, self.facets / room[:, None], self.incidences, fuzz)

    @property
    def noise(self) -> float:
        aspect = norms(self.vertices).max() * norms(self.facets).max()
        return float(self.fuzz + 8 * self.vertices.shape[1] * EPS * aspect)

    def regularity(self) -> Regularity:
        reaches = np.zeros(len(self.facets))
        np.maximum.at(reaches, self.incidences[:, 0], norms(self.vertices)[self.incidences[:, 1]])
        return Regularity.of_pieces(
            1 / norms(self.facets) / (1 + self.noise), reaches * (1 + self.noise)
        )

    def asymmetry(self) -> float:
        """A bound on γ(−x)/γ(x) − 1."""
        points, duals = sorted((self.vertices, self.facets), key=len)
        return asymmetry(points) * float(norms(duals).max())


def _most_facets(count: int, dim: int) -> int:
    """McMullen's upper bound theorem."""
    half = dim // 2
    return math.comb(count - (dim - half), half) + math.comb(count - half - 1, dim - half - 1)


def _round_hull(points: Array, *, joggle: bool = False) -> tuple[Hull, Array]:
    """The hull of `points @ whitening`, with that matrix; Qhull is accurate on round sets."""
    count, dim = points.shape
    if dim > 8:  # below that, real inputs are too far from the worst case for it to be a guide
        job = f"the convex hull of {count:,} points in dim {dim}"
        Limit.FACETS.check(_most_facets(count, dim), job, "Use Body.from_gauge")
    _, sizes, axes = np.linalg.svd(points, full_matrices=False)
    whitening = np.eye(dim) if sizes[0] < 4 * sizes[-1] else axes.T / sizes
    return convex_hull(points @ whitening, joggle=joggle), whitening


def _null_direction(points: Array, noise: float = 0.0) -> Array | None:
    """A direction orthogonal to all the points, if there is one."""
    padded = np.vstack([points, np.zeros((points.shape[1], points.shape[1]))])
    _, sizes, axes = np.linalg.svd(padded, full_matrices=False)
    return axes[-1] if sizes[-1] <= 1e-12 * sizes[0] + noise else None


def _from_hull(points: Array, hull: Hull, whitening: Array) -> Skeleton:
    planes, facet = np.unique(hull.normals / hull.distances[:, None], axis=0, return_inverse=True)
    used, vertex = np.unique(hull.simplices, return_inverse=True)
    pairs = np.unique(facet.reshape(-1, 1) * len(used) + vertex.reshape(hull.simplices.shape))
    incidences = np.stack(np.divmod(pairs, len(used)), axis=1)
    return Skeleton(points[used], planes @ whitening.T + 0.0, incidences, hull.relative_fuzz)


def _placed(skeleton: Skeleton, anchor: Array, center: Any) -> tuple[Skeleton, Array]:
    """A skeleton that was built about `anchor`, moved to the requested centre."""
    lengths, point = norms(skeleton.facets), _centres.requested(center, len(anchor))
    a, b = skeleton.facets / lengths[:, None], 1 / lengths
    if point is None:
        offset, _ = _centres.deepest_point(a, b, skeleton.vertices)
        return skeleton.shifted(offset), anchor + offset
    room = (1 - skeleton.facets @ (point - anchor)).min()
    margin = 100 * skeleton.noise + 1e-11
    if room <= margin:
        deepest, depth = _centres.deepest_point(a, b, skeleton.vertices)
        raise InputError(
            f"{_centres.called(center)} is {'outside' if room < -margin else 'on the boundary of'} "
            f"the polytope; it must be inside. {_centres.suggestion(anchor + deepest, depth)}"
        )
    return skeleton.shifted(point - anchor), point


def from_points(points: Array, center: Any) -> tuple[Skeleton, Array]:
    """The skeleton about the requested centre, and that centre."""
    count, dim = points.shape
    anchor = points.mean(axis=0)
    rounding = 4 * EPS * np.abs(points).max() * math.sqrt(count)
    if (normal := _null_direction(points - anchor, rounding)) is not None:
        raise InputError(
            f"the polytope is flat (lower-dimensional): its {count} points lie in a hyperplane of "
            f"R^{dim} with normal {vector_text(normal.round(9))}. Give it in coordinates of its "
            "span"
        )
    skeleton = _from_hull(points - anchor, *(found := _round_hull(points - anchor)))
    skeleton, point = _placed(skeleton, anchor, center)
    # The vertices keep every bit, and do not pass through the anchor.
    return replace(skeleton, vertices=points[np.unique(found[0].simplices)] - point), point


def from_halfspaces(a: Array, b: Array, center: Any) -> tuple[Skeleton, Array]:
    """The same for A x <= b, through the hull of the polar's vertices."""
    sizes = np.abs(a).max(axis=1)
    sizes[sizes < 1e-150 * np.abs(b)] = 0  # such a plane is beyond any body that floats can hold
    if (b[sizes == 0] < 0).any():
        raise InputError("the polytope is empty: one of its inequalities says that 0 is negative")
    a, b = a[sizes > 0] / sizes[sizes > 0, None], b[sizes > 0] / sizes[sizes > 0]
    if not len(a):
        raise InputError("the polytope is unbounded: it has no inequality that restricts it")
    lengths, anchor = norms(a), _centres.requested(center, a.shape[1])
    gaps = None if anchor is None else (b - a @ anchor) / lengths
    if anchor is None or gaps is None or gaps.min() <= 1e-3 * abs(np.median(gaps)):
        anchor = _centres.interior_point(a / lengths[:, None], b / lengths)
    duals = a / (b - a @ anchor)[:, None]
    ray = _null_direction(duals)
    if ray is None and len(duals) == len(anchor):
        ray = -np.linalg.solve(duals, np.ones(len(duals)))
    elif ray is None and (ray := _null_direction(duals - duals.mean(axis=0))) is not None:
        ray = -ray * np.sign(duals[0] @ ray)
    elif ray is None:
        hull, whitening = _round_hull(duals)
        if hull.distances.min() > 100 * hull.fuzz:
            skeleton = _from_hull(duals, hull, whitening).polar()
            # Far from the origin, b − A x cancels.
            lost = len(anchor) * EPS * float((np.abs(duals) @ np.abs(anchor)).max())
            return _placed(replace(skeleton, fuzz=skeleton.fuzz + 2 * lost), anchor, center)
        ray = whitening @ hull.normals[hull.distances.argmin()]
    raise InputError(
        f"the polytope is unbounded in the direction {vector_text((ray / norms(ray)).round(9))}; "
        "add inequalities that close it"
    )


def triangulated(skeleton: Skeleton) -> Shell:
    vertices = skeleton.vertices
    hull, whitening = _round_hull(vertices, joggle=vertices.shape[1] > 3)
    simplices, _ = oriented(vertices, hull.simplices)
    planes = hull.normals / hull.distances[:, None] @ whitening.T
    return Shell(vertices, simplices, planes, skeleton.noise + hull.relative_fuzz)
