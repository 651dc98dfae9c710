"""Polytopes and meshes with rational vertices."""

import math
from collections import Counter
from functools import cache, cached_property
from itertools import combinations

from flint import fmpq_mat

from tests.soak.oracles.arithmetic import (
    apply,
    axes,
    dot,
    length,
    minus,
    mp,
    rational,
    real,
    times,
)
from tests.soak.oracles.truth import Truth


def plane(corners):
    """The h with ⟨h, v⟩ = 1 at each corner v."""
    return fmpq_mat(corners).solve(fmpq_mat(len(corners), 1, [1] * len(corners))).entries()


def distinct(vectors):
    return [list(x) for x in dict.fromkeys(map(tuple, vectors))]


def hull_faces(points):
    """The hull's boundary as simplices, by adding one point at a time (beneath and beyond)."""
    dim, first = len(points[0]), [0]
    for i, point in enumerate(points):
        edges = [minus(points[j], point) for j in first]
        if len(first) <= dim and fmpq_mat(edges).rank() == len(first):
            first.append(i)
    assert len(first) == dim + 1, "the exact points lie in a hyperplane"
    middle = [sum(points[i][k] for i in first) / (dim + 1) for k in range(dim)]
    points = [minus(point, middle) for point in points]
    planes = {face: plane([points[i] for i in face]) for face in combinations(first, dim)}
    for new, point in enumerate(points):
        seen = [face for face, h in planes.items() if dot(h, point) > 1]
        ridges = Counter(ridge for face in seen for ridge in combinations(face, dim - 1))
        for face in seen:
            del planes[face]
        for face in (tuple(sorted((*ridge, new))) for ridge, n in ridges.items() if n == 1):
            planes[face] = plane([points[i] for i in face])
    inside = all(dot(h, middle) > -1 for h in planes.values())
    assert inside, "the origin is not inside the exact hull"
    return list(planes)


def pulled_faces(facets):
    """A convex polytope's boundary as simplices, from the set of vertices on each facet.

    A face is the union of the cones from its first vertex to those of its sides that miss it.
    """

    @cache
    def simplices(face):
        if len(face) == 1:
            return [tuple(face)]
        apex, parts = min(face), {face & facet for facet in facets} - {face}
        sides = [side for side in parts if not any(side < part for part in parts)]
        return [(apex, *rest) for side in sides if apex not in side for rest in simplices(side)]

    return [(simplex, k) for k, facet in enumerate(facets) for simplex in simplices(facet)]


class Surface(Truth):
    """The union of the cones from the origin to simplices that it sees from inside."""

    def __init__(self, points, faces):
        super().__init__(len(points[0]))
        self.points, self.faces = points, faces

    def corners(self, face):
        return [self.points[i] for i in face]

    @cached_property
    def tips(self):
        return self.corners(sorted({i for face in self.faces for i in face}))

    @cached_property
    def planes(self):
        """The distinct planes of the faces, and for each face the number of its plane."""
        numbers = {}
        which = [
            numbers.setdefault(tuple(plane(self.corners(f))), len(numbers)) for f in self.faces
        ]
        return [list(h) for h in numbers], which

    @property
    def normals(self):
        return self.planes[0]

    @cached_property
    def cones(self):
        """The volume of each cone."""
        sizes = (abs(fmpq_mat(self.corners(face)).det()) for face in self.faces)
        return [real(size / math.factorial(self.dim)) for size in sizes]

    @cached_property
    def coordinates(self):
        """For each cone, the matrix that writes a vector as a combination of its corners."""
        return [fmpq_mat(self.corners(face)).transpose().inv() for face in self.faces]

    @cached_property
    def convex(self):
        return all(dot(h, v) <= 1 for h in self.normals for v in self.tips)

    @cached_property
    def symmetric(self):
        """A convex body is symmetric just if it holds the opposite of each vertex."""
        mirrored = all(self.exact_gauge(times(-1, v)) == 1 for v in self.tips)
        return mirrored if self.convex or not mirrored else None

    def exact_gauge(self, x):
        if self.convex:
            return max(dot(h, x) for h in self.normals)
        return next(sum(c) for m in self.coordinates if min(c := apply(m, x)) >= 0)

    def gauge(self, x):
        return real(self.exact_gauge(x))

    def support(self, x):
        return real(max(dot(v, x) for v in self.tips))

    @property
    def volume(self):
        return mp.fsum(self.cones)

    def slice(self, normal):
        """|normal| times the density of the height ⟨normal, ·⟩ just above 0.

        On a cone that density is n times its volume times the divided difference of
        max(t, 0)^(n−2) at its corners' heights (Curry and Schoenberg). The recurrence for that
        difference has no negative term.
        """
        heights = [real(dot(normal, point)) for point in self.points]
        positive = [height > 0 for height in heights]

        @cache
        def difference(below, above):
            if not below or not above:
                return 0
            a, b = heights[below[0]], heights[above[0]]
            if len(below) == len(above) == 1:
                return 1 / (b - a)
            return (b * difference(below[1:], above) - a * difference(below, above[1:])) / (b - a)

        def parted(face):
            return (tuple(i for i in face if positive[i] == side) for side in (False, True))

        differences = [difference(*parted(face)) for face in self.faces]
        return self.dim * length(normal) * mp.fdot(self.cones, differences)

    @property
    def inner_radius(self):
        return 1 / max(map(length, self.normals)) if self.convex else None

    @property
    def outer_radius(self):
        return max(map(length, self.tips))

    @property
    def diameter(self):
        tips = [[real(a) for a in v] for v in self.tips]
        chords = (minus(v, w) for v, w in combinations(tips, 2))
        return mp.sqrt(max(mp.fdot(chord, chord) for chord in chords))

    @property
    def width(self):
        """The inner radius of K − K, if that has few enough vertices."""
        if self.convex and self.symmetric:
            return 2 * self.inner_radius
        if len(self.tips) > {2: 20, 3: 10, 4: 6}.get(self.dim, 0):
            return None
        return polytope([minus(v, w) for v in self.tips for w in self.tips]).inner_radius

    def lipschitz(self, function):
        """At an angle θ from h, γ = |h| cos θ; both slopes are greatest at a corner."""
        squares, slopes = [dot(point, point) for point in self.points], []
        steepness = [dot(h, h) for h in self.normals]
        for k, i in {(k, i) for face, k in zip(self.faces, self.planes[1]) for i in face}:
            tangent = steepness[k] * squares[i] - 1  # tan² θ
            slopes.append(real(tangent * squares[i] ** (1 if function == "radial" else -1)))
        return mp.sqrt(max(slopes))

    def mapped(self, m):
        return SurfaceImage(self, m)

    @cached_property
    def _polar(self):
        hull = self if self.convex else polytope(self.tips)
        touching = {
            frozenset(k for k, h in enumerate(hull.normals) if dot(h, v) == 1): v for v in hull.tips
        }
        facets = [facet for facet in touching if not any(facet < other for other in touching)]
        faces, which = zip(*pulled_faces(facets))
        polar = Surface(hull.normals, faces)
        polar.planes = [touching[facet] for facet in facets], which
        polar.convex, polar._polar = True, hull
        return polar

    def polar(self):
        return self._polar


class SurfaceImage(Surface):
    """M K, which takes from K what a linear map keeps."""

    def __init__(self, base, m):
        super().__init__([apply(m, point) for point in base.points], base.faces)
        self.base, self.m = base, m

    @cached_property
    def planes(self):
        (normals, which), back = self.base.planes, self.m.inv().transpose()
        return [apply(back, h) for h in normals], which

    @property
    def convex(self):
        return self.base.convex

    @property
    def symmetric(self):
        return self.base.symmetric

    def mapped(self, m):
        return self.base.mapped(m * self.m)

    def polar(self):
        return self.base.polar().mapped(self.m.inv().transpose())


def polytope(points):
    points = distinct(points)
    body = Surface(points, hull_faces(points))
    body.convex = True
    return body


def halfspaces(rows, offsets):
    """{x : ⟨row, x⟩ <= offset for each row}."""
    assert min(offsets) > 0, "the origin is not inside the exact halfspaces"
    return polytope([times(1 / b, row) for row, b in zip(rows, offsets)]).polar()


def mesh(points, faces):
    """The faces must be oriented alike."""
    sizes = [fmpq_mat([points[i] for i in face]).det() for face in faces]
    assert min(sizes) >= 0 or max(sizes) <= 0, "the exact mesh is not starshaped about the origin"
    return Surface(points, [tuple(sorted(face)) for face, size in zip(faces, sizes) if size])


@cache
def cross_polytope(dim):
    return polytope([times(sign, axis) for axis in axes(dim) for sign in (1, -1)])


@cache
def cube(dim):
    return cross_polytope(dim).polar()


@cache
def simplex(dim):
    """Regular to 120 digits, and placed as the gallery's is: in Helmert's coordinates."""
    steps = {k: rational(1 / mp.sqrt(k * (k + 1))) for k in range(1, dim + 1)}
    return polytope(
        [[step * ((i < k) - k * (i == k)) for k, step in steps.items()] for i in range(dim + 1)]
    )
