"""Finding a proof for `check_polynomial.py`. Floats predict what it will compute, with a margin."""

import math
from fractions import Fraction
from functools import partial
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._common import flint
from .._common.arrays import Array, Indices, norms
from .._common.checks import vector_text
from .._common.matrices import exact_determinants
from .._common.progress import phase
from .._search import Simplices, Workers, scatter
from ..errors import CertificateNotFound
from ..sphere import Expansion
from ._certificate import listed_terms
from ._exact_bodies import Surface, as_integers, as_text
from ._trees import TooManyLeaves, grown_trees

Tests = list[tuple[float, int]]  # the claim's shifts, with the signs that G must have

# All tuned: what is added to a slack, relative to it and to the values; and to the ends of a range.
_SAFETY, _NOISE, _ROOM = 1.001, 1e-13, 0.3
_LEAST_S = 2.0**-29  # tuned: what is added to the checker's s, for the rounding of the corners
_MOST_STAR_LEAVES = 4000


def _orthants(dim: int) -> Array:
    return np.array(list(product((1.0, -1.0), repeat=dim)))[..., None] * np.eye(dim)


class _Leaves:
    """The checker's steps 4 and 5. `g` is an inequality, or `planes` has a row for each root."""

    def __init__(
        self, p: Expansion, degree: int, radial: bool, tests: Tests, g: flint.Terms, planes: Array
    ) -> None:
        self._p, self._degree, self._radial, self._tests = p, degree, radial, tests
        self._g, self._planes, self._order = g, planes, max([1, *map(sum, g)])
        self._noise = _NOISE * p.size
        self.cost = p.dim * (p.evaluator.cost + 100 * len(g) + 200)  # tuned
        low, high = p.value_range
        room = _ROOM * (high - low) / 4 + 1e-3 * high
        self.ranges = [(max(low - room, 0.0), high + room)]
        if g:
            u = scatter(p.dim, 20_000)
            for (_, sign), values in zip(tests, self._residuals(u, p.values(u))):
                end = sign * (1 + _ROOM) * float(np.abs(values).max())
                self.ranges.append((min(end, 0.0), max(end, 0.0)))

    def _residuals(self, u: Array, values: Array) -> list[Array]:
        """The inequality's G at each of the claim's points."""
        parts = np.zeros((self._order + 1, *values.shape))
        for powers, c in self._g.items():
            parts[sum(powers)] += float(c) * math.prod(
                u[..., i] ** e for i, e in enumerate(powers) if e
            )
        lowest_last = parts[::-1] if self._radial else parts
        return [np.polyval(lowest_last, values + shift) for shift, _ in self._tests]

    def _on_faces(self, u: Array, values: Array, planes: Array, s: Array) -> NDArray[np.bool_]:
        (low, high), d, steepness = self.ranges[0], self._degree, norms(planes)
        heights, swing = np.einsum("ckd,cd->ck", u, planes), (high - low) / 2
        bend, noise = d * d * swing + steepness, self._noise + _NOISE * steepness
        if self._radial:
            bend = steepness * ((d * d + 2 * d) * swing + high + abs(self._tests[0][0]))
            noise = self._noise * steepness
        passed = np.ones(len(u), bool)
        for shift, sign in self._tests:
            forms = 1 - (values + shift) * heights if self._radial else values + shift - heights
            passed &= (sign * forms).min(axis=1) > bend * s + noise
        return passed

    def __call__(self, task: tuple[Simplices, Indices]) -> NDArray[np.bool_]:
        (cells, owners), dim = task, self._p.dim
        u, passed = cells.edges, cells.sizes**2 < 1 / 18
        values = self._p.values(u.reshape(-1, dim)).reshape(-1, dim)
        s = (0.27 * cells.sizes**2 * (dim - 1) / dim + _LEAST_S) * _SAFETY
        found = [(values, self._degree, self._noise)]
        if self._g:
            degree = self._order * (self._degree + self._radial)
            noise = _NOISE * self._order * (1 if self._radial else self._p.size**self._order)
            found += [(residuals, degree, noise) for residuals in self._residuals(u, values)]
        else:
            passed &= self._on_faces(u, values, self._planes[owners], s)
        for (each, degree, noise), (low, high) in zip(found, self.ranges):
            slack = degree**2 * (high - low) / 2 * s + noise
            passed &= (low + slack < each.min(axis=1)) & (each.max(axis=1) + slack < high)
        return passed


def _shows_a_star(g: flint.Terms, task: tuple[Simplices, Indices]) -> NDArray[np.bool_]:
    """The checker's step 2, in exact arithmetic. Midpoints of these corners are not rounded."""
    dim, order = task[0].corners.shape[2], max(map(sum, g))
    form = flint.to_multivariate(
        {(*powers, order - sum(powers)): c for powers, c in g.items()}, dim
    )
    weights, passed = flint.ring(dim).gens(), []
    for cone in task[0].corners.tolist():
        edges = [[flint.to_fmpq(Fraction(x)) for x in edge] for edge in cone]
        point = [sum(c * weight for c, weight in zip(axis, weights)) for axis in zip(*edges)]
        signs = {c > 0 for c in form.compose(*point).coeffs()}
        positive = signs == {True} and all(form(*edge) > 0 for edge in edges)
        rising = all(c >= 0 for c in form.derivative(dim - 1).compose(*point).coeffs())
        passed.append(positive or True not in signs or rising)
    return np.array(passed)


def _reach(g: flint.Terms, axis: int) -> Fraction:
    """A power of two of about the size of the farthest root of g on this axis."""
    logs = {
        powers[axis]: math.log2(abs(c.numerator)) - math.log2(c.denominator)
        for powers, c in g.items()
        if sum(powers) == powers[axis]
    }
    top = max(logs)
    ratios = ((log - logs[top]) / (top - k) for k, log in logs.items() if k < top)
    return Fraction(2) ** round(max(ratios, default=0))


def _star_proof(g: flint.Terms, dim: int) -> dict[str, Any]:
    """The axes are scaled to the body, so that its size does not matter."""
    axes = [_reach(g, axis) for axis in range(dim)]
    test = partial(_shows_a_star, {a: c * math.prod(map(pow, axes, a)) for a, c in g.items()})
    roots, here = Simplices.of(_orthants(dim + 1)[::2]), Workers(threads=False)
    try:
        trees = grown_trees(roots, test, 2e5, _MOST_STAR_LEAVES, here)
    except TooManyLeaves as left:
        direction = left.direction[:dim] * [float(axis / max(axes)) for axis in axes]
        direction /= np.linalg.norm(direction) or 1
        raise CertificateNotFound(
            "the set could not be proved to be starshaped, in about the direction "
            f"{vector_text(direction.round(6))}: it may have a singular point there, a "
            "ray that is tangent to it, or terms of the highest degree that vanish"
        ) from None
    return {"star_axes": as_text([axes])[0], "star_trees": trees}


def products_per_leaf(p: flint.Terms, g: flint.Terms, shifts: int) -> float:
    """About what the checker will ask to afford. `g` is empty for a surface."""
    dim, order = len(next(iter(p))), max([1, *map(sum, g)])
    bits = 90 + order * math.ceil(sum(map(abs, p.values())) + 2).bit_length()

    def cost(terms: flint.Terms, degree: int, variables: int) -> float:
        scale = math.lcm(*(c.denominator for c in terms.values()))
        length = variables * bits + scale.bit_length()
        return ((len(terms) or variables) + 2 * degree + 8) * (1024 + length) ** 2 / 2**21

    return cost(p, max(map(sum, p)), dim) + shifts * cost(g, order, dim + 1) + 8 * dim**2 + 20


def polynomial_proof(
    p: Expansion,
    terms: flint.Terms,
    function: str,
    tests: Tests,
    body: Surface | flint.Terms,
    most: int,
    workers: Workers,
) -> dict[str, Any]:
    """The fields that hold the body and the proof. `terms` are within rounding of p."""
    if isinstance(body, Surface):
        simplices = np.array(body.simplices)
        solid = exact_determinants(as_integers(body.vertices)[simplices]) > 0
        corners, g = body.vertices.astype(float)[simplices[solid]], {}
        planes = np.linalg.pinv(corners, rcond=0).sum(axis=2)
        fields = {"body": "polytope" if body.convex else "mesh", **body.fields()}
    else:
        corners, g, planes = _orthants(p.dim), body, np.empty(0)
        with phase(0.1):
            fields = {"body": "inequality", "inequality": listed_terms(g), **_star_proof(g, p.dim)}
    test = _Leaves(p, max(1, *map(sum, terms)), function == "radial", tests, g, planes)
    trees = grown_trees(Simplices.of(corners), test, test.cost, most, workers)
    return {
        "polynomial": listed_terms(terms),
        **fields,
        "ranges": as_text(test.ranges),
        "trees": trees,
    }
