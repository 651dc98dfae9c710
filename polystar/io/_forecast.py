"""Refusing at once a polytope whose other description would be too large to find.

The upper bound theorem is far too high for real files, so this is a heuristic: the hulls of ever
larger samples of the vertices are counted, and their growth is carried on.
It refuses, or chooses a method; no result depends on its being right.
"""

import math

import numpy as np

from .._common.arrays import Array, norms
from .._common.limits import Limit
from .._search import most_facets
from .._shapes import whitening

# All tuned, so that a forecast takes about a second.
_SAMPLE_WORK = 2_000_000  # the facets of the largest sample, times the square of the dimension
_CANDIDATES, _DIRECTIONS = 20_000, 2000
_HIGH_DIM = 8  # past which Qhull is given only hulls that cannot be huge
_FORECAST_FROM = 100_000  # facets at worst, past which the choice of a method matters
_MANY = 2000  # facets, past which an exact hull takes seconds


def _some_vertices(points: Array) -> tuple[Array, int]:
    """Vertices in random order, and about how many there are at least."""
    chance, points = np.random.default_rng(0), points @ whitening(points)
    far = points[np.argsort(-norms(points))[:_CANDIDATES]]
    own = chance.permutation(points)[:_DIRECTIONS]
    directions = np.vstack([own, chance.normal(size=(_DIRECTIONS, points.shape[1]))])
    tops = np.concatenate(
        [(part @ far.T).argmax(axis=1) for part in np.array_split(directions, 40)]
    )
    # A point that is highest along its own direction is a vertex.
    share = np.mean(((own - far[tops[: len(own)]]) * own).sum(axis=1) >= 0)
    vertices = chance.permutation(np.unique(far[tops], axis=0))
    return vertices, max(len(vertices), int(share * len(np.unique(points, axis=0))))


def _expected_facets(vertices: Array, count: int, enough: int) -> int:
    """0 if the vertices are not in general position.

    In that case, as for a cube, a sample may have far more facets than the whole.
    """
    from scipy.spatial import ConvexHull, QhullError

    dim, expected = vertices.shape[1], 0
    size, last_size, last_facets = dim + 2, 0, 0
    while size < len(vertices):
        try:
            offsets = ConvexHull(vertices[:size]).equations[:, -1]
        except QhullError:
            return 0
        if len(np.unique(offsets.round(13))) < 0.999 * (facets := len(offsets)):
            return 0
        if last_size:  # the slope of log facets against log vertices falls, towards 1
            slope = max(math.log(facets / last_facets) / math.log(size / last_size), 1)
            growth = math.log(count / size)
            expected = int(facets * math.exp(min((1 + slope) / 2 * growth, 30)))
            surely_few = size > 3 * dim and math.log(enough / facets) > 1.5 * slope * growth
            if surely_few or facets * dim**2 > _SAMPLE_WORK:
                break
        last_size, last_facets, size = size, facets, size + max(3 * size // (2 * dim) - 1, 1)
    return expected


def forecast_hull(parts: tuple[Array, ...], exact: bool) -> bool:
    """Refuse a hull that is too large. Else say if it suits Qhull: it is large and simplicial.

    `parts` are points, or the A and b of A x <= b, in floats. Those need the origin inside.
    """
    (count, dim), points = parts[0].shape, parts[0].astype(float)
    if not 4 < dim <= min(count - 1, Limit.DIM.current):
        return False
    worst = most_facets(count, dim)
    for_qhull = dim <= _HIGH_DIM or worst <= Limit.FACETS.current
    limit = Limit.FACES if for_qhull and not exact else Limit.HULL_SIZE
    if worst <= min(limit.current, _FORECAST_FROM) or not np.abs(points).max() < 1e100:
        return False
    if len(parts) == 2:
        if parts[1].min() < 1e-50:
            return False
        points = points / parts[1][:, None]
    if np.linalg.matrix_rank(points := points - points.mean(axis=0)) < dim:
        return False
    facets = _expected_facets(*_some_vertices(points), max(limit.current, 1))
    job = f"the polytope of {count:,} rows in dim {dim}, to judge from a sample,"
    limit.check(facets, job, "Use fewer rows, or Body.from_gauge")
    return facets > _MANY and for_qhull
