"""polymake's polytopes, in its JSON and in its older plain text.

A row is homogeneous: (1, x) is a point, (0, x) a ray, and (b, a) says that b + a·x >= 0.
"""

import json
import re
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from .._common.arrays import Array
from .._common.checks import brief
from .._common.limits import Limit
from .._common.rounding import BeyondFloats
from .._common.text import (
    Reader,
    is_whole,
    json_fields,
    numbers_in,
    to_float,
    to_fraction,
    word_lines,
)
from ..errors import InputError
from ._polytopes import Matrix, as_read, from_constraints, from_generators

MARK = re.compile(
    r'"_type"\s*:\s*"(polytope::|Polytope)|"_ns"\s*:\s*{\s*"(polymake|Oscar)"'
    r"|\A\s*(#.*\s*)*+(_application|_version|_type|FACETS\s*\n|INEQUALITIES\s*\n)|<object[^>]*Polytope"
)
# Each description, with the properties that hold its lines or equations.
_POINTS = {"VERTICES": ["LINEALITY_SPACE"], "POINTS": ["INPUT_LINEALITY", "LINEALITY_SPACE"]}
_CONSTRAINTS = {"FACETS": ["AFFINE_HULL", "LINEAR_SPAN"], "INEQUALITIES": ["EQUATIONS"]}
_TYPE = re.compile(
    r"(polytope::)?(Rational|Float|Lattice)?(Polytope|PointConfiguration)"
    r"(<(Rational|Float|QuadraticExtension(<Rational>)?)>)?"
)


def _from_plain_text(text: str) -> dict[str, Any]:
    document: dict[str, Any] = {"_type": "Polytope"}
    rows: list[Any] = []
    for number, words in word_lines(text):
        if words[0].startswith("_"):
            document[words[0]] = "".join(words[1:])
        elif len(words) == 1 and re.fullmatch("!?[A-Z][A-Z_0-9.]+", words[0]):
            rows = document.setdefault(words[0], [])
        elif not any(name.isupper() for name in document):
            raise InputError(f"line {number} stands under no property, such as POINTS")
        elif sparse := re.fullmatch(r"\(([0-9]+)\)((?: \([0-9]+ [^ ()]+\))*)", " ".join(words)):
            rows.append({"_dim": sparse[1], **dict(re.findall(r"\((\S+) (\S+)\)", sparse[2]))})
        else:
            rows.append(words)
    return document


def _document(text: str) -> dict[str, Any]:
    """Numbers stay as the text that they were."""
    if text.lstrip().startswith("<"):
        raise InputError("this is polymake's old XML; load and save it in polymake 4, for JSON")
    if not text.lstrip().startswith(("{", "[")) and '"_type"' not in text:
        document = _from_plain_text(text)
    else:
        try:
            document = json.loads(
                text,
                parse_float=str,
                parse_int=str,
                parse_constant=str,
                object_pairs_hook=json_fields,
            )
        except (json.JSONDecodeError, RecursionError) as error:
            raise InputError(f"the file is cut off, or is not valid JSON: {error}") from None
    if isinstance(document, dict) and isinstance(document.get("data"), dict):
        document = document["data"]  # as OSCAR wraps it
    kind = document.get("_type") if isinstance(document, dict) else None
    if not (isinstance(kind, str) and _TYPE.fullmatch(kind.replace(" ", ""))):
        raise InputError(
            f"polymake's _type is {brief(kind)}; it must be a Polytope over Rational, Float or "
            "QuadraticExtension"
        )
    return document


def _rows(document: dict[str, Any], name: str) -> list[list[Any]]:
    """A sparse row maps columns to entries, and a last item may give the number of columns."""
    rows = document.get(name) or []
    if not isinstance(rows, list):
        raise InputError(f"{name} is {brief(rows)}; it must be a list of rows")
    columns = document.get("CONE_AMBIENT_DIM")
    if rows and isinstance(rows[-1], dict) and list(rows[-1]) == ["cols"]:
        rows, columns = rows[:-1], rows[-1]["cols"]
    dense = []
    for k, row in enumerate(rows):
        if isinstance(row, dict):
            if not is_whole(width := str(row.get("_dim", columns)).removesuffix(".0")):
                raise InputError(f"row {k} of {name} is sparse, and nothing gives its length")
            Limit.DIM.check(int(width) - 1, "the polytope")
            if wild := set(row) - {"_dim", *(keys := [str(i) for i in range(int(width))])}:
                raise InputError(f"row {k} of {name} has no column {brief(min(wild))}")
            row = [row.get(key, "0") for key in keys]
        if not isinstance(row, list) or len(row) < 3:
            raise InputError(f"row {k} of {name} must be dim + 1 numbers, with dim >= 2")
        dense.append(row)
    return dense


def _entry(value: Any) -> Any:
    """A rational; or a + b √r, which polymake writes as [a, b, r] or a+brr."""
    if isinstance(value, str):
        if not (root := re.fullmatch(r"([+-]?[0-9/]++)?([+-][0-9/]+)r([0-9/]+)", value)):
            return to_fraction(value.replace(",", "."))
        value = [root[1] or "0", root[2], root[3]]
    if not (isinstance(value, list) and len(value) == 3 and all(isinstance(x, str) for x in value)):
        raise InputError(f"{brief(value)} is not a number")
    a, b, r = map(to_fraction, value)
    if not (b and r):
        return a
    if r < 0 or max(r.numerator, r.denominator) > 10**18:
        raise InputError(f"the root in {brief(value)} must be of a number from 0 to 1e18")
    import sympy

    return sympy.Rational(a) + sympy.Rational(b) * sympy.sqrt(sympy.Rational(r))


def _matrix(name: str, rows: list[list[Any]], read: Reader) -> Array:
    for k, row in enumerate(rows):
        if len(row) != len(rows[0]):
            raise InputError(
                f"row {k} of {name} has {len(row)} entries, and row 0 has {len(rows[0])}"
            )
    Limit.DIM.check(len(rows[0]) - 1, "the polytope")
    if read is to_float and all(isinstance(x, str) for row in rows for x in row):
        with suppress(InputError):
            return numbers_in(list(enumerate(rows))).reshape(len(rows), -1)
    entries = []
    for k, row in enumerate(rows):
        try:
            entries.append([_entry(x) for x in row])
        except InputError as error:
            raise type(error)(f"row {k} of {name}: {error}") from None
    return as_read(np.array(entries, object), read)


def _description(
    document: dict[str, Any], names: dict[str, list[str]]
) -> tuple[Matrix, range] | None:
    """The first that the file has, with its lines or equations as the last rows."""
    for name, others in names.items():
        if rows := _rows(document, name):
            more = [row for other in others for row in _rows(document, other)]
            return partial(_matrix, name, rows + more), range(len(rows), len(rows) + len(more))
    return None


def _check_agreement(points: Array, constraints: Array) -> None:
    """On a sample: polymake trusts both descriptions, and a file that was edited may have two."""
    points, constraints = (rows[:: len(rows) // 2000 + 1] for rows in (points, constraints))
    if points.shape[1] == constraints.shape[1]:
        points, constraints = (
            rows / (np.abs(rows).max(axis=1, keepdims=True) + 1e-300)
            for rows in (points, constraints)
        )
        if (points @ constraints.T).min() >= -1e-6:
            return
    raise InputError("its points do not satisfy its inequalities; keep just one of the two")


def read_polymake(text: str, read: Reader) -> tuple[Array, ...]:
    document = _document(text)
    points, constraints = _description(document, _POINTS), _description(document, _CONSTRAINTS)
    if points and constraints:
        with suppress(BeyondFloats):
            _check_agreement(points[0](to_float), constraints[0](to_float))
    if points:
        return from_generators(points[0], read, points[1], first=0)
    if constraints:
        return from_constraints(constraints[0], read, constraints[1])
    raise InputError(f"the polytope is empty, or has none of {', '.join(_POINTS | _CONSTRAINTS)}")
