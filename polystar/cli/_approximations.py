"""The commands that make a polystar body."""

from __future__ import annotations

from dataclasses import replace
from typing import Annotated, Any

from typer import Argument, Option

from .._common.intervals import bracket_text
from .._common.numerals import downward, upward
from ..errors import InputError, UndecidedError
from ._options import (
    Center,
    Degree,
    ExactnessOrExact,
    Function,
    Json,
    Output,
    Source,
    TimeLimit,
    numbers,
    same_file,
    whole_or_word,
    with_source,
)
from ._reports import about, report


def star_of(body: Any, degree: int | None, function: str) -> Any:
    """The body itself if it is a polystar body and no degree is given, else its approximation."""
    from ..approximation import approximate

    return (
        body
        if degree is None and hasattr(body, "polynomial")
        else approximate(body, degree, function=function)
    )


def _measured_error(star: Any, body: Any) -> Any:
    from ..approximation import quick_bracket

    error = quick_bracket(star, body)
    if star.error_bound is not None and error.lower > star.error_bound:
        raise UndecidedError(
            f"the measured error, {error.value:.6g}, is above the bound, {star.error_bound:.6g}; "
            "so the checkpoint is another body's, or a declaration is false"
        )
    if error.rigor != "estimated" and star.error_bound is not None:
        return replace(error, upper=min(error.upper, max(star.error_bound, error.value)))
    return error


@with_source
def approximate(
    source: Source,
    degree: Degree = None,
    tolerance: Annotated[
        float | None, Option(help="The error bound to reach; picks the degree.")
    ] = None,
    best: Annotated[
        bool, Option("--best", help="Seek the least error, in place of the paper's algorithm.")
    ] = False,
    time_limit: Annotated[
        float | None, Option(help="Seconds that --best may take; by default 60.")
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

    if output:
        io.check_json_name(output)
    if best and (filter != "optimal" or exactness or convex or intersection or checkpoint):
        raise InputError(
            "--best chooses its own points and filter; leave out --filter, --exactness, --convex, "
            "--intersection and --checkpoint"
        )
    if time_limit is not None and not best:
        raise InputError("--time-limit applies only to --best; leave it out")
    body = source.load() if best else source.load(approximation.Samples)
    options = {
        "tolerance": tolerance,
        "filter": filter,
        "exactness": whole_or_word(exactness),
        "checkpoint": checkpoint,
    }
    if intersection and (convex or function != "radial"):
        raise InputError(
            "--intersection gives a radial function; leave out --function and --convex"
        )
    if best:
        seconds = 60 if time_limit is None else time_limit
        star = approximation.best_approximation(body, degree, tolerance, function, seconds)
    elif intersection:
        star = geometry.intersection_body(body, degree, **options)  # type: ignore[arg-type]
    else:
        star = approximation.approximate(body, degree, function=function, convex=convex, **options)  # type: ignore[arg-type]
    sampled = isinstance(body, approximation.Samples)
    error = None if intersection or sampled else _measured_error(star, body)
    bracketed = error is not None and error.rigor != "estimated"
    if output:
        io.save(star, output)
    volume, original = star.volume(), None if sampled else body.volume()
    bound, floor = star.error_bound, star.error_floor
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
        "error_floor": floor,
        "measured_error": error and error.value,
        "measured_bracket": [error.lower, error.upper] if error and bracketed else None,
        "output": output,
    }
    lines = [
        (
            "degree",
            f"{star.degree}, for the {star.function} function"
            + " of the intersection body" * intersection,
        ),
        ("nodes sampled", star.node_count and f"{star.node_count:,}"),
        ("volume" + " of intersection body" * intersection, volume.to_text()),
        ("volume of body", original and original.to_text()),
        (
            "error bound",
            f"none (estimated): {cause}" if bound is None else f"{upward(bound, 6)} ({star.rigor})",
        ),
        ("error floor", floor and f"{downward(floor, 6)} (no polynomial of this degree errs less)"),
        ("measured error", error and f"{error:.6g}"),
        ("true error in", bracketed and "[{}, {}] (bounded)".format(*bracket_text(error))),
        ("saved to", output),
    ]
    report(json, data, [*about(body), *lines])  # type: ignore[list-item]


@with_source
def sandwich(
    source: Source,
    degree: Annotated[int, Option("--degree", "-d", help="The polynomial's degree.")] = 20,
    function: Function = "radial",
    time_limit: TimeLimit = 60,
    output: Annotated[
        str | None, Option("--output", "--inner", "-o", metavar="FILE", help="Save the inner body.")
    ] = None,
    outer: Annotated[str | None, Option(metavar="FILE", help="Save the outer body.")] = None,
    json: Json = False,
) -> None:
    """Find a polynomial body inside a body, and a multiple of it outside."""
    from .. import approximation, io

    source.protect(outer, None)
    if output and outer and same_file(output, outer):
        raise InputError(f"the inner and the outer body would both go to {outer}; name two files")
    for path in filter(None, (output, outer)):
        io.check_json_name(path)
    found = approximation.sandwich(body := source.load(), degree, function, time_limit=time_limit)
    for star, name in zip(found[:2], (output, outer)):
        if name:
            io.save(star, name)
    volumes = found.inner.volume(), found.outer.volume()
    data = {
        "dim": body.dim,
        "degree": degree,
        "function": function,
        "center": body.center.tolist(),
        "scale": found.scale,
        "rigor": found.inner.rigor,
        "inner_volume": volumes[0],
        "outer_volume": volumes[1],
        "inner": output,
        "outer": outer,
    }
    lines = [
        ("degree", f"{degree}, for the {function} function"),
        ("scale", f"{upward(found.scale, 9)} ({found.inner.rigor})"),
        ("inner volume", volumes[0].to_text()),
        ("outer volume", volumes[1].to_text()),
        ("inner saved to", output),
        ("outer saved to", outer),
    ]
    report(json, data, [*about(body), *lines])


def fit(
    points: Annotated[str, Argument(help="A table of boundary points, one in each row.")],
    degree: Annotated[
        int | None, Option("--degree", "-d", help="By default chosen by cross-validation.")
    ] = None,
    weighted: Annotated[
        bool, Option("--weighted", help="The last column, or one headed weight, holds weights.")
    ] = False,
    center: Center = None,
    output: Output = None,
    json: Json = False,
) -> None:
    """Fit a polynomial body to measured points of a boundary."""
    import numpy as np

    from .. import approximation, io

    Source(points).protect(output, None)
    if output:
        io.check_json_name(output)
    table = io.load_points(points, weighted)
    rows, weights = (table[:, :-1], table[:, -1]) if weighted else (table, None)
    if weights is not None and (weights < 0).any():
        raise InputError(
            f"--weighted takes the last column for weights, and it holds {weights.min():g}; put "
            "nonnegative weights last, or leave out --weighted"
        )
    origin = np.zeros(dim := rows.shape[1])
    if center is not None:
        auto = center.lower() == "auto"
        origin = rows.mean(axis=0) if auto else np.array(numbers(center, "--center"), float)
    if len(origin) != dim:
        raise InputError(f"--center has {len(origin)} coordinates, and the points have {dim}")
    try:
        star = approximation.fitted(rows := rows - origin, degree, weights, origin, None)
    except InputError as error:
        # Coordinates that lie far from the origin are positive in other columns too.
        if weighted or dim < 3 or table[:, -1].min() < 0 or table[:, :-1].min() >= 0:
            raise
        raise InputError(f"{error}. If the last column holds weights, add --weighted") from None
    if output:
        io.save(star, output)
    used = rows if weights is None else rows[weights > 0]
    misses = np.linalg.norm(used, axis=1) * (star.radial(used) - 1)
    typical, largest = float(np.sqrt(np.mean(misses**2))), float(np.abs(misses).max())
    data = {
        "dim": dim,
        "degree": star.degree,
        "points": len(used),
        "center": origin.tolist(),
        "rms_residual": typical,
        "largest_residual": largest,
        "volume": (volume := star.volume()),
        "rigor": star.rigor,
        "output": output,
    }
    lines = [
        ("points", f"{len(used):,}"),
        ("degree", f"{star.degree}" + ", chosen by cross-validation" * (degree is None)),
        ("residuals", f"{typical:.3g} in the root mean square, {largest:.3g} at most"),
        ("volume", f"{volume:.6g} ({star.rigor})"),
        ("saved to", output),
    ]
    report(json, data, [*about(star), *lines])
