"""PLY, as text and binary in either byte order.

Every element is read through, and only the vertices' x, y and z and the faces' corners are kept.
"""

import re
import struct
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from .._common.checks import brief
from .._common.text import Line, decode, decode_numbers, is_whole, to_count, word_lines
from .._shapes.faceted import Faces
from ..errors import InputError
from ._surfaces import Surface, text_faces, text_surface, without_last_remarks

_TYPES = {
    name: code
    for code, names in {
        "b": "char int8",
        "B": "uchar uint8",
        "h": "short int16",
        "H": "ushort uint16",
        "i": "int int32",
        "I": "uint uint32",
        "q": "int64",
        "Q": "uint64",
        "e": "float16",
        "f": "float float32",
        "d": "double float64",
    }.items()
    for name in names.split()
}
_ORDERS = {"ascii": "", "binary_little_endian": "<", "binary_big_endian": ">"}


class Property(NamedTuple):
    name: str
    code: str  # the type of its values, as `struct` writes it
    length: str | None  # if it is a list, the type of its length


class Element(NamedTuple):
    name: str
    size: int
    properties: list[Property]

    def place(self, *names: str, is_list: bool = False) -> int:
        for k, (name, _, length) in enumerate(self.properties):
            if name in names and bool(length) == is_list:
                return k
        raise InputError(f"the header gives the element {self.name} no property {names[0]}")

    def wanted(self) -> list[int]:
        if self.name == "vertex":
            return [self.place(axis) for axis in "xyz"]
        if self.name == "face" and self.size:
            only = [self.properties[0].name] * (len(self.properties) == 1)
            return [self.place("vertex_indices", "vertex_index", *only, is_list=True)]
        return []

    def cut_off(self) -> InputError:
        return InputError(
            f"the file is cut off: its header promises {self.size:,} of the element "
            f"{brief(self.name)}"
        )


def _header(text: str) -> tuple[str, list[Element]]:
    """The byte order, which is empty for text, and the elements."""
    order, elements = None, list[Element]()
    for number, words in word_lines(text.lower()):
        match words:
            case ["ply"] | ["comment" | "obj_info", *_]:
                pass
            case ["format", name, *_] if name in _ORDERS:
                order = _ORDERS[name]
            case ["element", name, size] if name not in [element.name for element in elements]:
                elements.append(Element(name, to_count(size, f"the number of {brief(name)}"), []))
            case ["property", kind, name] if elements and kind in _TYPES:
                elements[-1].properties.append(Property(name, _TYPES[kind], None))
            case ["property", "list", length, kind, name] if (
                elements and kind in _TYPES and _TYPES.get(length, "f") not in "efd"
            ):
                elements[-1].properties.append(Property(name, _TYPES[kind], _TYPES[length]))
            case [first, *_] if first in ("format", "element", "property") or (
                elements and {*words[1:2]} & {*_TYPES, "list", "vertex", "face"}
            ):
                raise InputError(f"line {number}, {brief(' '.join(words))}, is no header of PLY")
    names = [element.name for element in elements if element.size]
    if order is None or "vertex" not in names:
        raise InputError("the header must have a line `format`, and an element `vertex`")
    if "tristrips" in names:
        raise InputError("its faces are triangle strips, which are not read; save them as faces")
    return order, [element for element in elements if element.properties]


def _text_rows(element: Element, rows: list[Line]) -> list[Line]:
    """The words of the wanted properties."""
    wanted, found = element.wanted(), []
    lists = [bool(length) for _, _, length in element.properties]
    for number, words in rows:
        spans, start = [], 0
        for is_list in lists:
            size = 1
            if is_list:
                size = int(words[start]) if start < len(words) and is_whole(words[start]) else 10**9
            spans.append(words[start + is_list : (start := start + is_list + size)])
        if start != len(words):
            raise InputError(
                f"line {number}, {brief(' '.join(words))}, does not have the numbers that the "
                f"header gives a {brief(element.name)}; mend either, or the file may be cut off"
            )
        found.append((number, [word for k in wanted for word in spans[k]]))
    return found


def _from_text(elements: list[Element], lines: list[Line]) -> Surface:
    found, start = {}, 0
    for element in elements:
        if len(lines) < start + element.size:
            raise element.cut_off()
        found[element.name] = _text_rows(element, lines[start : (start := start + element.size)])
    if len(without_last_remarks(lines)) > start:
        raise InputError(f"line {lines[start][0]} is more than the header promises")
    return text_surface(found.get("vertex", []), text_faces(found.get("face", []), 0))


def _row(data: bytes, start: int, element: Element, order: str) -> tuple[list[Sequence[Any]], int]:
    """The values of each property, and where the next row starts."""
    values: list[Sequence[Any]] = []
    try:
        for _, code, length in element.properties:
            size = 1
            if length:
                (size,) = struct.unpack_from(order + length, data, start)
                start += struct.calcsize(order + length)
            values.append(struct.unpack_from(layout := f"{order}{size}{code}", data, start))
            start += struct.calcsize(layout)
    except struct.error:
        raise element.cut_off() from None
    return values, start


def _binary_rows(data: bytes, start: int, element: Element, order: str) -> tuple[Any, Any, int]:
    """The wanted values in one row, how many each row has, and where the next element starts."""
    if element.size > len(data) - start:
        raise element.cut_off()
    wanted, (first, stop) = element.wanted(), _row(data, start, element, order)
    if (end := start + (stop - start) * element.size) <= len(data):  # all may be like the first
        fields: list[Any] = []
        for k, (_, code, length) in enumerate(element.properties):
            fields += [(f"length{k}", order + length)] if length else []
            fields.append((f"values{k}", order + code, (len(first[k]),)))
        table = np.frombuffer(data, np.dtype(fields), element.size, start)
        lists = [k for k, (_, _, length) in enumerate(element.properties) if length]
        if all((table[f"length{k}"] == len(first[k])).all() for k in lists):
            with np.errstate(invalid="ignore"):
                rows = np.hstack(
                    [np.zeros((len(table), 0)), *(table[f"values{k}"] for k in wanted)]
                )
            return rows.ravel(), np.full(len(rows), rows.shape[1]), end
    values, sizes = [], []
    for _ in range(element.size):
        row, start = _row(data, start, element, order)
        values += (kept := [x for k in wanted for x in row[k]])
        sizes.append(len(kept))
    return np.array(values, float), sizes, start


def _from_binary(elements: list[Element], data: bytes, start: int, order: str) -> Surface:
    found = {}
    for element in elements:
        if element.size:
            *found[element.name], start = _binary_rows(data, start, element, order)
    if data[start:].strip(b"\0\r\n \x1a"):
        raise InputError(
            f"the file has {len(data) - start:,} bytes more than its header promises; a transfer "
            "as text may have changed its line ends"
        )
    (points, _), (corners, sizes) = found.get("vertex", ([], [])), found.get("face", ([], []))
    if (np.asarray(corners) != np.round(corners)).any():
        raise InputError("a face has a corner that is not a whole number")
    return Surface(np.reshape(points, (-1, 3)), Faces.of(np.clip(corners, -1, 1e15), sizes))


def read_ply(data: bytes) -> Surface:
    if (mark := re.search(rb"(?m)^[ \t]*end_header[ \t]*\r?\n", data)) and re.search(
        rb"(?mi)^\s*format\s+binary", head := data[: mark.start()]
    ):
        order, elements = _header(decode(head))
        return _from_binary(elements, data, mark.end(), order or "<")
    header, *rest = re.split(r"(?mi)^[ \t]*end_header\b", decode_numbers(data), maxsplit=1)
    if not (rest and header.lstrip().lower().startswith("ply")):
        raise InputError("a PLY file must start with the word ply, and have a line end_header")
    order, elements = _header(header)
    if order:
        raise InputError("the header says that the file is binary, but it was saved as text")
    return _from_text(elements, list(word_lines("\n" * header.count("\n") + rest[0])))
