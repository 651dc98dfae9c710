"""How large a polytope's other description will be, and which method suits it.

The upper bound theorem is far too high for real files, so this is a heuristic: the hulls of ever
larger samples of the vertices are counted, and their growth is carried on.
It refuses, or chooses a method; no result depends on its being right.
"""

import math

import numpy as np

from ..._common.arrays import Array, norms
from ..._common.limits import Limit
from ..._search import most_facets
from .._shell import whitening

# All tuned, so that a forecast takes about a second.
_SAMPLE_WORK = 2_000_000  # the facets of the largest sample, times the square of the dimension
_CANDIDATES, _DIRECTIONS = 20_000, 2000
_HIGH_DIM = 8  # past which Qhull is given only hulls that cannot be huge
_DISTINCT = 0.99  # the share of distinct facets from which vertices count as in general position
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
        if len(np.unique(offsets.round(13))) < _DISTINCT * (facets := len(offsets)):
            return 0
        if last_size:  # the slope of log facets against log vertices falls, towards 1
            slope = max(math.log(facets / last_facets) / math.log(size / last_size), 1)
            growth = math.log(count / size)
            expected = int(facets * math.exp(min((1 + slope) / 2 * growth, 30)))
            surely_few = size > 3 * dim and math.log(enough / facets) > 1.5 * slope * growth
            if surely_few or facets > 2 * enough or facets * dim**2 > _SAMPLE_WORK:
                break
        last_size, last_facets, size = size, facets, size + max(3 * size // (2 * dim) - 1, 1)
    return expected


def _forecast(parts: tuple[Array, ...], enough: int) -> int:
    """`parts` are points, or the A and b of A x <= b, in floats. Those need the origin inside."""
    points = parts[0].astype(float)
    if not np.abs(points).max() < 1e100:
        return 0
    if len(parts) == 2:
        if parts[1].min() < 1e-50:
            return 0
        points = points / parts[1][:, None]
    if np.linalg.matrix_rank(points := points - points.mean(axis=0)) < points.shape[1]:
        return 0
    return _expected_facets(*_some_vertices(points), max(enough, 1))


def _qhull_may_try(count: int, dim: int) -> bool:
    return dim <= _HIGH_DIM or most_facets(count, dim) <= Limit.FACETS.current


def suits_qhull(parts: tuple[Array, ...]) -> bool:
    """Whether the hull seems large and nearly simplicial, so that an exact one would be slower."""
    return _qhull_may_try(*parts[0].shape) and _forecast(parts, _MANY) > _MANY


def check_hull_size(parts: tuple[Array, ...], exact: bool) -> None:
    """Refuse at once a hull that seems too large."""
    count, dim = parts[0].shape
    if not 4 < dim <= min(count - 1, Limit.DIM.current):
        return
    limit = Limit.FACES if _qhull_may_try(count, dim) and not exact else Limit.HULL_SIZE
    if most_facets(count, dim) > limit.current:
        job = f"the polytope of {count:,} rows in dim {dim}, to judge from a sample,"
        limit.check(_forecast(parts, limit.current), job, "Use fewer rows, or Body.from_gauge")
