"""`load`, `save` and `verify`, which choose a reader or a writer for a file."""

import json
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from .._common import checks, files
from .._common.arrays import Array
from .._common.checks import brief
from .._common.files import PathLike
from .._common.text import Reader, decode, decode_numbers, json_fields, read_bytes
from ..bodies import Polytope, exact_form
from ..certificates import FORMATS, Certificate
from ..errors import InputError, InvalidCertificate
from ..tables import TABLE_SUFFIXES, Table, table_from_document, table_from_text
from . import _documents
from ._coefficients import read_export
from ._columns import note_extras
from ._export import warn_of_export_name
from ._formats import FILE_FORMATS, all_points, contents, is_polymake
from ._meshes import MESH_KINDS, mesh_of
from ._notes import noting, option
from ._plates import require_no_faces
from ._points import read_npy
from ._polytopes import Rows, exact_polytope, float_polytope
from ._surfaces import Surface

_NOT_JSON = ("ine", "ext", *MESH_KINDS, "csv", "tsv", "txt", "dat", "xyz", "npy")


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    try:
        yield
    except (InputError, InvalidCertificate) as error:
        raise type(error)(f"{path}: {error}") from None


def _json(text: str) -> Any:
    try:
        return json.loads(text, object_pairs_hook=json_fields)
    except InputError:
        raise
    except json.JSONDecodeError as error:
        if error.msg == "Extra data" and '"polystar-checkpoint"' in text[:100]:
            return json.loads(text[: error.pos])
        raise InputError(f"the file is cut off, or is not valid JSON: {error}") from None
    except (ValueError, RecursionError):
        raise InputError("the file has a number or a nesting too large for JSON") from None


def _own(text: str) -> Any:
    """The object in one of our own files; a certificate or a table only once it is proved."""
    if not text.lstrip().startswith(("{", "[")):
        return table_from_text(text)
    kind = files.kind_of(document := _json(text))
    if kind in FORMATS:
        return Certificate(document)
    if kind == "table":
        return table_from_document(document)
    return _documents.from_document(document, kind)


def _is_own(text: str) -> bool:
    return bool(re.match(r'\s*{\s*["}]', text)) or "format: polystar-" in text[:300]


def _as_stored(points: Array, _: Reader) -> tuple[Array]:
    return (points,)


def _body(found: Surface | Rows, center: Any, exact: bool) -> Any:
    if not isinstance(found, Surface):
        return (exact_polytope if exact else float_polytope)(found, center)
    if exact:
        raise InputError(
            "a mesh need not be convex, so it cannot be an exact.Polytope; leave out exact, or for "
            f"the convex hull of its vertices give {option('points')}"
        )
    return mesh_of(found, center)


def _exact_form(found: Any) -> Any:
    from .. import exact

    if not isinstance(found, (Polytope, exact.Polytope)):
        raise InputError(f"it holds {brief(found)}, and exact=True needs a polytope")
    return exact_form(found) if isinstance(found, Polytope) else found


def load(
    path: PathLike, center: Any = None, *, exact: bool = False, format: str | None = None
) -> Any:
    """A body from another program's file, or whatever `save` wrote.

    It reads the polytopes of cdd, lrs, Qhull, PORTA and polymake; meshes in OBJ, OFF, PLY and STL,
    and as tables of vertices and faces; and tables of points, whose convex hull is taken. The
    name's ending and the text give the format. Where they leave a doubt, `format` is one of "cdd",
    "porta", "polymake", "qhull-points", "qhull-halfspaces", "obj", "off", "ply", "stl", "plates",
    "points" (each column is a coordinate) and "xyz" (the first three are).

    `center` is the point that becomes the origin, or "auto" for the deepest one. With `exact`,
    the file must hold a polytope, which comes as an `exact.Polytope` with the numbers as written.

    >>> load("examples/house.ine")
    Polytope(dim=3, 10 vertices, 7 facets)
    >>> load("examples/house.ine", exact=True).volume()
    12
    """
    file, exact = files.as_path(path), checks.flag("exact", exact)
    if format is not None:
        checks.choice("format", format, FILE_FORMATS)
    with _naming(file), noting(file):
        data, kind = read_bytes(file), files.suffix(file)
        if format is None and (found := read_export(data, kind, center, exact)) is not None:
            return found
        if kind == "npy":
            if format not in (None, "points", "xyz"):
                raise InputError(f'a .npy file holds points, and not the format "{format}"')
            points = read_npy(data)[:, : 3 if format == "xyz" else None]
            if format is None:
                require_no_faces(points.astype(float))
                note_extras(points)
            return _body(partial(_as_stored, points), center, exact)
        if format or kind in MESH_KINDS or data.startswith(b"ply"):
            return _body(contents(data, kind, format), center, exact)
        text = decode_numbers(data)
        if (kind == "json" or _is_own(text)) and is_polymake(text):
            return _body(contents(data, kind, "polymake"), center, exact)
        if kind == "json" or _is_own(text):
            if center is not None:
                if text.lstrip().startswith(("{", "[")):
                    files.kind_of(_json(text))  # which refuses another program's JSON as that
                raise InputError(
                    "a file of polystar's own has its centre already; leave out center"
                )
            found = _own(text) if _is_own(text) else files.kind_of(_json(text))
            return _exact_form(found) if exact else found
        return _body(contents(data, kind, None), center, exact)


def load_points(path: PathLike, weighted: bool = False) -> Array:
    """All the points in a file, and not their hull. If `weighted`, each is followed by a weight."""
    with _naming(file := files.as_path(path)), noting(file):
        data, kind = read_bytes(file), files.suffix(file)
        rows = read_npy(data) if kind == "npy" else all_points(data, kind, weighted)
        return checks.floats("its points", rows, 2)


def check_json_name(path: PathLike) -> None:
    if (kind := files.suffix(path)) in _NOT_JSON:
        raise InputError(
            f"this is saved as JSON, so the name cannot end in .{kind}; for others, use export"
        )


def save(obj: Any, path: PathLike) -> None:
    """Write an object as JSON that `load` reads back exactly.

    It may be a Polystar, SpherePolynomial, Samples, Rule, Polytope, exact.Polytope, Mesh,
    Spectrahedron, Certificate or Table. A Table is written as CSV, LaTeX or text if the name ends
    in .csv, .tex or .txt. The old file stays whole until the new one is complete.
    """
    if isinstance(obj, Table):
        text = obj.render(TABLE_SUFFIXES.get(files.suffix(path), "json"))
    else:
        check_json_name(path)
        warn_of_export_name(path)
        document = obj.to_dict() if isinstance(obj, Certificate) else _documents.to_document(obj)
        lines = (
            f" {json.dumps(key)}: {json.dumps(value, allow_nan=False)}"
            for key, value in document.items()
        )
        text = "{\n" + ",\n".join(lines) + "\n}\n"
    with files.replacing(path) as stream:
        stream.write(text.encode())


def verify(certificate: Certificate | Table | PathLike | dict[str, Any]) -> str:
    """Check a certificate, or prove a table again, and return the statement that it proves.

    It may be an object, a file or a file's parsed JSON. If anything is wrong,
    `InvalidCertificate` names the entry.

    >>> import polystar as ps
    >>> verify(ps.table("radon", dim=3, degree=range(5)))
    'All 5 entries are proved, of the table: polystar table radon --dim 3 --degree 0:4'
    """
    if isinstance(certificate, (Certificate, Table)):
        certificate = certificate.to_dict()
    if isinstance(certificate, dict):
        is_table = files.kind_of(certificate) == "table"
        proved = table_from_document(certificate) if is_table else Certificate(certificate)
    elif not isinstance(certificate, (str, os.PathLike)):
        raise InputError(f"{brief(certificate)} is not a Certificate, a Table or the path of one")
    else:
        with _naming(file := files.as_path(certificate)):
            proved = _own(decode(read_bytes(file)))
    if not isinstance(proved, (Certificate, Table)):
        raise InputError(f"{certificate} holds {brief(proved)}, and no certificate or table")
    return proved.claim
