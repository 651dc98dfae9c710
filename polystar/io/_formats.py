"""Which reader a file needs. Its name says so, unless its text plainly says otherwise."""

import re
from functools import partial

import numpy as np

from .._common.arrays import Array
from .._common.text import Line, Reader, decode_numbers, is_number, is_whole, to_float, word_lines
from ..errors import InputError
from . import _cdd, _off, _polymake, _porta, _qhull
from ._meshes import MESH_KINDS
from ._notes import note, option
from ._obj import read_obj
from ._plates import plate_tables, read_plates, require_no_faces
from ._ply import read_ply
from ._points import Cells, read_points, table_rows
from ._polytopes import Rows
from ._stl import read_stl
from ._surfaces import Surface

TABLES = ("csv", "tsv", "txt", "dat", "xyz", "pts", "asc", "xyzn", "xyzrgb")
_SCANS = ("xyz", "pts", "xyzn", "xyzrgb")
_BY_ENDING = {
    **dict.fromkeys(("ine", "ext"), "cdd"),
    **dict.fromkeys(("poi", "ieq"), "porta"),
    "poly": "polymake",
    **{kind: kind for kind in MESH_KINDS},
}
BODY_SUFFIXES = (*_BY_ENDING, "tab", *TABLES)
FILE_FORMATS = (
    *("cdd", "porta", "polymake", "qhull-points", "qhull-halfspaces"),
    *(*MESH_KINDS, "plates", "points", "xyz"),
)
_ROW = r'(?mi)^[ \t]*"?{}"?(?:[ \t,;]+"?[-+.0-9][^\s,;]*){{2}}'
_FACE = r'(?mi)^[ \t]*"?f"?(?:[ \t,;]+"?-?[1-9][0-9]*(?:\.0*)?(?:/[0-9/-]*)?"?(?![^\s,;])){2}'


def is_polymake(text: str) -> bool:
    return not re.match(r'\s*{\s*"format"', text) and bool(_polymake.MARK.search(text))


def _by_text(text: str) -> str | None:
    """The formats that have keywords."""
    _, words = next(word_lines(text[:20_000]), (0, [""]))
    if _off.KEYWORD.fullmatch(words[0]) and all(map(is_whole, words[1:4])):
        return "off"
    lower = text.lower()
    if "begin" in lower and (
        re.search(r"(?m)^[ \t]*begin[ \t]*$", text)
        or (_cdd.BEGIN.search(text) and re.search(r"\b(end|rational|integer|real)\b", lower))
    ):
        return "cdd"
    if "_section" in lower and _porta.SECTION.search(text):
        return "porta"
    if _polymake.MARK.search(text[:20_000]):
        return "polymake"
    if words == ["ply"]:
        return "ply"
    if words[0].lower() == "solid" and "endfacet" in lower:
        return "stl"
    # In a table whose points are lettered, one may be called v and another f.
    others = ("f" in lower or "vn" in lower) and (
        re.search(_FACE, text) or re.search(_ROW.format("vn"), text)
    )
    if others and len(re.findall(_ROW.format("v"), text)) > 1:
        return "obj"
    return None


def _rows_of_numbers(table: Cells) -> list[Line]:
    """From the first line that starts with a number to the last, without empty cells."""
    rows = [(n, cells if all(cells) else [*filter(None, cells)]) for n, cells in table[0]]
    numeric = [is_number(cells[0].replace(",", ".")) for _, cells in rows[:100]]
    del rows[: numeric.index(True) if any(numeric) else None]
    while rows and not any(is_number(cell.replace(",", ".")) for cell in rows[-1][1]):
        rows.pop()
    if (
        rows
        and len(cells := rows[0][1]) > 2
        and is_whole(cells[1])
        and cells[2].isalpha()
        and not rows[-1][1][-1].isalpha()
    ):
        rows[0] = rows[0][0], cells[:2]  # two counts, and then a remark
    return rows


def _is_bare_off(rows: list[Line]) -> bool:
    """Three counts, vertices with three numbers, and then a longer row."""
    if len(rows) < 6 or len(counts := rows[0][1]) != 3 or not all(map(is_whole, counts)):
        return False
    size = int(counts[0])
    return 3 < size < len(rows) - 1 and len(rows[size][1]) == 3 < len(rows[size + 1][1])


def _is_spherical(points: Array) -> bool:
    if points.shape[1] != 3 or len(points) < 20 or np.abs(points[:, :2]).max() > 360:
        return False
    latitudes, longitudes = sorted(np.ptp(points[:, :2], axis=0))
    on_a_grid = all(2 * len(np.unique(column)) < len(points) for column in points.T[:2])
    return bool(
        on_a_grid
        and 150 <= latitudes <= 180
        and 300 <= longitudes <= 360
        and points[:, 2].min() > 0
    )


def _as_written(text: str, kind: str | None, at_hand: list[Cells], read: Reader) -> tuple[Array]:
    """The cells that are at hand serve once, so that the body does not keep them."""
    points = read_points(text, read, kind, table=at_hand.pop() if at_hand else None)
    if kind != "points":
        require_no_faces(points)
    if kind is None and read is to_float and _is_spherical(points):
        note(
            "its columns look like latitudes, longitudes and radii, but were taken as Cartesian. "
            f"If they are, give {option('points')}"
        )
    return (points,)


def _qhull_facets(text: str) -> Surface | Rows:
    surface = _off.read_off(text)
    return surface.vertices if _qhull.is_convex_hull(surface) else surface


def _without_keywords(text: str, ending: str) -> Surface | Rows:
    if layout := _qhull.layout(text):
        return partial(_qhull.read_qhull, text, None) if layout == "rows" else _qhull_facets(text)
    if ending not in (*TABLES, "tab"):
        raise InputError(
            f"its format is unknown; the name must end in .{', .'.join(BODY_SUFFIXES)}, .npy or "
            ".json, or name the format with format= (--input-format in the command)"
        )
    if _is_bare_off(rows := _rows_of_numbers(table := table_rows(text))):
        return _off.read_off(text)
    if tables := plate_tables(rows):
        return read_plates(*tables)
    if ending == "tab":
        raise InputError(
            "it has no table of faces, and such a file often lists latitudes, longitudes and "
            f"radii. If its rows are Cartesian points, give {option('points')} for their hull"
        )
    return partial(_as_written, text, "scan" if ending in _SCANS else None, [table])


def _surface(data: bytes, format: str) -> Surface:
    if format in ("ply", "stl"):
        return read_ply(data) if format == "ply" else read_stl(data)
    text = decode_numbers(data)
    if format == "plates" and _by_text(text) != "obj":
        if not (tables := plate_tables(_rows_of_numbers(table_rows(text)))):
            raise InputError("it has no table of vertices that is followed by a table of faces")
        return read_plates(*tables)
    return _off.read_off(text) if format == "off" else read_obj(text)


def all_points(data: bytes, ending: str, weighted: bool) -> Array:
    """The rows of a table of points, or the vertices of a mesh."""
    if weighted and ending in TABLES:
        return read_points(decode_numbers(data), to_float, weighted=True)
    if weighted or ending not in (*TABLES, *MESH_KINDS, "tab"):
        raise InputError(f"a table of points must end in .{', .'.join(TABLES)} or .npy")
    found = _surface(data, ending) if ending in MESH_KINDS else contents(data, ending, None)
    if len(parts := (found.vertices if isinstance(found, Surface) else found)(to_float)) > 1:
        raise InputError("it holds inequalities, and this needs points")
    return parts[0]


def contents(data: bytes, ending: str, format: str | None) -> Surface | Rows:
    """The surface of a mesh, or the rows of a polytope."""
    if format in ("points", "xyz"):
        if ending in MESH_KINDS:
            return _surface(data, ending).vertices
        if (found := _by_text(text := decode_numbers(data))) in MESH_KINDS:
            return _surface(data, found).vertices
        return partial(_as_written, text, format, [])
    format = format or _BY_ENDING.get(ending)
    if format is None and data.startswith((b"ply\n", b"ply\r")):
        format = "ply"
    if format is None and not (format := _by_text(text := decode_numbers(data))):
        return _without_keywords(text, ending)
    if (
        format == "off"
        and _by_text(text := decode_numbers(data)) is None
        and _qhull.layout(text) == "facets"
    ):
        return _qhull_facets(text)
    if format in (*MESH_KINDS, "plates"):
        surface = _surface(data, format)
        if format in ("ply", "off") and not len(surface.faces.sizes):  # and its header says so
            note(
                "it has no faces, so the body is the convex hull of its points. Give "
                f"{option('points')} to say so"
            )
            return surface.vertices
        return surface
    text = decode_numbers(data)
    if format == "cdd":
        return partial(_cdd.read_cdd, text, ending)
    if format.startswith("qhull"):
        return partial(_qhull.read_qhull, text, format == "qhull-halfspaces")
    return partial(_porta.read_porta if format == "porta" else _polymake.read_polymake, text)
