"""OBJ, STL, OFF and PLY files, through trimesh.

Text is first written out again in the plainest form of its format, and a header's counts are held
against the data, because trimesh passes over much that is wrong.
"""

import io
import re
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from .._common.arrays import Array, Indices
from .._common.checks import brief
from .._common.extras import require
from .._common.text import Line, decode, numbers_on_line, to_count, to_float
from .._definitions import Deferred, Definition
from .._shapes import centred
from .._shapes.faceted import checked_mesh
from ..bodies import Mesh, body_of, checked_rows
from ..errors import InputError


def _lines(text: str) -> Iterator[Line]:
    for number, line in enumerate(text.split("\n"), 1):
        if words := line.partition("#")[0].split():
            yield number, words


Plain = tuple[bytes, list[str]]  # a file for trimesh, and the coordinates of each vertex as written


def _point(number: int, words: list[str]) -> str:
    if len(words) < 3:
        raise InputError(f"line {number}: a vertex needs 3 coordinates; the file may be cut off")
    numbers_on_line(words[:3], number)
    return " ".join(words[:3]).replace(",", ".")


def _triangles(number: int, words: list[str], base: int, count: int) -> list[tuple[int, int, int]]:
    """A polygon as a fan. In OBJ, where `base` is 1, a negative index counts from the end."""
    if len(words) < 3 or not all(re.fullmatch("[+-]?[0-9]{1,18}", word) for word in words):
        raise InputError(f"line {number}: a face needs 3 or more whole numbers; it may be cut off")
    corners = [i + count if i < 0 and base else i - base for i in map(int, words)]
    if min(corners) < 0 or (not base and max(corners) >= count):
        raise InputError(f"line {number}: the face names a vertex that does not exist")
    return [(corners[0], b, c) for b, c in pairwise(corners[1:])]


def _as_off(points: list[str], faces: list[tuple[int, int, int]]) -> Plain:
    if not faces:
        raise InputError("the file has no faces. For the convex hull of points, use a CSV file")
    if (highest := max(map(max, faces))) >= len(points):
        raise InputError(f"a face names vertex {highest + 1}, but there are only {len(points)}")
    triangles = (f"3 {a} {b} {c}" for a, b, c in faces)
    rows = (" ".join(repr(to_float(word)) for word in point.split()) for point in points)
    return "\n".join(
        ["OFF", f"{len(points)} {len(faces)} 0", *rows, *triangles, ""]
    ).encode(), points


def _plain_obj(text: str) -> Plain:
    points, faces = [], []
    for number, (keyword, *words) in _lines(text.replace("\\\n", " ")):
        if keyword.lower() == "v":
            points.append(_point(number, words))
        elif keyword.lower() == "f":
            faces += _triangles(number, [word.partition("/")[0] for word in words], 1, len(points))
    return _as_off(points, faces)


def _plain_off(text: str) -> Plain:
    lines = list(_lines(text))
    if not (lines and (mark := re.fullmatch("(?:ST)?C?N?OFF([0-9]*)", lines[0][1][0].upper()))):
        raise InputError("an OFF file must start with the word OFF")
    counts, lines = mark[1].split() + lines[0][1][1:], lines[1:]
    if not counts and lines:
        counts, lines = lines[0][1], lines[1:]
    if len(counts) < 2:
        raise InputError("the word OFF must be followed by the numbers of vertices and faces")
    size = to_count(counts[0], "the number of vertices")
    sides = to_count(counts[1], "the number of faces")
    if len(lines) < size + sides:
        raise InputError(
            f"the file is cut off: its header promises {size:,} vertices and {sides:,} faces"
        )
    faces = []
    for number, (length, *words) in lines[size : size + sides]:
        corners = to_count(length, f"on line {number}, the number of corners")
        faces += _triangles(number, words[:corners] if len(words) >= corners else [], 0, size)
    return _as_off([_point(*line) for line in lines[:size]], faces)


def _plain_stl(text: str) -> Plain:
    lines = list(_lines(text.lower()))
    points = [_point(number, words[1:]) for number, words in lines if words[0] == "vertex"]
    if len(points) % 3 or not any(words[0].startswith("endsolid") for _, words in lines):
        raise InputError("the file is cut off, or is not an STL file: it does not end in endsolid")
    return _as_off(points, [(i, i + 1, i + 2) for i in range(0, len(points), 3)])


def _ply_rows(header: str) -> int:
    counts = re.findall(r"^\s*element\s+(\S+)\s+(\S+)", header, re.MULTILINE)
    return sum(to_count(count, f"the number of {brief(name)} elements") for name, count in counts)


def _ply_points(header: str, rows: list[Line]) -> list[str]:
    """The coordinates of the vertices as written; none if they have no fixed columns."""
    start = 0
    for element in re.split(r"(?m)^element ", header)[1:]:
        (name, count, *_), *properties = (line.split() for line in element.strip().split("\n"))
        names = [words[-1] for words in properties if words[1:2] != ["list"]]
        if name == "vertex" and len(names) == len(properties) and {*"xyz"} <= {*names}:
            own = (dict(zip(names, words)) for _, words in rows[start : start + int(count)])
            return [" ".join(row.get(axis, "") for axis in "xyz").replace(",", ".") for row in own]
        start += int(count)
    return []


def _plain_ply(text: str) -> Plain:
    header, mark, body = text.partition("end_header")
    if not (mark and header.lstrip().lower().startswith("ply")):
        raise InputError("a PLY file must start with the word ply, and have a line end_header")
    rows = list(_lines("\n" * header.count("\n") + body))
    if len(rows) < (promised := _ply_rows(header)):
        raise InputError(f"the file is cut off: its header promises {promised:,} rows")
    kept = (words for _, words in _lines(header) if words[0] not in ("comment", "obj_info"))
    # Text has all the digits that it shows, whatever type the header names.
    header = re.sub(r"\bfloat(32)?\b", "double", "\n".join(map(" ".join, kept)))
    numbers = (
        " ".join(f"{x:.17g}" for x in numbers_on_line(words, number)) for number, words in rows
    )
    return "\n".join([header, mark, *numbers, ""]).encode(), _ply_points(header, rows)


def _is_binary(data: bytes, kind: str) -> bool:
    """Whether the file is binary; if so, that it has room for what its header promises."""
    if kind == "ply" and re.search(rb"^format\s+binary", data[:1000], re.MULTILINE):
        if _ply_rows(data.partition(b"end_header")[0].decode("latin-1")) > len(data):
            raise InputError("the file is cut off: its header promises more than it holds")
        return True
    if kind != "stl" or len(data) < 84:
        return False
    count = int.from_bytes(data[80:84], "little")
    if len(data) == 84 + 50 * count:
        return True
    if b"facet" in data[:4000].replace(b"\0", b"").lower():
        return False
    to_count(str(count), "the number of faces")
    raise InputError(
        f"the file is cut off or damaged: its header promises {count:,} faces, which take "
        f"{84 + 50 * count:,} bytes, and it has {len(data):,}"
    )


_PLAIN: dict[str, Callable[[str], Plain]] = {
    "obj": _plain_obj,
    "off": _plain_off,
    "ply": _plain_ply,
    "stl": _plain_stl,
}
MESH_KINDS = tuple(_PLAIN)


def _definition(points: list[str] | Array, used: Indices, faces: Indices) -> Definition:
    """Text has the decimals that it shows, and a binary file the binary fractions that it holds."""
    if isinstance(points, list):
        return Definition("mesh", [points[i].split() for i in used], faces)
    return Definition("mesh", np.frompyfunc(Fraction, 1, 1)(points[used]), faces)


def read_mesh(data: bytes, kind: str, center: Any) -> Mesh:
    written = None
    if not _is_binary(data, kind):
        (data, written), kind = _PLAIN[kind](decode(data)), kind if kind == "ply" else "off"
    trimesh = require("trimesh", "mesh", "Reading a mesh")  # slow to import, so after the checks
    try:
        with np.errstate(all="ignore"):
            loaded = trimesh.load(
                io.BytesIO(data), file_type=kind, process=False, skip_materials=True
            )
            vertices, faces = np.array(loaded.vertices), np.array(getattr(loaded, "faces", []))
    except Exception as error:  # its parsers raise errors of many kinds
        raise InputError(f"the mesh is cut off or damaged: {error!r}") from None
    if not len(faces):
        raise InputError("the file has no faces, or is cut off before them")
    mesh = checked_mesh(checked_rows("vertices", vertices), faces, center, forgiving=True)
    if written is None or len(written) == len(vertices):
        definition = Deferred(partial(_definition, written or vertices, mesh.used, mesh.faces))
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
