"""A body's boundary as a mesh file, with comments on what it shows."""

from typing import Any

from .._common import checks
from .._common.limits import Limit
from .._common.numerals import upward
from .._shapes import Shape, surface_of
from ..bodies import Body, Polystar, shape_of
from ..errors import InputError
from ._meaning import FUNCTION_NAMES
from ._meshes import mesh_bytes

_STL_HEADER = 80  # bytes


def _is_flat(shape: Shape) -> bool:
    return bool(shape.boundary or (shape.preimage and _is_flat(shape.preimage.base)))


def _notes(body: Body, kind: str, resolution: int) -> list[str]:
    center = " ".join(map(repr, body.center.tolist()))
    notes = [
        f"Written by polystar: the boundary of {ascii(body)[:200]}.",
        f"center: {center}",
        "That point of the input is the origin here.",
        "The faces are those of the body."
        if _is_flat(shape_of(body))
        else f"The vertices are on the boundary, in {resolution} bands of latitude. No bound is "
        "known on how far the faces are from it.",
        f"Coordinates are rounded to {'single' if kind == 'ply' else 'double'} precision.",
    ]
    if isinstance(body, Polystar):
        name = FUNCTION_NAMES[body.function]
        notes.append(f"The body's {name} is a polynomial of degree {body.degree} on the sphere.")
        notes.append(
            "No bound is known on its distance from any other body."
            if body.error_bound is None
            else f"It is within {upward(body.error_bound, 4)} of the {name} that was "
            "approximated (bounded)."
        )
    return [" ".join(note.split()) for note in notes]  # a name cannot start a new line


def _stl_title(body: Body) -> bytes:
    title = "polystar: a body"
    if isinstance(body, Polystar):
        title = f"polystar: {body.function}, degree {body.degree}"
        if body.error_bound is not None:
            title += f", error <= {upward(body.error_bound, 3)} (bounded)"
    title += ", moved to 0" if body.center.any() else ""
    return title.encode()[:_STL_HEADER].ljust(_STL_HEADER)


def described_mesh(obj: Any, kind: str, resolution: int | None) -> bytes:
    body = checks.instance("what is exported as a mesh", obj, Body)
    if body.dim != 3:
        raise InputError(f"the body has dim {body.dim}; a mesh file needs dim 3")
    if resolution is None:
        resolution = min(max(4 * body.degree if isinstance(body, Polystar) else 0, 160), 720)
    resolution = checks.integer("resolution", resolution, 2)
    Limit.ROWS.check(4 * resolution**2, "the mesh", "Lower the resolution")
    data = mesh_bytes(*surface_of(shape_of(body), resolution), kind)
    if kind == "stl":
        return _stl_title(body) + data[_STL_HEADER:]
    mark = "comment" if kind == "ply" else "#"
    comments = "".join(f"{mark} {note}\n" for note in _notes(body, kind, resolution)).encode()
    if kind == "ply":
        return data.replace(b"element vertex", comments + b"element vertex", 1)
    # Many readers of OFF take the counts from the second line, and stop after the last face.
    return comments + data if kind == "obj" else data.rstrip() + b"\n" + comments
