"""The commands that approximate and measure a body."""

from __future__ import annotations

from typing import Annotated

from typer import Option

from ..errors import InputError, UndecidedError
from ._options import (
    Degree,
    Exact,
    ExactnessOrExact,
    Function,
    Json,
    Output,
    Source,
    TimeLimit,
    Tolerance,
    numbers,
    whole_or_word,
    with_source,
)
from ._reports import about, measured, report, report_exact, report_extremum, report_measurement


@with_source
def approximate(
    source: Source,
    degree: Degree = None,
    tolerance: Annotated[
        float | None, Option(help="The error bound to reach; picks the degree.")
    ] = None,
    function: Function = "radial",
    filter: Annotated[str, Option(help="optimal, or none for plain truncation.")] = "optimal",
    exactness: ExactnessOrExact = None,
    convex: Annotated[
        bool, Option("--convex", help="Make a gauge's approximation convex.")
    ] = False,
    intersection: Annotated[
        bool, Option("--intersection", help="Approximate the intersection body instead.")
    ] = False,
    checkpoint: Annotated[
        str | None, Option(metavar="FILE", help="Record samples here, and resume from them.")
    ] = None,
    output: Output = None,
    json: Json = False,
) -> None:
    """Approximate a body by a polynomial, by default of degree 30."""
    from .. import approximation, geometry, io
    from .._common.numerals import upward
    from ..io import check_json_name

    if output:
        check_json_name(output)
    body = source.load(approximation.Samples)
    options = {
        "tolerance": tolerance,
        "filter": filter,
        "exactness": whole_or_word(exactness),
        "checkpoint": checkpoint,
    }
    error = None
    if intersection and (convex or function != "radial"):
        raise InputError(
            "--intersection gives a radial function; leave out --function and --convex"
        )
    if intersection:
        star = geometry.intersection_body(body, degree, **options)  # type: ignore[arg-type]
    else:
        star = approximation.approximate(body, degree, function=function, convex=convex, **options)  # type: ignore[arg-type]
    sampled = isinstance(body, approximation.Samples)
    if not (intersection or sampled):
        error = approximation.measure_error(star, body).value
        if star.error_bound is not None and error > star.error_bound:
            raise UndecidedError(
                f"the measured error, {error:.6g}, is above the bound, {star.error_bound:.6g}; "
                "so the checkpoint is another body's, or a declaration is false"
            )
    if output:
        io.save(star, output)
    volume, original = star.volume(), None if sampled else body.volume()
    bound = star.error_bound
    cause = (
        "the body has no known Lipschitz constant" if filter == "optimal" else "no filter is used"
    )
    data = {
        "dim": star.dim,
        "degree": star.degree,
        "function": star.function,
        "intersection": intersection,
        "nodes": star.node_count,
        "center": body.center.tolist(),
        "volume": volume,
        "volume_error": volume.error,
        "volume_rigor": volume.rigor,
        "body_volume": original,
        "error_bound": bound,
        "rigor": star.rigor,
        "measured_error": error,
        "output": output,
    }
    lines = [
        (
            "degree",
            f"{star.degree}, for the {star.function} function"
            + " of the intersection body" * intersection,
        ),
        ("nodes sampled", star.node_count and f"{star.node_count:,}"),
        ("volume" + " of intersection body" * intersection, measured(volume)),
        ("volume of body", original and measured(original)),
        (
            "error bound",
            f"none (estimated): {cause}" if bound is None else f"{upward(bound, 6)} ({star.rigor})",
        ),
        ("measured error", None if error is None else f"{error:.6g}"),
        ("saved to", output),
    ]
    report(json, data, [*about(body), *lines])  # type: ignore[list-item]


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
    json: Json = False,
) -> None:
    """Find the largest central slice, with a bracket."""
    from .. import geometry

    if normal is None and exact:
        raise InputError("--exact measures one slice; name it with --normal")
    if normal is None:
        body = source.load()
        search = geometry.smallest_slice if smallest else geometry.largest_slice
        name = "smallest slice" if smallest else "largest slice"
        report_extremum(json, name, "normal", search(body, tolerance, time_limit), body)
        return
    if smallest or tolerance is not None:
        raise InputError("--normal measures one slice; leave out --smallest and --tolerance")
    direction = numbers(normal, "--normal")
    if exact:
        report_exact(
            json, "slice", (polytope := source.load_exactly()).slice_volume(direction), polytope
        )
    else:
        report_measurement(
            json, "slice", geometry.slice_volume(body := source.load(), direction), body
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
