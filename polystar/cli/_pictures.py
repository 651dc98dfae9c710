"""The command that draws pictures."""

from __future__ import annotations

from typing import Annotated, Any

from typer import Option

from ..errors import InputError
from ._approximations import star_of
from ._options import (
    AnyPlane,
    Degree,
    Function,
    Offset,
    Source,
    numbers,
    one_number,
    with_source,
)
from ._reports import about, report

_PICTURES = ("body", "intersection", "section", "error", "convergence", "spectrum", "filter")


def _draw_shape(
    shape: Any, kind: str, cut: str | None, plane: str | None, offset: str | None, any_plane: bool
) -> Any:
    from .. import geometry, plot

    flat = kind == "section" or plane is not None or shape.dim != 3
    ax = plot.offscreen("rectilinear" if flat else "3d")
    if cut is None:
        vectors = None if plane is None else [numbers(part, "--plane") for part in plane.split(";")]
        return plot.section(shape, vectors, ax) if flat else plot.body(shape, ax)
    if plane is not None or (flat and shape.dim > 2):
        raise InputError("--slice is drawn on a whole body in dim 2 or 3, and not on a section")
    if cut == "largest":
        return plot.slice(shape, geometry.largest_slice(shape, 1e-2, 10, not any_plane), ax)
    if cut == "smallest":
        return plot.slice(shape, geometry.smallest_slice(shape, 1e-2, 10), ax)
    return plot.slice(
        shape, numbers(cut, "--slice"), ax, offset=float(one_number(offset, "--offset"))
    )


@with_source
def plot(
    source: Source,
    output: Annotated[
        str, Option("--output", "-o", metavar="FILE", help="The .png, .svg or .pdf file to write.")
    ],
    kind: Annotated[str, Option(help=f"One of: {', '.join(_PICTURES)}.")] = "body",
    degree: Degree = None,
    function: Function = "radial",
    slice: Annotated[
        str | None, Option(help="Draw a slice: largest, smallest, or a normal like 1,1,0.")
    ] = None,
    plane: Annotated[
        str | None, Option(help='Two vectors that span a section, like "1,0,0,0;0,1,1,1".')
    ] = None,
    offset: Offset = None,
    any_plane: AnyPlane = False,
) -> None:
    """Draw a body or, with --degree, its approximation."""
    from .. import geometry
    from .. import plot as draw
    from .._common import checks
    from ..approximation import Samples, approximate
    from ..bodies import Polystar

    draw.picture_format(output)
    if (any_plane and slice != "largest") or (offset and slice in (None, "largest", "smallest")):
        raise InputError("--any-plane goes with --slice largest, and --offset with a normal")
    kind, body = checks.choice("--kind", kind, _PICTURES), source.load(Samples)
    if kind in ("error", "convergence") and isinstance(body, Samples):
        raise InputError(f"--kind {kind} needs the body itself, and not samples of it")
    if kind == "error" and degree is None and isinstance(body, Polystar):
        raise InputError("--kind error needs the body that was approximated, and --degree")
    lines = about(body)
    if kind in ("body", "intersection", "section"):
        if kind == "intersection":
            body = geometry.intersection_body(body, degree)
        elif degree is not None or isinstance(body, Samples):
            body = approximate(body, degree, function=function)
        ax = _draw_shape(body, kind, slice, plane, offset, any_plane)
    elif slice or plane:
        raise InputError(f"--slice and --plane do not apply to --kind {kind}; leave them out")
    elif kind == "error":
        ax = draw.error_map(approximate(body, degree, function=function), body, draw.offscreen())
    elif kind == "convergence":
        degrees = None if degree is None else sorted({max(degree >> k, 2) for k in range(7)})
        ax = draw.convergence(body, degrees, draw.offscreen(), function=function)
    elif kind == "spectrum":
        ax = draw.spectrum(star_of(body, degree, function), draw.offscreen())
    else:
        ax = draw.filter(body.dim, 30 if degree is None else degree, draw.offscreen())
    draw.write_picture(ax, output)
    report(False, {}, [*lines, ("saved to", output)])
