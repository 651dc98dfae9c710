"""`load`, `save` and `verify`, which choose a reader or a writer for a file."""

import json
import os
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from .._common import checks, files
from .._common.arrays import Array
from .._common.checks import brief
from .._common.files import PathLike
from .._common.text import Reader, decode, read_bytes, to_float
from ..bodies import Polytope, exact_form
from ..certificates import FORMATS, Certificate
from ..errors import InputError, InvalidCertificate
from ..tables import TABLE_SUFFIXES, Table, table_from_document, table_from_text
from . import _documents
from ._cdd import read_cdd
from ._coefficients import read_export
from ._export import warn_of_export_name
from ._meshes import MESH_KINDS, read_mesh
from ._points import read_npy, read_points
from ._polytopes import exact_polytope, float_polytope

_CDD, _POINTS = ("ine", "ext"), ("csv", "tsv", "txt", "dat", "xyz")
SUFFIXES = (*_CDD, *MESH_KINDS, *_POINTS, "npy", "json")


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    try:
        yield
    except (InputError, InvalidCertificate) as error:
        raise type(error)(f"{path}: {error}") from None


def _fields(items: list[tuple[str, Any]]) -> dict[str, Any]:
    """A reader of the file may see the first of two values, and JSON would take the last."""
    if len(fields := dict(items)) < len(items):
        ((name, _),) = Counter(name for name, _ in items).most_common(1)
        raise InputError(f"the field {brief(name)} occurs twice")
    return fields


def _json(text: str) -> Any:
    try:
        return json.loads(text, object_pairs_hook=_fields)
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


def _as_written(text: str, read: Reader) -> tuple[Array]:
    return (read_points(text, read),)


def _exact_form(found: Any) -> Any:
    from .. import exact

    if not isinstance(found, (Polytope, exact.Polytope)):
        raise InputError(f"it holds {brief(found)}, and exact=True needs a polytope")
    return exact_form(found) if isinstance(found, Polytope) else found


def load(path: PathLike, center: Any = None, *, exact: bool = False) -> Any:
    """A body from another program's file, or whatever `save` wrote.

    The name's ending gives the format: .ine and .ext (cdd, lrs); .obj, .stl, .off and .ply
    (meshes); .csv, .tsv, .txt, .dat, .xyz and .npy (a polytope's vertices); .json (our own).
    `center` is the point that becomes the origin, or "auto" for the deepest one. With `exact`,
    the file must hold a polytope, which comes as an `exact.Polytope` with the numbers as written.

    >>> load("examples/house.ine")
    Polytope(dim=3, 10 vertices, 7 facets)
    >>> load("examples/house.ine", exact=True).volume()
    12
    """
    file, polytope = (
        files.as_path(path),
        exact_polytope if checks.flag("exact", exact) else float_polytope,
    )
    with _naming(file):
        data, kind = read_bytes(file), files.suffix(file)
        if (found := read_export(data, kind, center, exact)) is not None:
            return found
        if kind in MESH_KINDS and exact:
            raise InputError(
                "a mesh need not be convex, so it cannot be an exact.Polytope; leave out exact"
            )
        if kind in MESH_KINDS:
            return read_mesh(data, kind, center)
        if kind == "npy":
            return polytope(partial(_as_stored, read_npy(data)), center)
        text = decode(data)
        if kind == "json" or _is_own(text):
            if center is not None:
                raise InputError(
                    "a file of polystar's own has its centre already; leave out center"
                )
            found = _own(text) if _is_own(text) else files.kind_of(_json(text))
            return _exact_form(found) if exact else found
        if kind in _CDD or re.search(r"^[ \t]*begin[ \t]*$", text, re.MULTILINE):
            return polytope(partial(read_cdd, text), center)
        if kind in _POINTS:
            return polytope(partial(_as_written, text), center)
        raise InputError(f"its format is unknown; the name must end in .{', .'.join(SUFFIXES)}")


def load_points(path: PathLike) -> Array:
    """The rows of a table of points, all of them, and not their hull."""
    with _naming(file := files.as_path(path)):
        data, kind = read_bytes(file), files.suffix(file)
        if kind not in (*_POINTS, "npy"):
            raise InputError(f"a table of points must end in .{', .'.join(_POINTS)} or .npy")
        rows = read_npy(data) if kind == "npy" else read_points(decode(data), to_float)
        return checks.floats("its points", rows, 2)


def check_json_name(path: PathLike) -> None:
    if (kind := files.suffix(path)) in SUFFIXES and kind != "json":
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
