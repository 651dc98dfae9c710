"""From the faces that a user gives to one closed surface of simplices, turned outward."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..._common.arrays import Array, Indices
from ..._common.checks import brief
from ...errors import InputError
from .. import _shell
from ._faces import Faces
from ._polygons import triangles_of
from ._seams import clusters, sewn


def checked_faces(faces: Any, count: int, dim: int) -> Faces:
    try:
        array = np.array(faces)
    except ValueError:
        array = np.zeros(0)
    wide = array.ndim == 2 and (array.shape[1] == dim or array.shape[1] > dim == 3)
    if not (wide and len(array) and array.dtype.kind in "iu"):
        raise InputError(f"faces is {brief(faces)}; it must be integers of shape (count, {dim})")
    checked = Faces.of(array.ravel(), np.full(len(array), array.shape[1]))
    if (wild := ((array < 0) | (array >= count)).any(axis=1)).any():
        raise InputError(
            f"some faces {checked.listed(np.flatnonzero(wild))} name a vertex that does not "
            f"exist; the vertices are 0 to {count - 1}"
        )
    return checked


def _welded(vertices: Array, faces: Faces) -> tuple[Indices, Indices, Indices]:
    """A closed surface with each vertex once, and no face that has collapsed."""
    _, first, same = np.unique(vertices + 0.0, axis=0, return_index=True, return_inverse=True)
    faces, dim = replace(faces, corners=first[same.ravel()][faces.corners]), vertices.shape[1]
    if dim == 3:
        simplices, numbers = triangles_of(vertices, sewn(vertices, faces))
    else:
        simplices, numbers = faces.corners.reshape(-1, dim), faces.numbers
    for attempt in range(2):
        if attempt:
            simplices = clusters(vertices)[simplices]
        proper = (np.diff(np.sort(simplices, axis=1), axis=1) > 0).all(axis=1)
        simplices, numbers = simplices[proper], numbers[proper]
        if not len(simplices):
            raise InputError("the mesh is empty: each of its faces repeats a vertex")
        if ((shared := _shell.sharing(simplices)) == 2).all():
            used, renamed = np.unique(simplices, return_inverse=True)
            return used, renamed.reshape(simplices.shape), numbers
    if (lonely := (shared == 1).any(axis=1)).any():
        raise InputError(
            f"the mesh is open: some faces {faces.listed(numbers[lonely])} have an edge that no "
            "other face shares. It must be closed; fill its holes"
        )
    raise InputError(
        f"the mesh is not a simple closed surface: some faces "
        f"{faces.listed(numbers[(shared > 2).any(axis=1)])} meet more than two to an edge. "
        "Remove repeated and inner faces"
    )


def closed_surface(vertices: Array, faces: Faces) -> tuple[Indices, Indices, Indices]:
    """Which vertices are used, the outward simplices, and the face that each came from."""
    used, simplices, numbers = _welded(vertices, faces)
    simplices, pieces = _shell.oriented(vertices[used], simplices)
    if pieces != 1:
        fault = f"is in {pieces} separate pieces" if pieces else "has only one side"
        raise InputError(f"the mesh {fault}, so it does not bound a starshaped body")
    return used, simplices, numbers
