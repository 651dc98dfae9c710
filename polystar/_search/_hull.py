"""Convex hulls around the origin. Qhull proposes them, and they are then checked.

Qhull promises no accuracy, and can return a poor hull without raising. So we check that each ridge
belongs to an even number of simplices, and that one ray from the origin meets exactly one of them.
Then every ray meets one, since the count keeps its parity as a ray turns. What is left to measure
is how far the simplices are from their planes, and how far any point is beyond a plane.
"""

import io
import math
import subprocess
import sys
from dataclasses import dataclass

import numpy as np

from .._common.arrays import EPS, Array, Indices, norms, unit
from .._common.deadline import OutOfTime, check_time, time_left
from .._common.determinants import crossings
from ._cells import generic_direction

_POOR = 1e-11  # tuned: the relative fuzz from which joggling may do better
_SECONDS_PER_ENTRY = 3e-7  # tuned: Qhull's time, for each facet and each pair of coordinates
_QHULL_PROGRAM = """
import io, sys, numpy, scipy.spatial
points = numpy.load(io.BytesIO(sys.stdin.buffer.read()))
hull = scipy.spatial.ConvexHull(points, False, *sys.argv[1:])
numpy.save(result := io.BytesIO(), numpy.hstack([hull.simplices, hull.equations]))
sys.stdout.buffer.write(result.getvalue())
"""


@dataclass(frozen=True)
class Hull:
    """A triangulated boundary. No corner is more than `fuzz` off the plane of its simplex."""

    simplices: Indices
    normals: Array  # unit and outward, one for each simplex; those of one facet are often equal
    distances: Array
    fuzz: float

    @property
    def inradius(self) -> float:
        """If positive, the radius of a ball about the origin that is surely inside."""
        return float(self.distances.min()) - self.fuzz


def most_facets(count: int, dim: int) -> int:
    """McMullen's upper bound theorem."""
    half = dim // 2
    return math.comb(count - (dim - half), half) + math.comb(count - half - 1, dim - half - 1)


def highest(points: Array, directions: Array) -> Indices:
    """For each direction a point that is highest along it, to within (2 n + 4) u max |point|.

    Directions are halved into ever closer groups. If a group is within r of c, and q is highest
    along c, then a point p can be highest in that group only if ⟨p − q, c⟩ + r |p − q| >= 0.
    """
    found, directions = np.empty(len(directions), np.intp), unit(directions)
    groups = [(np.arange(len(directions)), np.arange(len(points)))]
    while groups:
        check_time()
        asked, candidates = groups.pop()
        x, p = directions[asked], points[candidates]
        if len(x) <= 64 or len(x) * len(p) <= 2**17:  # tuned
            found[asked] = candidates[(x @ p.T).argmax(axis=1)]
            continue
        radius = norms(x - (middle := x.mean(axis=0))).max() + 1e-12  # far more than rounding
        steps = p - p[(p @ middle).argmax()]
        candidates = candidates[steps @ middle + radius * norms(steps) >= 0]
        order = asked[np.argsort(x[:, np.ptp(x, axis=0).argmax()])]
        groups += [(half, candidates) for half in np.array_split(order, 2)]
    return found


def ridge_keys(simplices: Indices) -> Indices:
    """For each simplex and each corner left out, a number that only the same ridge shares."""
    size, base = simplices.shape[1], int(simplices.max()) + 1
    order = np.argsort(simplices, axis=1)
    corners, keys = np.take_along_axis(simplices, order, axis=1), np.zeros(simplices.shape, np.intp)
    for k in range(size - 1):
        check_time()
        if int(keys.max()) * base >= 2**62:
            keys = np.unique(keys, return_inverse=True)[1].reshape(keys.shape)
        keys = keys * base + corners[:, k + (np.arange(size) <= k)]
    return np.take_along_axis(keys, np.argsort(order, axis=1), axis=1)


def _qhull(points: Array, options: list[str], seconds: float) -> tuple[Indices, Array] | None:
    """Qhull cannot be interrupted, so a run that may outlast the deadline gets its own process."""
    from scipy.spatial import ConvexHull, QhullError

    check_time()
    if seconds < (allowed := 0.7 * time_left()):  # the rest is for the work that follows
        try:
            hull = ConvexHull(points, False, *options)
        except QhullError:
            return None
        return hull.simplices.astype(np.intp), hull.equations
    np.save(stream := io.BytesIO(), points)
    command = [sys.executable, "-P", "-c", _QHULL_PROGRAM, *options]
    try:
        run = subprocess.run(command, input=stream.getvalue(), capture_output=True, timeout=allowed)
    except subprocess.TimeoutExpired:
        raise OutOfTime from None
    if run.returncode:
        return None
    simplices, equations = np.hsplit(np.load(io.BytesIO(run.stdout)), [points.shape[1]])
    return simplices.astype(np.intp), equations


def _surrounds_origin(points: Array, hull: Hull) -> bool:
    keys = np.sort(ridge_keys(hull.simplices), axis=None)
    if len(keys) % 2 or (keys[::2] != keys[1::2]).any():
        return False
    # The ray leaves the hull by `reach` at the latest, so it meets only planes that come earlier.
    ray = generic_direction(points.shape[1])
    rates = hull.normals @ ray
    first = (rates / hull.distances).argmax()
    reach = ((points @ hull.normals[first]).max() + hull.fuzz) / rates[first]
    near = rates * reach >= hull.distances - 4 * hull.fuzz
    return crossings(points[hull.simplices[near]], np.zeros_like(ray), ray) == 1


def _checked_hull(points: Array, options: list[str], seconds: float, outer: bool) -> Hull | None:
    size, dim = float(norms(points).max()), points.shape[1]
    scale = math.ldexp(1, math.frexp(size)[1])
    if (found := _qhull(points / scale, options, seconds)) is None:
        return None
    simplices, normals, distances = found[0], found[1][:, :-1], -found[1][:, -1] * scale
    corners = [*simplices.T, *([highest(points, normals)] if outer else [])]
    misses = (np.einsum("ij,ij->i", points[corner], normals) - distances for corner in corners)
    # A height and a normal's length are each good to (n + 2) u, and `highest` has its own error.
    rounding = (dim + 2) * (1 + 2 * outer) * EPS * size
    hull = Hull(
        simplices, normals, distances, float(max(np.abs(m).max() for m in misses) + rounding)
    )
    return hull if hull.inradius <= 0 or _surrounds_origin(points, hull) else None


def convex_hull(
    points: Array, *, joggle: bool = False, outer: bool = True, seconds: float | None = None
) -> Hull | None:
    """The hull, or None if floats cannot find it. If `outer`, no point is `fuzz` beyond a plane.

    Only a joggled hull is sure to have just two simplices at each ridge. `seconds` is the most
    that it is expected to take.
    """
    count, dim = points.shape
    if seconds is None:
        seconds = min(most_facets(count, dim), 10**15) * dim**2 * _SECONDS_PER_ENTRY
    plain = None if joggle else _checked_hull(points, [], seconds, outer)
    if plain and plain.fuzz < _POOR * np.abs(points).max():
        return plain
    hulls = filter(None, [plain, _checked_hull(points, ["QJ"], seconds, outer)])
    return min(hulls, key=lambda hull: hull.fuzz, default=None)
