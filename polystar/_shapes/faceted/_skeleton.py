"""Both descriptions of a polytope, each found from the other by a convex hull."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..._common.arrays import EPS, Array, Indices, frozen, norms
from ..._common.checks import moderate, vector_text
from ..._common.determinants import crossings
from ..._common.limits import Limit
from ..._common.matrices import ExactMatrix
from ..._common.rounding import BeyondFloats, above, below, resolved
from ..._search import Hull, convex_hull, generic_direction, most_facets
from ...errors import InputError
from .. import _centres
from .._regularity import Regularity
from .._shell import Shell, nearest_planes, oriented, sharing, whitening
from ._faceted import asymmetry


@dataclass(frozen=True, eq=False)
class Skeleton:
    """The body, conv(vertices) and {x : facets @ x <= 1} agree to within `noise`.

    `fuzz` is that noise, but for the last rounding of each entry.
    """

    vertices: Array
    facets: Array
    incidences: Indices  # rows of (facet, vertex on it)
    fuzz: float = 0.0

    def __post_init__(self) -> None:
        frozen(self.vertices), frozen(self.facets)

    def polar(self) -> Skeleton:
        return Skeleton(self.facets, self.vertices, self.incidences[:, ::-1], self.fuzz)

    def mapped(self, matrix: ExactMatrix) -> Skeleton:
        """A linear map keeps a noise, and each entry of the image is rounded just once."""
        vertices = moderate("the image", matrix.applied(self.vertices))
        facets = matrix.inverse().T.applied(self.facets)
        return replace(self, vertices=vertices, facets=facets, fuzz=self.noise)

    def room(self, point: Array) -> tuple[Array, float]:
        """1 − ⟨H, point⟩ for each facet, and a bound on its error, the body's own included."""
        rounding = (len(point) + 2) * EPS * float((np.abs(self.facets) @ np.abs(point)).max())
        return 1 - self.facets @ point, self.noise + rounding

    def shifted(self, point: Array) -> Skeleton:
        """With a point inside moved to the origin. Errors then count against its least room."""
        if not point.any():
            return self
        room, error = self.room(point)
        fuzz = resolved(error / (room.min() - error) if room.min() > error else 1, "the polytope")
        return Skeleton(self.vertices - point, self.facets / room[:, None], self.incidences, fuzz)

    @cached_property
    def aspect(self) -> float:
        return float(norms(self.vertices).max() * norms(self.facets).max())

    @cached_property
    def noise(self) -> float:
        """An inner product ⟨H, v⟩ takes n roundings, and a few more in its factors. Each counts
        against Σ |H_i v_i|, which is small for a body that is thin only along axes."""
        box = float(np.abs(self.vertices).max(axis=0) @ np.abs(self.facets).max(axis=0))
        return self.fuzz + 8 * self.vertices.shape[1] * EPS * min(self.aspect, box)

    def regularity(self) -> Regularity:
        """The constants of the facets, widened because the true body may have others.

        Along an arc of length h, log ρ follows at most F facets in turn, each to within the noise
        e. By convexity the true slope is at most that of the chord, plus h (1 + L²)/2. The best h
        makes the excess at most s (1 + L), with s = 2 √(e F); the same goes for ρ and γ.
        """
        reaches, slack = np.zeros(len(self.facets)), 1 + self.noise + self.vertices.shape[1] * EPS
        np.maximum.at(reaches, self.incidences[:, 0], norms(self.vertices)[self.incidences[:, 1]])
        known = Regularity.of_pieces(below(1 / norms(self.facets) / slack), above(reaches * slack))
        plain = Regularity.of_kernel(known.inner, known.outer)
        s = 2 * math.sqrt(self.noise * len(self.facets))
        if (excess := 3 * s * (1 + known.log)) > 0.3:
            return plain
        radial, gauge = known.radial + excess * known.outer, known.gauge + 3 * s / known.inner
        return plain & Regularity(radial=radial, gauge=gauge, log=known.log + excess)

    def asymmetry(self) -> float:
        """A bound on γ(−x)/γ(x) − 1."""
        points, duals = sorted((self.vertices, self.facets), key=len)
        return asymmetry(points) * float(norms(duals).max())


def _round_hull(points: Array, blur: Array, **options: bool) -> tuple[Hull, Array]:
    """The hull of `points @ W`, and W; Qhull is accurate on round sets.

    The hull's fuzz includes `blur`, the error of each entry. It also includes the n u of the
    product with W, once for the points and once for the planes on their way back.
    """
    count, dim = points.shape
    if dim > 8:  # below that, real inputs are too far from the worst case for it to be a guide
        job = f"the convex hull of {count:,} points in dim {dim}"
        Limit.FACETS.check(most_facets(count, dim), job, "Use Body.from_gauge")
    if (hull := convex_hull(points @ (matrix := whitening(points)), **options)) is None:
        raise BeyondFloats(
            "the polytope is too nearly degenerate for its hull to be found in floats"
        )
    moved = norms((blur + dim * EPS * np.abs(points)) @ np.abs(matrix)).max()
    return replace(hull, fuzz=hull.fuzz + float(moved)), matrix


def _planes(hull: Hull, matrix: Array) -> tuple[Array, float]:
    """A row H for each simplex of such a hull, and their noise."""
    noise = resolved(hull.fuzz / hull.inradius if hull.inradius > 0 else 1, "the polytope")
    return hull.normals / hull.distances[:, None] @ matrix.T + 0.0, noise


def _null_direction(points: Array, noise: float = 0.0) -> Array | None:
    """A direction orthogonal to all the points, if there is one."""
    padded = np.vstack([points, np.zeros((points.shape[1], points.shape[1]))])
    _, sizes, axes = np.linalg.svd(padded, full_matrices=False)
    return axes[-1] if sizes[-1] <= 1e-12 * sizes[0] + noise else None


def _from_hull(points: Array, hull: Hull, matrix: Array) -> Skeleton:
    planes, noise = _planes(hull, matrix)
    equations = np.column_stack([hull.normals, hull.distances])
    _, first, facet = np.unique(equations, axis=0, return_index=True, return_inverse=True)
    used, vertex = np.unique(hull.simplices, return_inverse=True)
    pairs = np.unique(facet.reshape(-1, 1) * len(used) + vertex.reshape(hull.simplices.shape))
    incidences = np.stack(np.divmod(pairs, len(used)), axis=1)
    return Skeleton(points[used], planes[first], incidences, noise)


def _placed(skeleton: Skeleton, anchor: Array, center: Any) -> tuple[Skeleton, Array]:
    """A skeleton that was built about `anchor`, moved to the requested centre."""
    lengths, point = norms(skeleton.facets), _centres.requested(center, len(anchor))
    a, b = skeleton.facets / lengths[:, None], 1 / lengths
    if point is None:
        point = anchor + _centres.deepest_point(a, b, skeleton.vertices)[0]
        return skeleton.shifted(point - anchor), point
    room, error = skeleton.room(point - anchor)
    if room.min() <= (margin := 20 * error + 1e-11):
        deepest, depth = _centres.deepest_point(a, b, skeleton.vertices)
        place = "on the boundary of the polytope, or too near it for floats"
        place = "outside the polytope" if room.min() < -margin else place
        advice = _centres.suggestion(anchor + deepest, depth)
        raise InputError(f"{_centres.called(center)} is {place}; it must be inside. {advice}")
    return skeleton.shifted(point - anchor), point


def from_points(points: Array, center: Any) -> tuple[Skeleton, Array]:
    """The skeleton about the requested centre, and that centre."""
    count, dim = points.shape
    anchor = points.mean(axis=0)
    rounding = 4 * EPS * np.abs(points).max() * math.sqrt(count)
    if (normal := _null_direction(points - anchor, rounding)) is not None:
        raise BeyondFloats(
            f"the polytope is flat (lower-dimensional): its {count} points lie in a hyperplane of "
            f"R^{dim} with normal {vector_text(normal.round(9))}, or too nearly so for floats. "
            "Give it in coordinates of its span"
        )
    # The input may have been rounded from fractions, and the difference is rounded.
    found = _round_hull(points - anchor, EPS * (np.abs(points) + np.abs(anchor)))
    skeleton = _from_hull(points - anchor, *found)
    skeleton, point = _placed(skeleton, anchor, center)
    # The vertices keep every bit, and do not pass through the anchor.
    return replace(skeleton, vertices=points[np.unique(found[0].simplices)] - point), point


def _about(anchor: Array, a: Array, b: Array) -> Skeleton:
    """The skeleton of A x <= b about a point inside, through the hull of the polar's vertices."""
    duals = a / (gaps := b - a @ anchor)[:, None]
    ray = _null_direction(duals)
    if ray is None and len(duals) == len(anchor):
        ray = -np.linalg.solve(duals, np.ones(len(duals)))
    elif ray is None and (ray := _null_direction(duals - duals.mean(axis=0))) is not None:
        ray = -ray * np.sign(duals[0] @ ray)
    elif ray is None:
        hull, matrix = _round_hull(duals, 2 * EPS * np.abs(duals))
        if hull.inradius > 20 * hull.fuzz:
            skeleton = _from_hull(duals, hull, matrix).polar()
            # Far from the origin, b − A x cancels. The input may have been rounded too.
            lost = (len(anchor) + 2) * EPS * (np.abs(b) + np.abs(a) @ np.abs(anchor)) / gaps
            return replace(skeleton, fuzz=skeleton.fuzz + float(lost.max()))
        ray = matrix @ hull.normals[hull.distances.argmin()]
    raise BeyondFloats(
        f"the polytope is unbounded in the direction {vector_text((ray / norms(ray)).round(9))}, "
        "or too long for floats; add inequalities that close it"
    )


def from_halfspaces(a: Array, b: Array, center: Any) -> tuple[Skeleton, Array]:
    """The skeleton of A x <= b about the requested centre, and that centre."""
    sizes = np.abs(a).max(axis=1)
    sizes[sizes < 1e-150 * np.abs(b)] = 0  # such a plane is beyond any body that floats can hold
    if (b[sizes == 0] < 0).any():
        raise InputError("the polytope is empty: one of its inequalities says that 0 is negative")
    powers = -np.frexp(sizes[sizes > 0])[1]  # scaling by these is exact
    a, b = np.ldexp(a[sizes > 0], powers[:, None]), np.ldexp(b[sizes > 0], powers)
    if not len(a):
        raise InputError("the polytope is unbounded: it has no inequality that restricts it")
    anchor = _centres.requested(center, a.shape[1])
    gaps = None if anchor is None else (b - a @ anchor) / norms(a)
    if anchor is None or gaps is None or gaps.min() <= 1e-3 * abs(np.median(gaps)):
        anchor = _centres.interior_point(a, b)
    skeleton = _about(anchor, a, b)
    # An anchor at one end of a long body gives a lopsided polar, and inaccurate vertices.
    if skeleton.room(middle := skeleton.vertices.mean(axis=0))[0].max() > 1e3:  # tuned
        skeleton = _about(anchor := anchor + middle, a, b)
    return _placed(skeleton, anchor, center)


def _own_simplices(skeleton: Skeleton) -> Indices | None:
    """The facets, if they are simplices that close up, and go once round the origin."""
    (facet, vertex), dim = skeleton.incidences.T, skeleton.vertices.shape[1]
    if (np.bincount(facet) != dim).any():
        return None
    simplices, ray = (
        vertex[np.argsort(facet, kind="stable")].reshape(-1, dim),
        generic_direction(dim),
    )
    if (sharing(simplices) != 2).any():
        return None
    rates = skeleton.facets @ ray
    near = simplices[rates >= rates.max() * (1 - 4 * skeleton.noise)]
    return simplices if crossings(skeleton.vertices[near], 0 * ray, ray) == 1 else None


def triangulated(skeleton: Skeleton) -> Shell:
    vertices, planes, noise = skeleton.vertices, skeleton.facets, 0.0
    if (simplices := _own_simplices(skeleton)) is None:
        simplices = _round_hull(vertices, 0 * vertices, joggle=True, outer=False)[0].simplices
        planes, noise = nearest_planes(vertices[simplices], skeleton.facets)
    noise = resolved(noise + 2 * skeleton.noise, "the polytope")
    aspect = skeleton.aspect * (1 + noise) ** 2
    return Shell(vertices, oriented(vertices, simplices)[0], planes, noise, aspect)
