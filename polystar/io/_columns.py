"""Which columns of a table of points are coordinates."""

import re

import numpy as np

from .._common.arrays import Array, norms
from .._common.checks import brief
from .._common.text import Line, is_whole, numbers_in
from ..errors import InputError
from ._notes import note, option

_LABELS = re.compile(
    r"|#|(point|vertex|node|row)?[ _]?(id|idx|index|no\.?|nr\.?|num|number|label|name)"
    r"|point|vertex|node|row|unnamed: 0"
)
_OF_SCANS = re.compile(
    r"[rgb]f?|(diffuse_)?(red|green|blue)|rgba?|a|alpha|colou?r|n_?[xyz]|normals?[ _]?[xyz]|i"
    r"|(scalar_)?intensity|reflectance|confidence|quality|curvature|class(ification)?|scalar.*"
    r"|(rgba?|colou?rs?|normals?)[:_]?[0-3]"
)
_ANGLES = re.compile(r"(lat(itude)?|lon(g|gitude)?|theta|phi|azimuth|elevation|angle)\b.*")
_WEIGHT = re.compile(r"weights?|wt|wgt")
_TITLE_WORDS = ("point", "vertex", "node", "row", "number")
_SCAN_WORDS = re.compile("rgb|colou?r|red|green|blue|norm|intens")
_ALL = f"If every column is a coordinate, give {option('points')}"
_SCAN_ROWS = 20  # tuned: from so many points, one column more may be a scanner's


def _plain(name: str) -> str:
    """In lower case, and without a unit such as (mm). ParaView's Points:0 is x."""
    if axis := re.fullmatch("points[:_]([012])", name.lower()):
        return "xyz"[int(axis[1])]
    return re.sub(r"\s*[(\[][a-zµ]+[)\]]$", "", name.lower().lstrip("/"))


def is_label(header: list[str], column: int) -> bool:
    """Whether it is named as one, or has a word for a name and stands beside x, y and z."""
    names = [*map(_plain, header)]
    beside = {*"xyz"} <= {*names} and re.match("[a-z]{2}", names[column])
    return bool(_LABELS.fullmatch(names[column]) or beside)


def _is_title(header: list[str], data: list[Line], columns: tuple[int, ...]) -> bool:
    """As in `Point cloud data`, where the word that suggests labels stands above coordinates."""
    if "x" in map(_plain, header):
        return False
    for i in columns:
        if header[i].lower() in _TITLE_WORDS:
            cells = [row[i] for _, row in data]
            if len({*cells}) < len(cells) or not all(re.fullmatch(r"\d+\.?0*", c) for c in cells):
                return True
    return False


def _by_names(
    header: list[str], columns: tuple[int, ...], kind: str | None, sure: bool
) -> list[int] | None:
    """`sure` is false if the names come from a comment."""
    names = {i: _plain(header[i]) for i in columns}
    if "x" not in names.values() and not all(names[i] for i in columns[1:]):
        return None  # a title, which a spreadsheet has padded with empty cells
    kept = [i for i in columns if not _LABELS.fullmatch(names[i])]
    axes, rest = ([i for i in kept if (names[i] in ("x", "y", "z")) == so] for so in (True, False))
    ordered = sorted(axes, key=names.__getitem__)
    if not rest and [names[i] for i in ordered] in (["x", "y"], ["x", "y", "z"]):
        return ordered
    if kind in ("points", "xyz"):
        return ordered if kind == "xyz" and len(axes) == 3 else kept
    if angle := next((header[i] for i in rest if _ANGLES.fullmatch(names[i])), None):
        note(f"the column {brief(angle)} seems to be an angle, but was taken as Cartesian. {_ALL}")
    letters = {names[i] for i in rest} & {*"rgba"}  # alone, one of these may be a coordinate
    scanned = all(_OF_SCANS.fullmatch(names[i]) for i in rest)
    if len(axes) == 3 and scanned and (not letters or letters >= {*"rgb"}):
        note(f"the columns {brief(', '.join(header[i] for i in rest))} were left out. {_ALL}")
        return ordered
    others = [i for i in rest if not re.match(r"[a-z]([^a-z]|$)", names[i])]
    weights = [i for i in others if _WEIGHT.fullmatch(names[i])]
    if weights or (others and {"x", "y"} <= {*names.values()}):
        name = brief(header[(weights or others)[0]])
        advice = "Remove it, or " + (
            "for `polystar fit` add --weighted"
            if weights
            else "head it with one letter, such as z or w"
        )
        if sure and {"x", "y"} <= {header[i].lower() for i in columns}:
            raise InputError(
                f"the file is ambiguous: the column {name} may not be a coordinate. {advice}"
            )
        note(f"the column {name} was taken for a coordinate, but may not be one. {advice}")
    return (
        kept if len(kept) < len(columns) or re.fullmatch("[xt]_?[01]?", names[columns[0]]) else None
    )


def _are_colours(three: Array, points: Array) -> bool:
    """Bytes, and brighter than the coordinates of a lattice polytope are large."""
    if not ((three % 1 == 0) & (three >= 0) & (three <= 255)).all():
        return False
    lattice = not (points % 1).any()
    if lattice and points.min() >= 0 and 16 < points.max() <= 255:
        return False
    return bool(three.max() >= (100 if lattice else 16))


def _extras(table: Array) -> list[str]:
    """What the columns after the third plainly are; nothing unless there are colours or normals."""
    found, column = [], 3
    while column < table.shape[1]:
        three, four = table[:, column : column + 3], table[:, column : column + 4]
        if three.shape[1] == 3 and np.abs(norms(np.clip(three, -2, 2)) - 1).max() < 2e-3:
            found.append("normals")
        elif three.shape[1] == 3 and _are_colours(three, table[:, :3]):
            found.append("colours")
            column += four.shape[1] == 4 and (table.shape[1] - column) % 3 == 1  # or an intensity
        else:
            found.append("other values")
            column -= 2
        column += 3
    plain = found.count("other values") <= 1 and {"normals", "colours"} & {*found}
    return list(dict.fromkeys(found)) if plain else []


def _is_product(table: Array) -> bool:
    """Whether each position comes with each of several values of the other columns."""
    rows, left, right = (len(np.unique(t, axis=0)) for t in (table, table[:, :3], table[:, 3:]))
    return right > 1 and rows == left * right


def note_extras(points: Array) -> None:
    """Of an array, which is always taken whole."""
    table = points[:: len(points) // 2000 + 1].astype(float)
    if np.isfinite(table).all() and _extras(table) and not _is_product(table):
        _note_kept(points.shape[1])


def _note_kept(count: int) -> None:
    note(
        f"the rows were taken for points in dim {count}, though the columns after the third look "
        f'like a scanner\'s. To leave them out, give {option("xyz")}; to keep them, "points"'
    )


def _without_extras(data: list[Line], columns: list[int], scan: bool, named: bool) -> list[int]:
    """A scanner writes colours, normals or an intensity after x, y and z.

    If they are `named`, the header calls those columns something else.
    """
    sample = data[:: len(data) // 2000 + 1]
    try:
        table = numbers_in([(n, [cells[i] for i in columns]) for n, cells in sample])
    except InputError:  # the reading proper names the fault, unless it is among what is left out
        table = np.zeros(0)
    table = table.reshape(-1, len(columns))
    extras, count = _extras(table) if len(table) else [], len(columns)
    whole, last = np.abs(table % 1).sum(axis=0) == 0, table[:, 3:]
    numbered = len(table) == len(np.unique(table[:, 0])) and (scan or "other values" in extras)
    if (numbered or (scan and count == 4)) and whole[0] and not whole[1:4].any():
        raise InputError(
            "the file is ambiguous: of its first four columns only the first has whole numbers, so "
            "it may be a label or x. Add a header row, such as id x y z"
        )
    if extras and not scan and _is_product(table):
        return columns
    # Unit vectors are also the last coordinates of many a small lattice polytope.
    plain = "colours" in extras or (extras and (len(data) >= _SCAN_ROWS or not whole[3:].all()))
    if scan or (plain and not named):
        what = " and ".join(extras) or "colours, normals or intensities"
        note(f"of its {count} columns, those after x, y and z were left out as {what}. {_ALL}")
        return columns[:3]
    if len(table) and count <= 10 and (extras or (len(data) >= _SCAN_ROWS and not whole[:3].any())):
        fractions = last.min() >= 0 and last.max() <= 1 and np.abs(table[:, :3] - 0.5).max() > 0.5
        if extras or fractions or whole[3:].all() or (last.min() >= 0 and table[:, :3].min() < 0):
            _note_kept(count)
    return columns


def _has_row_names(header: list[str], data: list[Line], columns: tuple[int, ...]) -> bool:
    """R gives their column no name. A title may have as many words as such a header."""
    if not len(header) == len(columns) - 1 == columns[-1] > 1:
        return False
    names = [cells[0] for _, cells in data]
    headed = all(re.fullmatch(r"[a-z][._]?[0-9]*", name.lower()) for name in header)
    # R calls a second copy of row 7 by the name 7.1.
    wholes = [re.sub(r"\.[1-9]$", "", name) for name in names] if headed else names
    if not all(map(is_whole, wholes)) or len(set(names)) < len(names):
        if headed:
            note(f"the header has {len(header)} names for {len(columns)} columns, and was left out")
        return False
    if names != list(map(str, range(1, len(names) + 1))):
        note("the first column has no name in the header, and was taken for the rows' names")
    return True


def coordinate_columns(
    header: list[str], data: list[Line], columns: tuple[int, ...], kind: str | None, sure: bool
) -> list[int]:
    """`kind` is "points" if all are, "xyz" if three are, and "scan" if that is likely.

    `sure` is false if the header comes from a comment.
    """
    for i, name in enumerate(header):
        if i not in columns and re.fullmatch("[xyz]|x_?[0-9]+", name.lower()):
            raise InputError(f"the column {name} has no numbers; fill it in, or remove it")
    kept, named = list(columns), len(header) > columns[-1] and not _is_title(header, data, columns)
    if named and (found := _by_names(header, columns, kind, sure)) is not None:
        return found[:3] if kind == "xyz" else found
    if _has_row_names(header, data, columns):
        kept = kept[1:]
    elif len(columns) > 2 and kind != "points":
        first = [cells[columns[0]] for _, cells in data]
        if first[0] in ("0", "1") and first == [str(k + int(first[0])) for k in range(len(first))]:
            raise InputError(
                f"the file is ambiguous: column {columns[0] + 1} counts the rows, so it may be a "
                "label or a coordinate. Add a header row that calls it id, or x"
            )
    if kind in ("xyz", "points") or len(kept) <= 3:
        return kept[:3] if kind == "xyz" else kept
    named = named and len(header) == len(data[0][1]) and all(header[i] for i in kept)
    last = [_plain(header[i]) for i in kept[3:]] if named else []
    scanned = any(map(_SCAN_WORDS.search, last)) or all(map(_OF_SCANS.fullmatch, last))
    return _without_extras(data, kept, kind == "scan", not scanned)


def weighted_columns(
    header: list[str], data: list[Line], columns: tuple[int, ...], kind: str | None, sure: bool
) -> list[int]:
    """The coordinates, and then the column that is headed as weights, or else the last."""
    if len(columns) < 3:
        raise InputError("with weights, each row needs two or more coordinates and then a weight")
    if _has_row_names(header, data, columns):
        header = ["", *header]
    named = (i for i in columns if i < len(header) and _WEIGHT.fullmatch(_plain(header[i])))
    weights = next(named, columns[-1])
    names = ["" if i == weights else name for i, name in enumerate(header)]
    others = tuple(i for i in columns if i != weights)
    return [*coordinate_columns(names, data, others, kind, sure), weights]
