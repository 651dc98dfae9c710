"""Closing the seams of a mesh: vertices that nearly coincide, and corners on others' edges."""

from dataclasses import replace
from itertools import chain

import numpy as np

from ..._common.arrays import EPS, Array, Indices, norms
from .._shell import sharing
from ._faces import Faces

_SEAM = 1e-6  # relative gap that is closed if the surface is open without it
_MOST_PAIRS = 5_000_000  # tuned: of an open edge and a corner near it; past that, they are holes


def _widest_seam(vertices: Array) -> float:
    """Far below the body's thickness too, so that a thin body does not collapse."""
    centred = vertices - vertices.mean(axis=0)
    thickness = np.ptp(centred @ np.linalg.svd(centred, full_matrices=False)[2][-1])
    return float(min(_SEAM * np.ptp(vertices, axis=0).max(), thickness / 100))


def clusters(vertices: Array) -> Indices:
    """For each vertex, the first of those that nearly coincide with it."""
    from scipy.sparse import coo_array, csgraph
    from scipy.spatial import KDTree

    gap = _widest_seam(vertices)
    distances, nearest = KDTree(vertices).query(vertices, 8, distance_upper_bound=gap)
    ends = np.nonzero(np.isfinite(distances))[0], nearest[np.isfinite(distances)]
    graph = coo_array((np.ones(len(ends[0])), ends), shape=(len(vertices),) * 2)
    _, labels = csgraph.connected_components(graph, directed=False)
    return np.unique(labels, return_index=True)[1][labels]


def _proper(faces: Faces) -> Faces:
    """Without the edges that have no length, and the faces that this leaves with no inside."""
    kept = faces.corners != faces.following()
    sizes = np.bincount(faces.owners()[kept], minlength=len(faces.sizes))
    return replace(faces, corners=faces.corners[kept], sizes=sizes).only(sizes > 2)


def _open_edges(faces: Faces) -> Indices:
    """The places of the corners whose next edge no other face has."""
    low, high = np.sort([faces.corners, faces.following()], axis=0)
    keys = low * (high.max(initial=0) + 1) + high
    _, labels, counts = np.unique(keys, return_inverse=True, return_counts=True)
    return np.flatnonzero(counts[labels] == 1)


def is_closed(faces: Faces, dim: int) -> bool:
    """Whether each ridge of these polygons, or simplices, has a second face."""
    if dim == 3:
        return not len(_open_edges(faces))
    return bool((sharing(faces.corners.reshape(-1, dim)) > 1).all())


def _with_junctions(vertices: Array, faces: Faces, places: Indices, gap: float) -> Faces:
    """The end of an open edge that lies on another open edge becomes a corner of that one too."""
    from scipy.spatial import KDTree

    tails, heads = faces.corners[places], faces.following()[places]
    tree = KDTree(vertices[loose := np.union1d(tails, heads)])
    starts, steps = vertices[tails], vertices[heads] - vertices[tails]
    balls = starts + steps / 2, norms(steps) / 2
    if tree.query_ball_point(*balls, return_length=True).sum() > _MOST_PAIRS:
        return faces
    near = tree.query_ball_point(*balls)
    edges = np.repeat(np.arange(len(near)), list(map(len, near)))
    found = loose[np.fromiter(chain.from_iterable(near), np.intp)]
    offsets, steps = vertices[found] - starts[edges], steps[edges]
    along = (offsets * steps).sum(axis=1) / np.maximum((steps * steps).sum(axis=1), 1e-300)
    on = (along > 0) & (along < 1) & (norms(offsets - along[:, None] * steps) <= gap)
    owners, base = faces.owners(), len(vertices)
    on &= ~np.isin(owners[places[edges]] * base + found, owners * base + faces.corners)
    order = np.lexsort((along[on], edges[on]))
    after, found = places[edges[on][order]], found[on][order]
    sizes = faces.sizes + np.bincount(owners[after], minlength=len(faces.sizes))
    return replace(faces, corners=np.insert(faces.corners, after + 1, found), sizes=sizes)


def sewn(vertices: Array, faces: Faces) -> Faces:
    """Polygons in R^3 that meet edge to edge, if the only gaps are seams.

    What rounding to floats explains is mended first, and wider seams only if that is not enough.
    """
    if not len(places := _open_edges(faces := _proper(faces))):
        return faces
    rounding = 8 * EPS * float(np.abs(vertices).max())
    if is_closed(joined := _with_junctions(vertices, faces, places, rounding), 3):
        return joined
    faces = _proper(replace(faces, corners=clusters(vertices)[faces.corners]))
    if not len(places := _open_edges(faces)):
        return faces
    return _with_junctions(vertices, faces, places, max(2 * _widest_seam(vertices), rounding))


def without_slivers(vertices: Array, faces: Faces) -> Faces:
    """Without the triangles that only fill a seam: one corner lies on the edge between the others.

    Rounding may have turned such a one any way. `sewn` closes the gap that it leaves.
    """
    kept = np.ones(len(faces.sizes), bool)
    corners = vertices[faces.only(triangles := faces.sizes == 3).corners.reshape(-1, 3)]
    edges = (corners - np.roll(corners, 1, axis=1)) / (size := np.abs(vertices).max() or 1.0)
    lengths, gap = norms(edges), _widest_seam(vertices) / size
    flat = norms(np.cross(edges[:, 0], edges[:, 1])) <= gap * lengths.max(axis=1)
    kept[triangles] = ~flat | (lengths.min(axis=1) <= 100 * gap)
    return faces.only(kept)
