"""The command that draws pictures."""

from __future__ import annotations

import math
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

_SHAPES = ("body", "intersection", "section", "sandwich")
_PICTURES = (*_SHAPES, "error", "convergence", "spectrum", "filter")
_DPI = range(20, 2401)


def _angles(view: str) -> list[float]:
    angles = numbers(view, "--view")
    if len(angles) != 2 or abs(angles[0]) > 90:
        raise InputError(
            f"--view is {view}; it must be an elevation from -90 to 90 and an azimuth, in degrees, "
            "like 20,-60"
        )
    return [float(angles[0]), float(angles[1] % 360)]


def _turn(ax: Any, elevation: float, azimuth: float) -> None:
    ax.view_init(elevation, azimuth)
    up, around = math.radians(elevation), math.radians(azimuth)
    sight = math.cos(up) * math.cos(around), math.cos(up) * math.sin(around), math.sin(up)
    for axis, cosine in zip((ax.xaxis, ax.yaxis, ax.zaxis), sight):
        if abs(cosine) > 0.97:  # seen from its end, an axis has no room for labels
            axis.set(ticks=[], label_text="")


def _draw_bodies(bodies: dict[str | None, Any], flat: bool, plane: str | None) -> Any:
    """The keys are the labels."""
    from .. import plot

    ax = plot.offscreen("rectilinear" if flat else "3d")
    vectors = None if plane is None else [numbers(part, "--plane") for part in plane.split(";")]
    for label, body in bodies.items():
        if flat:
            plot.section(body, vectors, ax, label=label)
        else:
            plot.body(body, ax, label=label)
    return ax


def _draw_slice(body: Any, ax: Any, cut: str, offset: str | None, any_plane: bool) -> None:
    from .. import geometry, plot

    if cut == "largest":
        plot.slice(body, geometry.largest_slice(body, 1e-2, 10, not any_plane), ax)
    elif cut == "smallest":
        plot.slice(body, geometry.smallest_slice(body, 1e-2, 10), ax)
    else:
        plot.slice(body, numbers(cut, "--slice"), ax, offset=float(one_number(offset, "--offset")))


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
    view: Annotated[
        str | None, Option(help="A solid's elevation and azimuth in degrees, like 20,-60.")
    ] = None,
    dpi: Annotated[
        int, Option(help="Dots per inch. A solid in a PDF or an SVG gets at least 300.")
    ] = 300,
) -> None:
    """Draw a body or, with --degree, its approximation."""
    from .. import geometry
    from .. import plot as draw
    from .._common import checks
    from .._common.numerals import upward
    from ..approximation import Samples, approximate, sandwich
    from ..bodies import Polystar

    draw.picture_format(output)
    if (any_plane and slice != "largest") or (offset and slice in (None, "largest", "smallest")):
        raise InputError("--any-plane goes with --slice largest, and --offset with a normal")
    if dpi not in _DPI:
        raise InputError(f"--dpi is {dpi}; it must be from {_DPI[0]} to {_DPI[-1]}")
    angles = None if view is None else _angles(view)
    kind, body = checks.choice("--kind", kind, _PICTURES), source.load(Samples)
    if kind in ("error", "convergence", "sandwich") and isinstance(body, Samples):
        raise InputError(f"--kind {kind} needs the body itself, and not samples of it")
    if kind == "error" and degree is None and isinstance(body, Polystar):
        raise InputError("--kind error needs the body that was approximated, and --degree")
    flat = kind not in _SHAPES or kind == "section" or plane is not None or body.dim != 3
    if angles and flat:
        raise InputError("--view applies to a solid in dim 3, and this picture is flat")
    lines = about(body)
    if kind in _SHAPES:
        if slice is not None and (plane is not None or (flat and body.dim > 2)):
            raise InputError("--slice is drawn on a whole body in dim 2 or 3, and not on a section")
        if kind == "intersection":
            body = geometry.intersection_body(body, degree)
        elif kind != "sandwich" and (degree is not None or isinstance(body, Samples)):
            body = approximate(body, degree, function=function)
        bodies: dict[str | None, Any] = {None: body}
        if kind == "sandwich":
            inner, outer, scale = sandwich(body, 20 if degree is None else degree, function)
            bodies = {"inner": inner, "body": body, "outer": outer}
            lines.append(("scale", f"{upward(scale, 9)} ({inner.rigor})"))
        ax = _draw_bodies(bodies, flat, plane)
        if slice is not None:
            _draw_slice(body, ax, slice, offset, any_plane)
        if angles:
            _turn(ax, *angles)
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
    draw.write_picture(ax, output, dpi)
    report(False, {}, [*lines, ("saved to", output)])
