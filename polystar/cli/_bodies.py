"""The commands that measure a body."""

from __future__ import annotations

from typing import Annotated

from typer import Option

from ..errors import InputError
from ._options import (
    AnyPlane,
    Exact,
    Json,
    Offset,
    Source,
    TimeLimit,
    Tolerance,
    numbers,
    one_number,
    with_source,
)
from ._reports import report_exact, report_extremum, report_measurement


@with_source
def slice(
    source: Source,
    smallest: Annotated[bool, Option("--smallest", help="Find the smallest slice.")] = False,
    normal: Annotated[
        str | None, Option(help="Measure the slice with this normal, like 1,1,0.")
    ] = None,
    tolerance: Tolerance = None,
    time_limit: TimeLimit = 60,
    exact: Exact = False,
    offset: Offset = None,
    any_plane: AnyPlane = False,
    json: Json = False,
) -> None:
    """Find the largest slice, with a bracket. It is central unless --any-plane is given."""
    from .. import geometry

    if normal is None and (exact or offset is not None):
        raise InputError(
            f"--{'exact' if exact else 'offset'} measures one slice; name it with --normal"
        )
    if smallest and any_plane:
        raise InputError("off the centre the smallest slice is empty; leave out --any-plane")
    if normal is None:
        body, name = source.load(), "smallest slice" if smallest else "largest slice"
        if smallest:
            best = geometry.smallest_slice(body, tolerance, time_limit)
        else:
            best = geometry.largest_slice(body, tolerance, time_limit, not any_plane)
        report_extremum(json, name, "normal", best, body, with_offset=any_plane)
        return
    if smallest or any_plane or tolerance is not None:
        raise InputError(
            "--normal measures one slice; leave out --smallest, --any-plane and --tolerance"
        )
    plane = numbers(normal, "--normal"), one_number(offset, "--offset")
    if exact:
        report_exact(
            json, "slice", (polytope := source.load_exactly()).slice_volume(*plane), polytope
        )
    else:
        report_measurement(
            json, "slice", geometry.slice_volume(body := source.load(), *plane), body
        )


@with_source
def volume(source: Source, exact: Exact = False, json: Json = False) -> None:
    """Find the volume."""
    if exact:
        report_exact(json, "volume", (polytope := source.load_exactly()).volume(), polytope)
    else:
        report_measurement(json, "volume", (body := source.load()).volume(), body)


@with_source
def width(
    source: Source,
    diameter: Annotated[bool, Option("--diameter", help="Find the greatest width.")] = False,
    tolerance: Tolerance = None,
    time_limit: TimeLimit = 60,
    exact: Exact = False,
    json: Json = False,
) -> None:
    """Find the least width, or the diameter, with a bracket."""
    from .. import geometry

    if exact and tolerance is not None:
        raise InputError("--exact has no bracket; leave out --tolerance")
    if exact:
        name, polytope = "diameter" if diameter else "width", source.load_exactly()
        report_exact(json, name, getattr(polytope, name)(), polytope)
        return
    body, search = source.load(), geometry.diameter if diameter else geometry.width
    report_extremum(json, search.__name__, "direction", search(body, tolerance, time_limit), body)
