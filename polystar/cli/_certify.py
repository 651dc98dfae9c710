"""The command that writes a certificate."""

from __future__ import annotations

import os
import re
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from ..errors import InputError
from ._claims import claim_lines
from ._options import (
    Degree,
    Exactness,
    Function,
    Json,
    Output,
    Source,
    with_source,
)
from ._reports import report


def _is_polynomial(source: Source) -> bool:
    """Whether the argument is neither a body, nor a file's name that was mistyped."""
    if source.gallery_name or source.is_formula or os.path.exists(source.body):
        return False
    return bool(source.variables) or not re.search(r"\.[A-Za-z]{3,4}$|^[A-Za-z_]{3,}$", source.body)


def _body(source: Source) -> Any:
    from ..approximation import Samples

    try:
        return source.load(Samples)
    except InputError as error:
        advice = ". To bound a polynomial, give it alone, and the number as --bound"
        raise type(error)(f"{error}{advice * source.is_formula}") from None


def _refuse_unused(kind: str, given: list[str]) -> None:
    allowed = {
        "squares": "degree function exactness level bound maximum polar-diameter",
        "slice": "bound tolerance",
        "width": "bound tolerance",
        "error": "bound star" if "star" in given else "bound degree function",
    }.get(kind, "star" if "star" in given else "degree function")
    if unused := [name for name in given if name not in allowed.split()]:
        claim = (
            "a sum of squares"
            if kind == "squares"
            else f"--{kind}" + " with --star" * ("star" in given)
        )
        raise InputError(f"--{unused[0]} does not apply to {claim}; leave it out")


def _of_squares(
    source: Source,
    degree: int | None,
    function: str,
    exactness: int | None,
    level: int | None,
    wanted: Any,
    maximum: bool,
    polar_diameter: bool,
) -> tuple[Any, str | None]:
    """The certificate, and a note on what it means."""
    from .. import approximation, certificates

    meaning = None
    if _is_polynomial(source):
        from ._formula import parse_polynomial

        source.only("a polynomial", "variables")
        if degree is not None or exactness is not None or polar_diameter or source.polar:
            raise InputError(
                "--degree, --exactness and the polar options are for a body, not a polynomial"
            )
        expr, symbols = parse_polynomial(source.body, source.variables)
        if source.dim not in (None, len(symbols)):
            raise InputError(f"--dim is {source.dim}; list that many variables with --variables")
        search = certificates.certify_maximum if maximum else certificates.certify_minimum
        proof = search(expr, symbols, level, wanted)
    elif polar_diameter:
        star = source.load(approximation.Samples)
        if (
            degree is not None
            or getattr(star, "function", None) != "gauge"
            or not hasattr(star, "polynomial")
        ):
            star = approximation.approximate(
                star, 12 if degree is None else degree, function="gauge", exactness=exactness
            )
        proof = certificates.certify_polar_diameter(star, level, wanted)
        meaning = (
            "P is near p(x) + p(-x), so the bound plus the distance is above the polar's diameter"
        )
    elif level is not None or wanted is not None or maximum:
        raise InputError("--level, --bound and --maximum are for a polynomial or --polar-diameter")
    else:
        proof = certificates.sos_certificate(
            _body(source), degree, function=function, exactness=exactness
        )
        meaning = "P, a sum of squares on the sphere, is the body's approximation in rationals"
    return proof, meaning


def _of_a_polynomial(
    kind: str, body: Any, file: str | None, degree: int | None, function: str, wanted: Any
) -> Any:
    from .. import approximation, certificates, io

    degree = (30 if body.dim == 2 else 12) if degree is None else degree
    if file:
        star = io.load(file)
    elif kind == "error":
        star = approximation.best_approximation(body, degree, function=function)
    else:
        star = approximation.sandwich(body, degree, function)[kind == "around"]
    if kind == "error":
        return certificates.certify_error(star, body, wanted)
    return certificates.certify_containment(*((star, body) if kind == "inside" else (body, star)))


def _write_checker(proof: Any, output: str) -> str:
    try:
        return str(proof.save_checker(Path(output).parent))
    except InputError as error:
        raise InputError(f"the certificate is saved, but {error}") from None


@with_source
def certify(
    source: Source,
    degree: Degree = None,
    function: Function = "radial",
    exactness: Exactness = None,
    level: Annotated[
        int | None, Option(help="The degree of the polynomials that are squared.")
    ] = None,
    bound: Annotated[str | None, Option(help="The bound to prove, like 1/3 or -0.01.")] = None,
    maximum: Annotated[bool, Option("--maximum", help="Bound a polynomial from above.")] = False,
    polar_diameter: Annotated[
        bool, Option("--polar-diameter", help="Bound p(x) + p(-x) for the gauge's approximation p.")
    ] = False,
    slice: Annotated[
        bool, Option("--slice", help="Bound every central slice of a polytope.")
    ] = False,
    width: Annotated[bool, Option("--width", help="Bound every width of a polytope.")] = False,
    error: Annotated[bool, Option("--error", help="Bound the error of a polynomial.")] = False,
    inside: Annotated[
        bool, Option("--inside", help="Prove that a polystar body is inside.")
    ] = False,
    around: Annotated[
        bool, Option("--around", help="Prove that a polystar body is around.")
    ] = False,
    star: Annotated[
        str | None,
        Option(metavar="FILE", help="That polystar body; by default the best of --degree."),
    ] = None,
    tolerance: Annotated[
        float | None, Option(help="For --slice and --width: the relative gap; by default 1e-6.")
    ] = None,
    checker: Annotated[
        bool, Option("--checker", help="Write the checker beside the output.")
    ] = False,
    output: Output = None,
    json: Json = False,
) -> None:
    """Write an exact certificate.

    With --slice, --width, --error, --inside or --around, it proves that of the body. With none, it
    shows that the body's approximation is a sum of squares. BODY may then also be a polynomial,
    such as "x^4 + y^4 + z^4", whose minimum on the sphere is bounded.
    """
    from .. import certificates, io
    from .._common.numerals import fraction_text, upward
    from .._common.text import to_fraction

    if output:
        io.check_json_name(output)
    elif checker:
        raise InputError("--checker writes a file beside the certificate; name that with --output")
    wanted, meaning = None if bound is None else to_fraction(bound.strip()), None
    flags = {"slice": slice, "width": width, "error": error, "inside": inside, "around": around}
    if len(kinds := [name for name, given in flags.items() if given]) > 1:
        raise InputError(
            f"a certificate has one claim; choose between --{kinds[0]} and --{kinds[1]}"
        )
    kind = kinds[0] if kinds else "squares"
    options = {
        "degree": degree,
        "exactness": exactness,
        "level": level,
        "bound": bound,
        "star": star,
        "tolerance": tolerance,
        "function": None if function == "radial" else function,
        "maximum": maximum or None,
        "polar-diameter": polar_diameter or None,
    }
    _refuse_unused(kind, [name for name, value in options.items() if value is not None])
    if star:
        Source(star).protect(output, None)
    if kind == "squares":
        proof, meaning = _of_squares(
            source, degree, function, exactness, level, wanted, maximum, polar_diameter
        )
    elif kind in ("slice", "width"):
        prove = certificates.certify_slice if slice else certificates.certify_width
        proof = prove(source.load(), wanted, 1e-6 if tolerance is None else tolerance)
    else:
        proof = _of_a_polynomial(kind, source.load(), star, degree, function, wanted)
    if output:
        io.save(proof, output)
    written = _write_checker(proof, output) if checker and output else None
    notes = {"distance": proof.distance, "error_bound": proof.error_bound}
    data: dict[str, Any] = {
        "kind": proof.kind,
        "claim": proof.claim,
        "relation": proof.relation,
        "bound": fraction_text(proof.bound),
    }
    if kind in ("slice", "width"):
        data |= {
            "direction": [*map(fraction_text, proof.direction)],
            "attained": fraction_text(proof.attained),
        }
    shown = None if proof.kind == "containment" else certificates.bound_text(proof)
    lines = [*claim_lines(proof.claim), ("bound", shown), ("note", meaning)]
    for label, value in zip(("distance from floats", "distance from body"), notes.values()):
        lines.append((label, "" if value is None else f"{upward(value, 3)} (bounded)"))
    report(
        json,
        {**data, "rigor": proof.rigor, **notes, "output": output, "checker": written},
        [*lines, ("saved to", output), ("checker", written)],
    )
