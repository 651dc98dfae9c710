"""Long numbers and sums in LaTeX, broken so that no part reads as another number.

Saved tables are verified against these lines, so a change here is a change of their format.
"""

import re

_FRACTION = re.compile(r"\\frac\{(\d+)\}\{(\d+)\}")
_PIECE = re.compile(r"(?:\\times 10|\\[a-z]+)(?:\^\{-?\d+\})? ?|.")
CONTINUED = r"\backslash"


def width_of(text: str) -> int:
    """In digits, roughly."""
    text = _FRACTION.sub(lambda fraction: max(fraction.groups(), key=len) + "0", text)
    return len(re.sub(r"\\[a-z]+|[+-]", "00", re.sub(r"[ {}^]", "", text)))


def broken_term(term: str, width: int) -> list[str]:
    """A stacked fraction cannot be broken, so it is written in line."""
    term = _FRACTION.sub(r"\1/\2" if term.endswith("}") and "^" not in term else r"(\1/\2)", term)
    lines = [""]
    for piece in _PIECE.findall(term):
        if lines[-1] and width_of(lines[-1] + piece) >= width:
            lines[-1:] = lines[-1] + CONTINUED, ""
        lines[-1] += piece
    return lines


def in_lines(text: str, width: int) -> list[str]:
    """Lines end between terms if they can, and otherwise in a backslash."""
    lines: list[str] = []
    for term in re.split(r" (?=[+-] )", text):
        if lines and width_of(lines[-1] + term) <= width:
            lines[-1] += f" {term}"
        else:
            lines += [term] if width_of(term) <= width else broken_term(term, width)
    return lines
