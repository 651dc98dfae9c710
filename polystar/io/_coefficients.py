"""Coefficients in pyshtools' text and array formats, with notes that keep their meaning.

The notes are comments in the text. In a .npy file they follow the array, where NumPy ignores them.
"""

import hashlib
import io
import math
import re
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np

from .._common import checks, files
from .._common.arrays import Array
from .._common.checks import brief
from .._common.rounding import above
from .._common.text import decode, is_number, numbers_on_line, to_count, to_float
from .._shapes import FUNCTIONS, Origin, PolystarShape
from ..bodies import Polystar, body_of
from ..errors import InputError, PolystarWarning
from ..sphere import SpherePolynomial, check_size, conversion_error, expansion_of
from ._meaning import Meaning, note_lines

Notes = dict[str, str]

_CONVENTION = "real 4 pi-normalised harmonics with pole x3 and no Condon-Shortley phase"
_LAYOUTS = {
    "shtools": "A row has the degree and the order and the coefficients of cosine and sine.",
    "npy": "The array's indices are cosine or sine and the degree and the order.",
}
_KEYS = "format version function dim degree center error_bound rigor error_floor node_count"
_NOTE = re.compile(rf"({_KEYS.replace(' ', '|')}|checksum)\s*:(.*)", re.IGNORECASE)
_FORMULA = re.compile(rb"^(?:#|%|\(\*) format: polystar-formula\r?$", re.MULTILINE)


def _pairs(degree: int) -> Iterator[tuple[int, int]]:
    return ((j, m) for j in range(degree + 1) for m in range(j + 1))


def _checksum(array: Array, notes: Notes) -> str:
    """Of the numbers and of what is claimed of them, however either is spelt."""
    words = " ".join(notes.get(key, "") for key in _KEYS.split()).lower().split()
    claims = [repr(to_float(word)) if is_number(word) else word for word in words]
    numbers = (array + 0.0).astype("<f8").tobytes()
    return hashlib.sha256(numbers + " ".join(claims).encode()).hexdigest()


def coefficient_bytes(p: SpherePolynomial, star: Polystar | None, format: str) -> bytes:
    array = p.to_shtools()
    meaning = Meaning(p, star, conversion_error(expansion_of(p)))
    notes = {key: str(value) for key, value in files.header("coefficients").items()}
    notes |= meaning.fields()
    for key in ("error_floor", "node_count"):
        if (value := getattr(star, key, None)) is not None:
            notes[key] = repr(value if key == "node_count" else float(value))
    notes["checksum"] = _checksum(array, notes)
    sentences = [*meaning.sentences(), f"The basis is the {_CONVENTION}.", _LAYOUTS[format]]
    comments = "".join(f"# {line}\n" for line in note_lines(notes, sentences))
    if format == "npy":
        np.save(stream := io.BytesIO(), array)
        return stream.getvalue() + f"\n{comments}".encode()
    cosines, sines = array.tolist()
    rows = "".join(f"{j}, {m}, {cosines[j][m]!r}, {sines[j][m]!r}\n" for j, m in _pairs(p.degree))
    return (comments + rows).encode()


def _notes_and_rows(text: str) -> tuple[Notes, list[tuple[int, str]]]:
    notes: Notes = {}
    rows = []
    for number, line in enumerate(text.split("\n"), 1):
        line = line.replace('"', "").strip(" \t,;")  # a spreadsheet adds quotes and empty cells
        if not line.startswith("#"):
            rows += [(number, line.partition("#")[0])] * (line not in ("", "sep="))
        elif note := _NOTE.fullmatch(line[1:].strip(" \t,;")):
            key, value = note[1].lower(), " ".join(re.findall(r"[^\s;]+", note[2].lstrip(",")))
            if notes.setdefault(key, value) != value:
                raise InputError(f"line {number} gives the {key} a second time")
    return notes, rows


def _cells(line: str) -> list[str]:
    """A comma parts cells, unless that gives too many and something else parts them."""
    cells = re.split(r"\s*,\s*|\s+", line.strip())
    if ";" in line or (len(cells) > 4 and re.search(r"\s", line)):
        return re.split(r"\s*;\s*|,?\s+", line.strip())
    return cells


def _array_of_rows(rows: list[tuple[int, str]]) -> Array:
    found: dict[tuple[int, int], list[float]] = {}
    for number, line in rows:
        cells = _cells(line)
        if not (found or any(is_number(cell) for cell in cells[:2])):
            continue  # a title, or the names of the columns
        values = numbers_on_line(cells, number)
        if len(values) != 4 and (len(values) != 3 or values[1]):
            raise InputError(
                f"line {number} has {len(values)} numbers; it must have a degree, an order, and "
                "the coefficients of cosine and sine"
            )
        j, m, cosine, sine = [*values, 0.0][:4]
        if not (j.is_integer() and m.is_integer() and 0 <= m <= j):
            raise InputError(
                f"line {number} has degree {j:g} and order {m:g}; they must be whole numbers, with "
                "the order from 0 to the degree"
            )
        if sine and not m:
            raise InputError(f"line {number} has a sine of order 0; its last number must be 0")
        if (key := (int(j), int(m))) in found:
            raise InputError(f"line {number} gives degree {j:g} and order {m:g} a second time")
        found[key] = [cosine, sine]
    if not found:
        raise InputError("it has no rows of degree, order, cosine and sine")
    degree = max(found)[0]
    for j, m in _pairs(degree):
        if (j, m) not in found:
            raise InputError(f"it is cut off, or has lost the row of degree {j} and order {m}")
    array = np.zeros((2, degree + 1, degree + 1))
    array[:, *np.array([*found]).T] = np.array([*found.values()]).T
    return array


def _array_and_notes(data: bytes) -> tuple[Array, Notes] | None:
    """None if it is no array of coefficients. Its size is checked before memory is set aside."""
    stream, npy = io.BytesIO(data), np.lib.format
    try:
        old = npy.read_magic(stream) == (1, 0)
        shape, _, dtype = (npy.read_array_header_1_0 if old else npy.read_array_header_2_0)(stream)
    except Exception:  # its parser raises errors of many kinds, which the reader of points reports
        return None
    if dtype.kind not in "fiu" or len(shape) != 3 or shape != (2, max(shape[2], 1), shape[2]):
        return None
    if (end := stream.tell() + math.prod(shape) * dtype.itemsize) > len(data):
        raise InputError(f"the file is cut off: its header promises shape {shape}")
    notes, _ = _notes_and_rows(data[end:].decode("ascii", "replace"))
    return np.load(io.BytesIO(data), allow_pickle=False).astype(float), notes


def _warn(message: str) -> None:
    warnings.warn(message, PolystarWarning, stacklevel=5)


def _note(notes: Notes, key: str) -> str:
    if key not in notes:
        raise InputError(f"the note '# {key}: ...' is missing, so the file is damaged or cut off")
    return notes[key]


def _number(notes: Notes, key: str) -> float | None:
    text = notes.get(key, "none")
    return None if text.lower() == "none" else checks.real(key, to_float(text), zero=True)


def _meant(array: Array, notes: Notes) -> SpherePolynomial | Polystar:
    check_size(3, array.shape[1] - 1)
    p = SpherePolynomial.from_shtools(array)
    if "checksum" not in notes and "polystar" not in notes.get("format", ""):
        _warn(
            f"the file does not say what its coefficients mean. They are read as {_CONVENTION}; "
            "for a body, pass the polynomial to Polystar, with function='radial' or 'gauge'"
        )
        return p
    version = to_count(_note(notes, "version"), "its version")
    if files.kind_of({"format": _note(notes, "format"), "version": version}) != "coefficients":
        raise InputError(f"its format is {brief(notes['format'])}, and it holds no coefficients")
    if to_count(_note(notes, "degree"), "the degree") != p.degree:
        raise InputError(
            f"its notes give degree {notes['degree']}, and its coefficients have degree "
            f"{p.degree}; it may be cut off"
        )
    function = checks.choice("function", _note(notes, "function").lower(), (*FUNCTIONS, "none"))
    unchanged = _note(notes, "checksum").lower() == _checksum(array, notes)
    if not unchanged:
        dropped = ", so the error bound is dropped" * (function != "none")
        _warn(f"the coefficients or their notes were changed after they were exported{dropped}")
    if function == "none":
        return p
    center = np.array([to_float(word) for word in _note(notes, "center").split()])
    if len(center) != 3:
        raise InputError(f"center has {len(center)} coordinates, and must have 3")
    origin = Origin(center=center)
    if unchanged:
        bound, count = _number(notes, "error_bound"), _number(notes, "node_count")
        origin = origin._replace(
            error_bound=None if bound is None else above(bound + conversion_error(expansion_of(p))),
            node_count=None if count is None else int(count),
            error_floor=_number(notes, "error_floor"),
        )
    return body_of(PolystarShape(expansion_of(p), function, origin))


def read_export(data: bytes, kind: str, center: Any, exact: bool) -> Any:
    """What `export` wrote as coefficients, under whatever name; None for any other file."""
    if _FORMULA.search(data[:100] + b"\n" + data[-10_000:]):
        raise InputError(
            "it is a formula for another program; to load a polynomial again, save it as .json, "
            "or export it as .sh or .npy"
        )
    if data.startswith(b"\x93NUMPY"):
        found = _array_and_notes(data)
    elif kind == "sh" or b"polystar-coefficients" in data[:400].replace(b"\0", b""):
        if (text := decode(data)).lstrip().startswith(("{", "# format: polystar-table")):
            return None  # `save` wrote it
        notes, rows = _notes_and_rows(text)
        found = _array_of_rows(rows), notes
    else:
        return None
    if found and (center is not None or exact):
        option = "exact" if exact else "center"
        raise InputError(
            f"it holds a polynomial's coefficients, and no polytope; leave out {option}"
        )
    return found and _meant(*found)
