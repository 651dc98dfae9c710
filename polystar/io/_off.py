"""Geomview's OFF in its dialects, and the form without a keyword that Qhull writes."""

import re
from dataclasses import replace
from itertools import takewhile

from .._common.checks import brief
from .._common.limits import Limit
from .._common.text import Line, is_whole, numbers_in, to_count, to_fraction, word_lines
from ..errors import InputError
from ._notes import note
from ._surfaces import Surface, text_faces, text_surface, without_last_remarks

# Texture, colour and normal; a homogeneous coordinate; a dimension; a count with no space before.
KEYWORD = re.compile(r"((?:ST|C|N){0,3})(4?)(n?)OFF([0-9]*)", re.IGNORECASE)


def _header(lines: list[Line]) -> tuple[int, bool, bool, list[str], list[Line]]:
    """The dimension, whether vertices are homogeneous and have extras, the counts, and the rest."""
    if not lines:
        raise InputError("the file has nothing but comments")
    (number, words), rest = lines[0], lines[1:]
    extras, homogeneous, any_dim = False, False, len(words) == 1 and bool(rest and rest[0][1][2:])
    if mark := KEYWORD.fullmatch(words[0]):
        lower_n = mark[1].endswith("n") and "OFF" in words[0]  # N is for normals
        extras, homogeneous = len(mark[1]) > lower_n, bool(mark[2])
        any_dim, words = bool(mark[3]) or lower_n, mark[4].split() + words[1:]
    elif not is_whole(words[0]):
        raise InputError(
            f"line {number} starts with {brief(words[0])}; an OFF file must start with the word "
            "OFF, or with the numbers of vertices and faces"
        )
    while len(words) < 2 + any_dim and rest:
        (number, more), rest = rest[0], rest[1:]
        words = words + more
    dim = to_count(words.pop(0), "the dimension") if any_dim and words else 3
    Limit.DIM.check(dim, "the mesh")
    if len(words) > 2:  # a remark may follow the counts
        words = words[:2] + list(takewhile(lambda word: not word[0].isalpha(), words[2:]))
    if len(words) < 2 or dim < 2:
        raise InputError("the header must give a dim of 2 or more, and count vertices and faces")
    if len(words) == 4 and homogeneous:
        raise InputError(
            f"line {number} counts cells, so this is a polytope in dim 4 as Stella writes it, "
            "which is not read. If it is convex, give its vertices as a table"
        )
    if len(words) > 2 and not re.fullmatch(r"-?[0-9]+(\.0*)?", words[2]):
        raise InputError(f"on line {number}, {brief(words[2])} cannot be the number of edges")
    if words[3:] == ["0"]:  # no cells
        words = words[:3]
    return dim, homogeneous, extras, words[:2], [(number, words[3:])] * (len(words) > 3) + rest


def _reflowed(lines: list[Line], size: int, width: int, sides: int) -> list[Line] | None:
    """A row for each vertex and face, if the numbers are just those but lines break elsewhere."""
    tokens = [word for _, words in lines for word in words]
    numbers, rows, start = [number for number, words in lines for _ in words], [], 0
    for k in range(size + sides):
        if start >= len(tokens) or (k >= size and not is_whole(tokens[start])):
            return None
        stop = start + (width if k < size else int(tokens[start]) + 1)
        rows.append((numbers[start], tokens[start:stop]))
        start = stop
    return rows if start == len(tokens) else None


def _coordinates(rows: list[Line], width: int, extras: bool) -> list[Line]:
    usual = len(rows[0][1]) if rows else width
    for number, words in rows:
        if len(words) < width or (len(words) != usual and not extras):
            raise InputError(
                f"line {number} has {len(words)} numbers, where a vertex with "
                f"{usual if len(words) >= width else width} should be; mend it, or the header's "
                "count of vertices"
            )
    if usual == width and not extras:
        return rows
    numbers_in([(number, words[width:]) for number, words in rows])
    if not extras:
        note(f"each vertex has {usual} numbers, and all but the first {width} were left out")
    return [(number, words[:width]) for number, words in rows]


def _corners(rows: list[Line]) -> list[Line]:
    """After its corners, a face may have a colour: a name, or up to four numbers."""
    faces, colours = [], []
    for number, words in rows:
        if not (is_whole(words[0]) and 0 <= len(words) - 1 - (size := int(words[0])) <= 4):
            raise InputError(
                f"line {number}, {brief(' '.join(words))}, must give a number of corners, those "
                "corners and at most a colour; mend it, or the header's counts"
            )
        faces.append((number, words[1 : size + 1]))
        if len(words) > size + 1 and not "".join(words[size + 1 :]).isalpha():
            colours.append((number, words[size + 1 :]))
    numbers_in(colours)
    return faces


def _divided(surface: Surface, rows: list[Line]) -> Surface:
    if (wrong := surface.points[:, -1] <= 0).any():
        raise InputError(
            f"line {rows[wrong.argmax()][0]}: in 4OFF the last number of a vertex divides the "
            "others, and must be positive. For a body in dim 4, write nOFF and 4"
        )
    whole = numbers_in(rows, to_fraction).reshape(len(rows), -1)
    exact = whole[:, :-1] / whole[:, -1:]
    if any(abs(x) > 10**300 for x in exact.flat):
        raise InputError("a vertex is beyond the range of floats, once it is divided")
    return replace(surface, points=exact.astype(float), written=exact)


def read_off(text: str) -> Surface:
    dim, homogeneous, extras, counts, lines = _header(without_last_remarks(list(word_lines(text))))
    size = to_count(counts[0], "the number of vertices")
    sides, width = to_count(counts[1], "the number of faces"), dim + homogeneous
    if len(lines) != size + sides and not extras:
        lines = _reflowed(lines, size, width, sides) or lines
    promise = f"its header promises {size:,} vertices and {sides:,} faces"
    if len(lines) < size + sides or not size:
        raise InputError(f"the file is cut off: {promise}, and {len(lines):,} lines follow")
    vertices, faces = (
        _coordinates(lines[:size], width, extras),
        _corners(lines[size : size + sides]),
    )
    for number, words in lines[size + sides :]:
        if not (len(words) == 2 and all(map(is_whole, words))):  # some programs list the edges
            raise InputError(f"line {number} is more than the file should have: {promise}")
    surface = text_surface(vertices, text_faces(faces, 0), width)
    return _divided(surface, vertices) if homogeneous else surface
