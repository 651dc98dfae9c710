"""Finding a proof for `check_slice.py`. Floats predict what it will compute, with a margin."""

import math
from fractions import Fraction
from itertools import product
from typing import Any

import numpy as np
import sympy
from numpy.typing import NDArray

from .._common.arrays import Array, Indices, norms, unit
from .._common.matrices import Integers
from .._search import Simplices, Workers
from .._shapes.faceted import reflected, simple_roots
from ._exact_bodies import Surface, as_fractions, as_integers, as_text
from ._trees import grown_trees

MARGIN = 1e-10  # tuned: the relative room that is left for the floats and the checker's rounding
_BASIS_BITS = 20  # tuned


def _exact_mirrors(vertices: Integers, points: Array) -> list[Integers]:
    """Of the walls that floats propose, those that are mirrors. Each bisects two vertices."""
    mirrors, present = [], {*map(tuple, vertices)}
    for root in simple_roots(points, 1e-9):
        far = (points @ root).argmax()
        normal = vertices[far] - vertices[norms(points - reflected(points[far], root)).argmin()]
        images = vertices - np.outer(vertices @ normal * 2 / (normal @ normal), normal)
        if {*map(tuple, images)} == present:
            mirrors.append(as_integers(normal[None])[0])
    return mirrors


def _basis(mirrors: list[Integers], rounding: Array) -> Integers:
    """Rows that are dual to the mirrors, and about equally long as normals of the round body.

    Without mirrors they are the round body's axes.
    """
    if mirrors:
        walls = sympy.Matrix([*map(list, mirrors)])
        rows = as_fractions([*((walls * walls.T).inv() * walls).tolist(), *walls.nullspace()])
    else:
        whole = np.rint(
            rounding.T / np.abs(rounding).max() * np.linalg.cond(rounding) * 2**_BASIS_BITS
        )
        rows = np.frompyfunc(Fraction, 1, 1)(whole)
    rows = np.array([row / np.abs(row).max() for row in rows])
    lengths = norms(np.linalg.solve(rounding, rows.astype(float).T).T)
    return as_integers(rows * np.array([[round(64 * lengths.max() / x)] for x in lengths], object))


class _Leaves:
    """The checker's step 5, for normals v of the round body y = x W. There e is the normal u."""

    def __init__(self, points: Array, simplices: Indices, rounding: Array, bound: float) -> None:
        self._vertices, self._simplices, dim = points @ rounding, simplices, points.shape[1]
        corners = self._vertices[simplices]
        self._planes = np.linalg.pinv(corners).sum(axis=2)
        self._sizes = np.abs(np.linalg.det(corners)) / math.factorial(dim - 1)
        self._rounding, self._bound = rounding, bound * abs(np.linalg.det(rounding))
        self.cost = 2000 + len(simplices) * 10 * dim**3  # tuned

    def _measures(self, u: Array, normals: Array) -> Array:
        """The bounds on G, for normals with ⟨v, u⟩ = 1. They are NaN where a factor is not
        positive."""
        heights = (u @ self._vertices.T)[:, self._simplices]
        cells, cut = np.nonzero((heights.max(axis=2) > 0) & (heights.min(axis=2) <= 0))
        order = np.argsort(heights[cells, cut], axis=1)
        t = np.take_along_axis(heights[cells, cut], order, axis=1).T[..., None]
        corners = np.take_along_axis(self._simplices[cut], order, axis=1).T
        tilts = np.einsum("ij,ij->i", self._planes[cut], u[cells])[:, None]
        factors = 1 - tilts * ((normals - u[:, None]) @ self._vertices.T)[cells, :, corners]
        sums = np.zeros(0)
        for step in range(1, len(t)):
            a, b = -t[:-step], t[step:]
            divisors = b * factors[:-step] + a * factors[step:]
            paths = b * sums[1:] + a * sums[:-1] if step > 1 else 1
            sums = np.where((a >= 0) & (b > 0), paths / np.where(divisors > 0, divisors, np.nan), 0)
        terms = sums[0] * self._sizes[cut, None]
        return np.column_stack([np.bincount(cells, column, len(u)) for column in terms.T])

    def __call__(self, task: tuple[Simplices, Indices]) -> NDArray[np.bool_]:
        u = unit((corners := task[0].corners).sum(axis=1))
        scales = np.einsum("ckd,cd->ck", corners, u)
        with np.errstate(all="ignore"):
            normals = corners / np.where(scales > 0.01 * norms(corners), scales, np.nan)[..., None]
            lengths = norms(normals @ self._rounding.T)
            ratios = lengths.max(axis=1) / lengths.min(axis=1)
            greatest = (
                (lengths * self._measures(u, normals)).max(axis=1) * (ratios + 1 / ratios) / 2
            )
        return greatest * (1 + MARGIN) <= self._bound


def slice_proof(surface: Surface, bound: Fraction, most: int, workers: Workers) -> dict[str, Any]:
    """The fields that hold the proof, in at most so many leaves."""
    size = np.abs(surface.vertices).max()
    points, dim = (surface.vertices / size).astype(float), surface.vertices.shape[1]
    _, spreads, axes = np.linalg.svd(points, full_matrices=False)
    basis = _basis(
        mirrors := _exact_mirrors(surface.vertices, points), rounding := axes.T / spreads
    )
    edges = np.linalg.solve(rounding, (basis / np.abs(basis).max()).astype(float).T).T
    kept = max(len(mirrors), 1)
    signs = np.array([(1,) * kept + rest for rest in product((1, -1), repeat=dim - kept)])
    test = _Leaves(points, np.array(surface.simplices), rounding, float(bound / size ** (dim - 1)))
    trees = grown_trees(Simplices.of(signs[..., None] * edges), test, test.cost, most, workers)
    return {"mirrors": as_text(mirrors), "basis": as_text(basis), "trees": trees}
