"""The commands that make tables, and check them, certificates and the paper's statements."""

from __future__ import annotations

import os
import sys
from dataclasses import replace
from typing import Annotated, Any

from typer import Argument, Exit, Option

from ..errors import InputError, InvalidCertificate
from ._claims import claim_lines
from ._export import Fragment
from ._options import (
    Axes,
    Center,
    Exponent,
    Json,
    Output,
    Polar,
    Source,
    Variables,
    check_output,
    whole_or_word,
)
from ._reports import report

_LIST = "One value, a list like 2,3,5, or a range like 2:6 or 0:30:2."


def _definition(source: Source) -> Any:
    """A body as other commands name it, or in the brackets in which a table records it."""
    from .._definitions import from_text
    from ..bodies import definition_of

    if not source.body:
        raise InputError("the coefficients table needs --body")
    if not source.body.startswith("[") or os.path.exists(source.body):
        return definition_of(source.load())
    if source != Source(source.body):
        raise InputError("a body in brackets is complete; leave out --dim and its other options")
    return from_text(source.body)


def table(
    kind: Annotated[
        str,
        Argument(help="gegenbauer, zonal, filter, radon, gauss, sphere, bounds or coefficients."),
    ],
    dim: Annotated[str | None, Option(help=f"{_LIST} By default 3.")] = None,
    degree: Annotated[str | None, Option("--degree", "-d", help=_LIST)] = None,
    alpha: Annotated[
        str | None, Option(help="For gegenbauer and gauss, in place of --dim.")
    ] = None,
    count: Annotated[str | None, Option(help="For gauss: the numbers of nodes.")] = None,
    exactness: Annotated[
        str | None, Option(help="For sphere and coefficients: the rule's exactness.")
    ] = None,
    digits: Annotated[
        int | None, Option(help="Proved digits; without it, exact if possible.")
    ] = None,
    format: Annotated[
        str | None, Option(help="text, json, csv or latex; else by the name.")
    ] = None,
    fragment: Fragment = False,
    body: Annotated[
        str | None, Option(help="For coefficients: a file, inequalities or a name.")
    ] = None,
    function: Annotated[str | None, Option(help="For coefficients: radial or gauge.")] = None,
    filter: Annotated[str | None, Option(help="For coefficients: optimal or none.")] = None,
    basis: Annotated[str | None, Option(help="For coefficients: harmonic or monomial.")] = None,
    p: Exponent = None,
    axes: Axes = None,
    center: Center = None,
    variables: Variables = None,
    polar: Polar = False,
    output: Output = None,
    json: Json = False,
) -> None:
    """Print a table of exact or proved numbers."""
    from .. import tables
    from .._common import checks, files

    if output is not None:
        check_output(output)
    ending = files.suffix(output or "")
    if json and format not in (None, "json"):
        raise InputError(f"both --json and --format {format} are given; give one")
    named = tables.TABLE_SUFFIXES.get(ending)
    format = format or ("json" if json else named or ("latex" if fragment else "text"))
    checks.choice("--format", format, tables.TABLE_FORMATS)
    if ending in ("csv", "json", "tex", "pdf", "xls", "xlsx") and named != format:
        raise InputError(f"the table would be {format}, so the name cannot end in .{ending}")
    if fragment and format != "latex":
        raise InputError(f"--fragment is for LaTeX, and the format is {format}; leave it out")
    texts = {"dim": dim, "degree": degree, "alpha": alpha, "count": count, "exactness": exactness}
    given: dict[str, Any] = {"function": function, "filter": filter, "basis": basis}
    source = Source(body or "", None, p, axes, center, variables, polar=polar)
    if kind == "coefficients":
        given |= {name: whole_or_word(text) for name, text in texts.items()}
        source = replace(source, dim=None if dim is None else checks.dimension(given.pop("dim")))
        source.protect(output, None)
        made = tables.table_of_definition(_definition(source), given, digits)
    else:
        if source != Source(""):
            raise InputError(
                f"only the coefficients table takes a body and its options, and {kind} does not"
            )
        texts["dim"] = "3" if dim is None and alpha is None else dim
        given |= {
            name: tables.parse_values(text, f"--{name}")
            for name, text in texts.items()
            if text is not None
        }
        made = tables.table(kind, digits=digits, **given)
    text = made.render(format, fragment=fragment)
    if output is None:
        print(text, end="")
        return
    with files.replacing(output) as stream:
        stream.write(text.encode())
    print(f"saved to {output}", file=sys.stderr if json else sys.stdout)


def verify(
    file: Annotated[str, Argument(help="A saved certificate or table.")], json: Json = False
) -> None:
    """Check a certificate, or prove a table again. Exits 1 if it is wrong."""
    from .. import io

    try:
        claim = io.verify(file)
    except InvalidCertificate as error:
        report(json, {"valid": False, "error": str(error)}, [])
        raise
    report(json, {"valid": True, "claim": claim}, claim_lines(claim))


def paper(json: Json = False) -> None:
    """Recompute the paper's theorems, examples and tables. Exits 1 if a check fails."""
    from .. import _paper

    findings = _paper.findings()
    if json:
        report(True, _paper.as_data(findings), [])
    else:
        print(_paper.as_text(findings))
    if not all(finding.passed for finding in findings):
        raise Exit(1)
