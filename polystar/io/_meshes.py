"""From the surface in a file to a `Mesh`, and from a mesh to the bytes of a file."""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from .._common.arrays import Array, Indices
from .._common.extras import require
from .._definitions import Deferred, Definition
from .._shapes import centred
from .._shapes.faceted import Faces, MeshShape, checked_mesh, warped, without_slivers
from ..bodies import Mesh, body_of, checked_rows
from ..errors import InputError
from ._notes import note, option
from ._surfaces import Surface

MESH_KINDS = ("obj", "off", "ply", "stl")


def _outline(faces: Faces) -> Faces:
    """In the plane, the edges that belong to just one of the polygons."""
    edges = np.stack([faces.corners, faces.following()], axis=1)
    _, places, counts = np.unique(np.sort(edges), axis=0, return_index=True, return_counts=True)
    places = np.sort(places[counts == 1])
    sizes, numbers = np.full(len(places), 2), faces.numbers[faces.owners()[places]]
    return replace(faces, corners=edges[places].ravel(), sizes=sizes, numbers=numbers)


def _bounding(faces: Faces, dim: int) -> Faces:
    """Without the points and edges that a file may list among its faces."""
    if dim == 2 and (faces.sizes > 2).any():
        faces = _outline(faces.only(faces.sizes > 2))
    faces = faces.only(faces.sizes >= min(dim, 3))
    if not len(faces.sizes):
        raise InputError(
            "the file has no faces, or is cut off before them. For the convex hull of its "
            f"vertices, give {option('points')}"
        )
    if dim > 3 and (wrong := faces.sizes != dim).any():
        raise InputError(
            f"in dim {dim} each face must be a simplex with {dim} corners, and some "
            f"{faces.listed(faces.numbers[wrong])} are not. For the convex hull of the vertices, "
            f"give {option('points')}"
        )
    return faces


def _definition(surface: Surface, used: Indices, faces: Indices) -> Definition:
    return Definition("mesh", surface.exactly(used), faces)


def _checked(points: Array, faces: Faces, center: Any) -> MeshShape:
    try:
        return checked_mesh(points, faces, center, forgiving=True)
    except InputError:
        fewer = without_slivers(points, faces) if points.shape[1] == 3 else faces
        if 0 < len(fewer.sizes) < len(faces.sizes):
            with suppress(InputError):
                return checked_mesh(points, fewer, center)
        raise


def mesh_of(surface: Surface, center: Any) -> Mesh:
    faces = _bounding(surface.faces, surface.points.shape[1])
    points = checked_rows("the table of vertices", surface.points)
    if points.shape[1] == 3 and len(bent := warped(points, faces)):
        note(
            f"some faces {faces.listed(bent)} are not flat, so the body depends on how they were "
            "split into triangles. To choose that yourself, save the mesh as triangles"
        )
    mesh = _checked(points, faces, center)
    definition = Deferred(partial(_definition, surface, mesh.used, mesh.faces))
    mesh.definition = centred(definition, center, mesh.center)
    return body_of(mesh)


def mesh_bytes(vertices: Array, faces: Indices, kind: str) -> bytes:
    trimesh = require("trimesh", "mesh", "Writing a mesh")
    # A text format's digits are decimal places, so a small body needs more of them.
    places = 17 - min(int(np.log10(np.abs(vertices).max())), 0)
    options: dict[str, Any] = {"obj": {"header": None, "digits": places}, "off": {"digits": places}}
    mesh = trimesh.Trimesh(vertices, faces, process=False)
    data = mesh.export(file_type=kind, **options.get(kind, {}))
    return data.encode() if isinstance(data, str) else data
