"""The paper's statements, recomputed. `polystar paper` prints them."""

import textwrap
from dataclasses import asdict
from typing import Any

from .._common.progress import Progress, tracking
from ..errors import PolystarError
from . import _algorithms, _examples, _tables, _theorems
from ._finding import Check, Finding

CHECKS: list[Check] = [*_theorems.CHECKS, *_algorithms.CHECKS, *_examples.CHECKS, *_tables.CHECKS]


def run(check: Check) -> list[Finding]:
    try:
        return list(check())
    except PolystarError as error:
        return [Finding(check.__name__.replace("_", " "), "", f"it raised: {error}", False, False)]


def findings(progress: Progress = None) -> list[Finding]:
    found = []
    with tracking(progress, "the paper", len(CHECKS)) as advance:
        for check in CHECKS:
            found += run(check)
            advance(1)
    return found


def as_data(found: list[Finding]) -> dict[str, Any]:
    return {"passed": all(f.passed for f in found), "findings": [asdict(f) for f in found]}


def as_text(found: list[Finding]) -> str:
    lines = ['Meroni, Miller and Velasco, "Approximation of starshaped sets using polynomials"', ""]
    for f in found:
        outcome = (
            "agrees" if f.agrees else "differs" + f" (departure {f.departure})" * bool(f.departure)
        )
        lines.append(f"{f.statement}: {outcome if f.passed else 'FAILED'}")
        for label, text in (("  paper:    ", f.paper), ("  computed: ", f.computed)):
            lines += textwrap.wrap(text, 100, initial_indent=label, subsequent_indent=" " * 12)
    failed, agreeing = sum(not f.passed for f in found), sum(f.agrees and f.passed for f in found)
    differing = f"{len(found) - agreeing - failed} differ as docs/paper.md explains"
    return "\n".join(
        [*lines, "", f"{len(found)} checks: {agreeing} agree, {differing}, {failed} failed."]
    )
