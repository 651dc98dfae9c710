"""Wavefront OBJ, and the tables of `v` and `f` rows in which asteroid models come."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from .._common.checks import brief
from .._common.text import Line, is_number, numbers_in, word_lines, word_set
from ..errors import InputError
from ._notes import note
from ._surfaces import Surface, counts_rows, text_faces, text_surface, without_first_words

# Textures, normals, groups, materials, points, lines and curves: none of them bounds a solid.
_LEFT_OUT = word_set(
    """vt vn vp vc g o s mg usemtl mtllib usemap maplib lod bevel c_interp d_interp shadow_obj
    trace_obj ctech stech p l cstype deg bmat step curv curv2 parm sp end vw e t ka kd ks ke tf"""
)
_UNREAD = {
    "surf": "a curved surface; export it as polygons",
    "call": "a reference to another file; put that file's lines in its place",
}


def _statements(text: str) -> Iterator[Line]:
    """A backslash at the end of a line joins it to the next."""
    begun: Line | None = None
    for number, words in word_lines(text):
        if begun:
            number, words, begun = begun[0], begun[1] + words, None
        if words[-1][-1] != "\\" or (words[0] in _LEFT_OUT and words[-1] != "\\"):
            yield number, words
        elif kept := " ".join(words)[:-1].split():
            begun = number, kept
    if begun:
        raise InputError(f"the file is cut off: line {begun[0]} promises to go on")


def _check_other(number: int, words: list[str]) -> None:
    if (keyword := words[0].lower()) in _UNREAD:
        raise InputError(f"line {number} is {_UNREAD[keyword]}")
    numbers = sum(is_number(word.partition("/")[0].replace(",", ".")) for word in words)
    if numbers > (2 if keyword.isalpha() and len(keyword) > 2 else 1) and 2 * numbers > len(words):
        raise InputError(
            f"line {number}, {brief(' '.join(words))}, has numbers but is no vertex (v) or face "
            "(f); mend it, or start it with #"
        )


def _coordinates(vertices: list[Line]) -> list[Line]:
    """After x, y and z may come a weight, or a colour."""
    alike = len({len(words) for _, words in vertices}) == 1
    for number, words in vertices:
        if len(words) not in (3, 4, 6, 7) and not (len(words) > 3 and alike):
            raise InputError(
                f"line {number}: a vertex has {len(words)} numbers; it needs 3 coordinates, and "
                "then may have a weight or a colour"
            )
    if not (longer := [(number, words[3:]) for number, words in vertices if len(words) > 3]):
        return vertices
    numbers_in(longer)
    if (extra := len(longer[0][1])) not in (1, 3, 4):
        note(f"each vertex has {extra + 3} numbers, and all but the first 3 were left out")
    weights = [line for line in longer if len(line[1]) == 1]
    if (unusual := numbers_in(weights) != 1).any():
        note(
            f"the fourth number of a vertex, as on line {weights[unusual.argmax()][0]}, was left "
            "out: in OBJ it weights curves, and does not divide x, y and z"
        )
    return [(number, words[:3]) for number, words in vertices]


def read_obj(text: str) -> Surface:
    vertices: list[Line] = []
    faces: list[Line] = []
    before, counts = [], None
    if parted := re.search(r"(?mi)^\s*\"?v(?:\"? *([,;])|\")", text):  # as a spreadsheet saves it
        text = text.replace(parted[1] or " ", " ").replace('"', "")
    for number, words in _statements(text):
        keyword = words[0].lower()
        if keyword == "v":
            vertices.append((number, words[1:]))
        elif keyword in ("f", "fo"):
            if len(words) < 4:
                raise InputError(
                    f"line {number}: a face needs 3 or more corners; it may be cut off"
                )
            slashed = "/" in "".join(words)
            faces.append(
                (number, [w.partition("/")[0] for w in words[1:]] if slashed else words[1:])
            )
            before.append(len(vertices))
        elif not vertices and len(words) == 2 and "".join(words).isdigit():
            counts = number, words
        elif keyword not in _LEFT_OUT:
            _check_other(number, words)
    if counts and counts[1] != [str(len(vertices)), str(len(faces))]:
        raise InputError(
            f"line {counts[0]} promises {' and '.join(counts[1])} vertices and faces, but there "
            f"are {len(vertices):,} and {len(faces):,}; the file may be cut off"
        )
    if counts_rows(vertices) == 1 and all(len(words) == 4 for _, words in vertices):
        vertices = without_first_words(vertices)
        if counts_rows(faces) == 1 and all(len(words) > 3 for _, words in faces):
            faces = without_first_words(faces)
    found = text_faces(faces, 1)
    # The index -1 is the last vertex so far, and there is no index 0.
    backward = np.where(found.corners < -1, np.repeat(before, found.sizes) + 1, 0).astype(np.intp)
    return text_surface(_coordinates(vertices), replace(found, corners=found.corners + backward))
