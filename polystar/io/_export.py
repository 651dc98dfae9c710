"""Bodies, polynomials and tables in other programs' formats."""

import warnings
from typing import Any

from .._common import checks, files
from ..bodies import Body, Polystar
from ..errors import InputError, PolystarWarning
from ..sphere import SpherePolynomial
from ..tables import TABLE_SUFFIXES, Table
from ._coefficients import coefficient_bytes
from ._formulas import FORMULA_FORMATS, formula_text
from ._mesh_export import described_mesh
from ._meshes import MESH_KINDS

FORMATS = (*MESH_KINDS, *FORMULA_FORMATS, "shtools", "npy")
_BY_SUFFIX = {
    **{kind: kind for kind in FORMATS},
    **{"txt": "sympy", "py": "python", "tex": "latex", "m": "mathematica", "wl": "mathematica"},
    "sh": "shtools",
}


def exported(
    obj: Any,
    format: str,
    resolution: int | None = None,
    *,
    inequality: bool = False,
    fragment: bool = False,
) -> bytes:
    if checks.flag("inequality", inequality) and not isinstance(obj, Body):
        raise InputError(
            "only a body has an inequality; make one with Polystar(polynomial, function)"
        )
    if isinstance(obj, Table):
        return obj.render(format, fragment=fragment).encode()
    format = checks.choice("format", format, FORMATS)
    if checks.flag("fragment", fragment) and format != "latex":
        raise InputError(f"only LaTeX comes as a fragment, and the format is {format}")
    if inequality and format not in FORMULA_FORMATS:
        raise InputError(f"{format} holds no inequality; use one of: {', '.join(FORMULA_FORMATS)}")
    if format in MESH_KINDS:
        return described_mesh(obj, format, resolution)
    if isinstance(obj, Body) and not isinstance(obj, Polystar):
        raise InputError(f"{obj!r} has no polynomial to write as {format}; approximate it first")
    p, star = (obj.polynomial, obj) if isinstance(obj, Polystar) else (obj, None)
    checks.instance("what is exported", p, SpherePolynomial)
    if format in FORMULA_FORMATS:
        return formula_text(p, star, format, inequality, fragment).encode()
    return coefficient_bytes(p, star, format)


def format_of(path: files.PathLike, formats: dict[str, str] = _BY_SUFFIX) -> str:
    if (format := formats.get(files.suffix(path))) is None:
        names = ", ".join(dict.fromkeys(formats.values()))
        raise InputError(f"the name {path} shows no format; give one of: {names}")
    return format


def warn_of_export_name(path: files.PathLike) -> None:
    """For `save`, whose JSON the program that the name suggests could not read."""
    if format := _BY_SUFFIX.get(files.suffix(path)):
        warnings.warn(
            f"{path} is saved as JSON, whatever its name says; for {format}, use export",
            PolystarWarning,
            stacklevel=3,
        )


def export(
    obj: Body | SpherePolynomial | Table,
    path: files.PathLike,
    format: str | None = None,
    resolution: int | None = None,
    *,
    inequality: bool = False,
    fragment: bool = False,
) -> None:
    r"""Write a body in R^3 as a closed mesh, a polynomial as a formula or coefficients, or a table.

    `format` is by default taken from the name: .stl, .obj, .ply, .off; .txt ("sympy"), .py
    ("python"), .tex ("latex"), .m or .wl ("mathematica"); .sh ("shtools", pyshtools' text format)
    and .npy (its array). A curved body's mesh has `resolution` bands of latitude.

    Each file says what it holds and how far it can be trusted. A polynomial is meant on the unit
    sphere only; with `inequality`, the formula is that of `Polystar.to_sympy`, which holds on the
    whole space. With `fragment`, LaTeX is a piece for \input.
    """
    format = format or format_of(path, TABLE_SUFFIXES if isinstance(obj, Table) else _BY_SUFFIX)
    data = exported(obj, format, resolution, inequality=inequality, fragment=fragment)
    with files.replacing(path) as stream:
        stream.write(data)
