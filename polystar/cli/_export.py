"""The command that writes files for other programs."""

from __future__ import annotations

from typing import Annotated

from typer import Option

from ..errors import InputError
from ._approximations import star_of
from ._options import (
    Degree,
    Function,
    Output,
    Source,
    with_source,
)
from ._reports import about, report

Fragment = Annotated[
    bool, Option("--fragment", help="For LaTeX: a piece to input into another document.")
]


@with_source
def export(
    source: Source,
    output: Output = None,
    format: Annotated[
        str | None,
        Option(
            help="stl, obj, ply, off, sympy, python, latex, mathematica, shtools or npy; else by "
            "the name."
        ),
    ] = None,
    degree: Degree = None,
    function: Function = "radial",
    resolution: Annotated[int | None, Option(help="Bands of latitude in a curved mesh.")] = None,
    inequality: Annotated[
        bool, Option("--inequality", help="Write the body as an inequality on the whole space.")
    ] = False,
    fragment: Fragment = False,
) -> None:
    """Write a body as a mesh, or its polynomial as text or coefficients."""
    from .. import io
    from ..approximation import Samples
    from ..sphere import SpherePolynomial

    body = source.load(SpherePolynomial, Samples)
    format = format or (io.format_of(output) if output else "latex" if fragment else "sympy")
    options = {"inequality": inequality, "fragment": fragment}
    ready = format in io.MESH_KINDS or isinstance(body, SpherePolynomial)
    if degree is not None or isinstance(body, Samples) or not ready:
        body = star_of(body, degree, function)
    if output:
        io.export(body, output, format, resolution, **options)
        lines = [] if isinstance(body, SpherePolynomial) else about(body, note=False)
        report(False, {}, [*lines, ("saved to", output)])
    elif format in ("stl", "ply", "npy"):
        raise InputError(f"{format} is binary; name a file with --output")
    else:
        print(io.exported(body, format, resolution, **options).decode(), end="")
