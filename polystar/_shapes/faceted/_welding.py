"""From the faces that a user gives to one closed surface of simplices, turned outward."""

from typing import Any

import numpy as np

from ..._common.arrays import Array, Indices
from ..._common.checks import brief
from ...errors import InputError
from .. import _shell

_SEAM = 1e-6  # relative gap that is closed if the surface is open without it


def listed(numbers: Indices) -> str:
    numbers = np.unique(numbers)
    more = f" and {len(numbers) - 10:,} more" if len(numbers) > 10 else ""
    return f"({', '.join(map(str, numbers[:10]))}{more}; counted from 0)"


def _checked_faces(faces: Any, count: int, dim: int) -> tuple[Indices, Indices]:
    """Simplices, and the face that each came from. In R^3 a polygon becomes a fan of triangles."""
    try:
        array = np.array(faces)
    except ValueError:
        array = np.zeros(0)
    wide = array.ndim == 2 and (array.shape[1] == dim or array.shape[1] > dim == 3)
    if not (wide and len(array) and array.dtype.kind in "iu"):
        raise InputError(f"faces is {brief(faces)}; it must be integers of shape (count, {dim})")
    if (wild := ((array < 0) | (array >= count)).any(axis=1)).any():
        raise InputError(
            f"some faces {listed(np.flatnonzero(wild))} name a vertex that does not exist; "
            f"the vertices are 0 to {count - 1}"
        )
    fans = [[0, *range(k, k + dim - 1)] for k in range(1, array.shape[1] - dim + 2)]
    return array[:, fans].reshape(-1, dim).astype(np.intp), np.repeat(
        np.arange(len(array)), len(fans)
    )


def _clusters(vertices: Array) -> Indices:
    """For each vertex, the first of those that nearly coincide with it."""
    from scipy.sparse import coo_array, csgraph
    from scipy.spatial import KDTree

    gap = _SEAM * np.ptp(vertices, axis=0).max()
    distances, nearest = KDTree(vertices).query(vertices, 8, distance_upper_bound=gap)
    ends = np.nonzero(np.isfinite(distances))[0], nearest[np.isfinite(distances)]
    graph = coo_array((np.ones(len(ends[0])), ends), shape=(len(vertices),) * 2)
    _, labels = csgraph.connected_components(graph, directed=False)
    return np.unique(labels, return_index=True)[1][labels]


def _welded(
    vertices: Array, simplices: Indices, numbers: Indices
) -> tuple[Indices, Indices, Indices]:
    """A closed surface with each vertex once, and no face that has collapsed."""
    _, first, same = np.unique(vertices + 0.0, axis=0, return_index=True, return_inverse=True)
    simplices = first[same.ravel()][simplices]
    for attempt in range(2):
        if attempt:
            simplices = _clusters(vertices)[simplices]
        proper = (np.diff(np.sort(simplices, axis=1), axis=1) > 0).all(axis=1)
        simplices, numbers = simplices[proper], numbers[proper]
        if not len(simplices):
            raise InputError("the mesh is empty: each of its faces repeats a vertex")
        if ((shared := _shell.sharing(simplices)) == 2).all():
            used, renamed = np.unique(simplices, return_inverse=True)
            return used, renamed.reshape(simplices.shape), numbers
    if (lonely := (shared == 1).any(axis=1)).any():
        raise InputError(
            f"the mesh is open: some faces {listed(numbers[lonely])} have an edge that no other "
            "face shares. It must be closed; fill its holes"
        )
    raise InputError(
        f"the mesh is not a simple closed surface: some faces "
        f"{listed(numbers[(shared > 2).any(axis=1)])} meet more than two to an edge. "
        "Remove repeated and inner faces"
    )


def closed_surface(vertices: Array, faces: Any) -> tuple[Indices, Indices, Indices]:
    """Which vertices are used, the outward simplices, and the face that each came from."""
    used, simplices, numbers = _welded(vertices, *_checked_faces(faces, *vertices.shape))
    simplices, pieces = _shell.oriented(vertices[used], simplices)
    if pieces != 1:
        fault = f"is in {pieces} separate pieces" if pieces else "has only one side"
        raise InputError(f"the mesh {fault}, so it does not bound a starshaped body")
    return used, simplices, numbers
