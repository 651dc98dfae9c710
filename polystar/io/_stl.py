"""STL, as text and binary. Its normals are left out, since faces are turned outward anyway."""

import numpy as np

from .._common.checks import brief
from .._common.text import Line, decode_numbers, to_count, word_lines
from .._shapes.faceted import Faces
from ..errors import InputError
from ._surfaces import Surface, text_surface

_RECORD = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("attribute", "<u2")])
_ARGUMENTS = {
    "normal": 3,
    **dict.fromkeys(("facet", "outer", "loop", "outerloop", "endloop", "endfacet"), 0),
}
_NOT_OF_TITLES = {*_ARGUMENTS, "vertex", "endsolid"}


def _from_text(text: str) -> Surface:
    vertices: list[Line] = []
    starts: list[int] = []
    lines, closed = [], False
    for number, words in word_lines(text.lower()):
        if (closed or not starts) and not _NOT_OF_TITLES & {*words} and words[0] != "end":
            closed = closed and not words[0].startswith("solid")
            continue  # a name, or a remark before or after the solid
        while words:
            keyword, closed = words[0], False
            if keyword == "vertex" and len(words) > 3 and starts:
                vertices.append((number, words[1:4]))
                words = words[4:]
            elif keyword in _ARGUMENTS:
                if keyword == "facet":
                    starts.append(len(vertices))
                    lines.append(number)
                words = words[1 + _ARGUMENTS[keyword] :]
            elif keyword == "end" and words[1:]:
                words = ["end" + words[1], *words[2:]]
            elif keyword.startswith(("solid", "endsolid", "color")):  # and then a name, or a colour
                closed = keyword.startswith("endsolid")
                goes_on = "facet" in words and words.count("vertex") > 2
                words = words[words.index("facet") :] if goes_on else []
            else:
                raise InputError(
                    f"line {number}: {brief(' '.join(words))} has no place in an STL file; mend "
                    "it, or the file may be cut off"
                )
    if not closed:
        raise InputError("the file is cut off, or is not an STL file: it does not end in endsolid")
    if ((sizes := np.diff([*starts, len(vertices)])) < 3).any():
        raise InputError(f"line {lines[sizes.argmin()]}: the facet has fewer than 3 vertices")
    return text_surface(vertices, Faces.of(np.arange(len(vertices)), sizes, 1, lines))


def read_stl(data: bytes) -> Surface:
    """A binary file may start with `solid` too, so its length decides."""
    count = int.from_bytes(data[80:84], "little")
    end = 84 + _RECORD.itemsize * count
    if count and len(data) >= end and not data[end:].strip(b"\0\r\n \x1a"):
        with np.errstate(invalid="ignore"):
            points = np.frombuffer(data, _RECORD, count, 84)["corners"].reshape(-1, 3).astype(float)
        return Surface(points, Faces.of(np.arange(3 * count), np.full(count, 3), 1))
    plain = data[:4000].replace(b"\0", b"").lower()
    if len(data) < 84 or b"vertex" in plain or b"\0" not in data[:4000]:
        return _from_text(decode_numbers(data))
    to_count(str(count), "the number of faces")
    raise InputError(
        f"the file is {'cut off' if len(data) < end else 'too long'}, or its header is wrong: it "
        f"promises {count:,} faces, which take {end:,} bytes, and the file has {len(data):,}"
    )
