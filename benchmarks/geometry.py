"""The maximum of a polynomial, and rays against a large mesh."""

from collections.abc import Iterator

import numpy as np
from scipy.spatial import ConvexHull

import polystar as ps

from .harness import Row, agree, bracket, directions, measure, row
from .transforms import random_polynomial


def polynomial_maxima() -> Iterator[Row]:
    for dim, degree in (3, 30), (4, 12):
        run = measure(lambda a=(dim, degree): random_polynomial(*a).maximum(), memory=False)
        work = f"Maximum of a random polynomial, dim {dim}, degree {degree}"
        yield row(work, run, bracket(run.answer))


def bumpy_mesh(faces: int) -> ps.Mesh:
    units = directions(3, faces // 2 + 2)
    radii = 1 + np.sin(5 * units).prod(axis=1, keepdims=True) / 4
    return ps.Mesh(units * radii, ConvexHull(units).simplices)


def rays() -> Iterator[Row]:
    mesh = bumpy_mesh(100_000)
    weights = np.random.default_rng(0).dirichlet([1, 1, 1], len(mesh.faces))
    points = np.random.default_rng(0).permutation(
        np.einsum("fk,fkd->fd", weights, mesh.vertices[mesh.faces])
    )
    run = measure(lambda: ps.Mesh(mesh.vertices, mesh.faces).radial(points))
    agree(run.answer, 1)
    yield row("100,000 rays on 100,000 faces, with the checks and the index", run)


BENCHMARKS = [polynomial_maxima, rays]
