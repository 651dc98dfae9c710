"""Bodies and polynomials in other programs' formats."""

import io
from typing import Any

import numpy as np

from .._common import checks, files
from .._common.limits import Limit
from .._shapes import surface_of
from ..bodies import Body, Polystar, shape_of
from ..errors import InputError
from ..sphere import SpherePolynomial
from ._meshes import MESH_KINDS, mesh_bytes

FORMATS = (*MESH_KINDS, "sympy", "latex", "mathematica", "shtools", "npy")
_BY_SUFFIX = {
    **{kind: kind for kind in FORMATS},
    **{"txt": "sympy", "py": "sympy", "tex": "latex", "m": "mathematica", "wl": "mathematica"},
    "sh": "shtools",
}


def _mesh(obj: Any, kind: str, resolution: int | None) -> bytes:
    body = checks.instance("what is exported as a mesh", obj, Body)
    if body.dim != 3:
        raise InputError(f"the body has dim {body.dim}; a mesh file needs dim 3")
    if resolution is None:
        resolution = min(max(4 * body.degree if isinstance(body, Polystar) else 0, 160), 720)
    resolution = checks.integer("resolution", resolution, 2)
    Limit.ROWS.check(4 * resolution**2, "the mesh", "Lower the resolution")
    return mesh_bytes(*surface_of(shape_of(body), resolution), kind)


def _shtools(p: SpherePolynomial, kind: str) -> bytes:
    array = p.to_shtools()
    if kind == "npy":
        np.save(stream := io.BytesIO(), array)
        return stream.getvalue()
    cosines, sines = array.tolist()
    pairs = ((j, m) for j in range(p.degree + 1) for m in range(j + 1))
    return "".join(f"{j}, {m}, {cosines[j][m]!r}, {sines[j][m]!r}\n" for j, m in pairs).encode()


def exported(obj: Any, format: str, resolution: int | None = None) -> bytes:
    format = checks.choice("format", format, FORMATS)
    if format in MESH_KINDS:
        return _mesh(obj, format, resolution)
    if isinstance(obj, Body) and not isinstance(obj, Polystar):
        raise InputError(f"{obj!r} has no polynomial to write as {format}; approximate it first")
    p = obj.polynomial if isinstance(obj, Polystar) else obj
    checks.instance("what is exported", p, SpherePolynomial)
    return (
        _shtools(p, format) if format in ("shtools", "npy") else f"{p.to_text(format)}\n".encode()
    )


def format_of(path: files.PathLike) -> str:
    if (format := _BY_SUFFIX.get(files.suffix(path))) is None:
        raise InputError(f"the name {path} shows no format; give one of: {', '.join(FORMATS)}")
    return format


def export(
    obj: Body | SpherePolynomial,
    path: files.PathLike,
    format: str | None = None,
    resolution: int | None = None,
) -> None:
    """Write a body in R^3 as a closed mesh, or a polynomial as text or coefficients.

    `format` is by default taken from the name: .stl, .obj, .ply, .off; .txt or .py ("sympy"), .tex
    ("latex"), .m or .wl ("mathematica"); .sh ("shtools", pyshtools' text format) and .npy (its
    array). A curved body's mesh has `resolution` bands of latitude.
    """
    data = exported(obj, format or format_of(path), resolution)
    with files.replacing(path) as stream:
        stream.write(data)
