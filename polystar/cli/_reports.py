"""Results on standard output, for people or as JSON."""

from __future__ import annotations

import json
import math
from collections.abc import Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from .._common.digits import to_digits
from .._common.intervals import bracket_text
from .._common.numerals import fraction_text

if TYPE_CHECKING:
    from ..results import Extremum, Measurement


def _plain(value: Any) -> Any:
    """JSON has no infinity, so a side with no bound is null."""
    if isinstance(value, dict):
        return {key: _plain(entry) for key, entry in value.items()}
    if isinstance(value, (list, tuple)):
        return [*map(_plain, value)]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def report(as_json: bool, data: dict[str, Any], lines: Sequence[tuple[str, str | None]]) -> None:
    if as_json:
        print(json.dumps(_plain(data), indent=2))
        return
    shown = [(label, text) for label, text in lines if text]
    for label, text in shown:
        print(label.ljust(max(len(label) for label, _ in shown) + 1), text)


def vector(values: Any, places: int = 9) -> str:
    return "(" + ", ".join(f"{round(float(x), places) + 0.0:.{places}g}" for x in values) + ")"


def about(body: Any, note: bool = True) -> list[tuple[str, str | None]]:
    center = ", ".join(f"{x:.12g}" for x in body.center)
    text = "what follows is about this polynomial body, and not the one that it approximates"
    approximates = getattr(body, "node_count", None) or getattr(body, "error_bound", None)
    return [
        ("body", repr(body)),
        ("note", text if note and approximates else None),
        ("centre", f"({center})" if body.center.any() else None),
    ]


def report_extremum(
    as_json: bool, name: str, along: str, best: Extremum, body: Any, *, with_offset: bool = False
) -> None:
    data = {key: getattr(best, key) for key in ("value", "direction", "lower", "upper", "rigor")}
    lines = [
        (name, f"{best.value:.12g}"),
        (along, vector(best.direction)),
        ("offset", f"{best.offset:.12g}" if with_offset else None),
        ("bracket", "[{}, {}] ({})".format(*bracket_text(best), best.rigor)),
    ]
    data |= {"direction": best.direction.tolist(), "center": body.center.tolist()}
    data |= {"offset": best.offset} if with_offset else {}
    report(as_json, data, [*about(body), *lines])


def report_exact(as_json: bool, name: str, value: Any, polytope: Any) -> None:
    """A SymPy number, as an expression and as a decimal."""
    text = str(value) if not value.is_Rational else fraction_text(Fraction(value.p, value.q))
    decimal = str(to_digits(value, 20))
    lines = [
        ("body", repr(polytope)),
        (name, f"{text} (proved)"),
        ("about", None if value.is_Integer else decimal),
    ]
    report(as_json, {"exact": text, "value": float(value), "rigor": "proved"}, lines)


def report_measurement(as_json: bool, name: str, value: Measurement, body: Any) -> None:
    data = {
        "value": value,
        "error": value.error,
        "rigor": value.rigor,
        "center": body.center.tolist(),
    }
    report(as_json, data, [*about(body), (name, value.to_text())])
