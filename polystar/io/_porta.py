"""PORTA's .poi files, of points and rays, and .ieq files, of inequalities in x1, x2, ..."""

import re
from fractions import Fraction
from functools import partial

import numpy as np

from .._common.arrays import Array
from .._common.checks import brief
from .._common.limits import Limit
from .._common.text import Line, Reader, numbers_in, to_count, to_fraction
from ..errors import InputError
from ._notes import note
from ._polytopes import as_read, from_constraints, from_generators

SECTION = re.compile(r"(?mi)^[^\w#%\n]*(CONV|CONE|INEQUALITIES)_SECTION\b")
_HEADING = re.compile(
    r"(CONV_SECTION|CONE_SECTION|INEQUALITIES_SECTION|VALID|LOWER[_ ]BOUNDS|UPPER[_ ]BOUNDS"
    r"|ELIMINATION[_ ]ORDER|COMMENT|END)\b\s*(.*)",
    re.IGNORECASE,
)
_FOR_OTHER_COMMANDS = {"LOWER_BOUNDS": "vint", "UPPER_BOUNDS": "vint", "ELIMINATION_ORDER": "fmel"}
_APPENDIX = re.compile("strong validity table|dimension of the", re.IGNORECASE)
_DATA = re.compile(r"(?=.*[0-9].+[0-9])[-+()0-9/xX<>=\s]+")
_TERM = re.compile(
    r"\s*([+-]?)\s*([0-9.]+(?:[eE][+-]?[0-9]+|/[0-9]+)?)?\s*(?:\*?\s*[xX]_?([0-9]{1,9}))?\s*"
)

Sections = dict[str, list[tuple[int, str]]]


def _sections(text: str) -> tuple[int, Sections]:
    """The dimension, and the lines under each heading without their labels such as `( 12)`."""
    sections: Sections = {}
    dim, name = None, "COMMENT"
    for number, whole in enumerate(text.split("\n"), 1):
        line = whole.partition("#")[0].strip()
        if name == "END":
            if _APPENDIX.match(line):
                break
            if re.search("[<>=]|_SECTION|^[-+(0-9]", line):
                raise InputError(
                    f"line {number}, {brief(line)}, comes after END; move or remove it"
                )
            continue
        if found := re.fullmatch(r"(?i)DIM\s*=?\s*([0-9]+)", line):
            if dim is not None:
                raise InputError(f"line {number} gives DIM a second time")
            dim = to_count(found[1], "DIM")
            continue
        heading = _HEADING.fullmatch(line)
        if heading and not (name == "COMMENT" and heading[2] and not heading[1].isupper()):
            name, line = heading[1].upper().replace(" ", "_"), heading[2]
            sections.setdefault(name, [])
        if name == "COMMENT" and _DATA.fullmatch(line):
            if "COMMENT" not in sections:
                raise InputError(f"line {number}, {brief(line)}, stands under no known heading")
            note(f"line {number}, {brief(line)}, stands under COMMENT, and was left out")
        elif line and name not in ("COMMENT", "END"):
            line = re.sub(r"\s*/\s*", "/", line) if "/" in line else line
            sections[name].append((number, re.sub(r"^\(\s*[0-9]*\s*\)", "", line)))
    if dim is None or dim < 2:
        raise InputError("a PORTA file must have a line such as DIM = 3, with a dim of 2 or more")
    if name != "END":
        raise InputError("the file is cut off: it has no line END")
    Limit.DIM.check(dim, "the polytope")
    return dim, sections


def _vectors(lines: list[tuple[int, str]], dim: int) -> list[Line]:
    for number, line in lines:
        if len(line.split()) != dim:
            raise InputError(f"line {number}, {brief(line)}, must be {dim} numbers, as DIM says")
    return [(number, line.split()) for number, line in lines]


def _affine(text: str, dim: int) -> list[Fraction]:
    """The constant term of a sum, and then the coefficients of x1, x2, ..."""
    row, start = [Fraction(0)] * (dim + 1), 0
    while start < len(text) or not start:
        term = _TERM.match(text, start)
        if not (term and (term[2] or term[3]) and (term[1] or not start)):
            raise InputError(f"{brief(text[start:].strip())} is no term such as -3/2x1")
        if term[3] and not 1 <= int(term[3]) <= dim:
            raise InputError(f"there is no x{term[3]}; the variables are x1 to x{dim}")
        row[int(term[3] or 0)] += to_fraction(term[1] + (term[2] or "1"))
        start = term.end()
    return row


def _constraints(lines: list[tuple[int, str]], dim: int, read: Reader) -> tuple[Array, Array]:
    rows: list[list[Fraction]] = []
    equations: list[int] = []
    for number, line in lines:
        parts = re.split("(<=|=<|>=|=>|==|=)", line.replace("≤", "<=").replace("≥", ">="))
        try:
            if len(parts) != 3:
                raise InputError(f"{brief(line.strip())} must have one of <=, >= and ==")
            left, right = _affine(parts[0], dim), _affine(parts[2], dim)
        except InputError as error:
            raise type(error)(f"line {number}: {error}") from None
        low, high = (right, left) if ">" in parts[1] else (left, right)
        equations += [len(rows)] * (parts[1] in ("=", "=="))
        rows.append([b - a if a else b for a, b in zip(low, high)])
    if not rows:
        raise InputError("the polyhedron is unbounded: INEQUALITIES_SECTION is empty")
    return from_constraints(partial(as_read, np.array(rows, object)), read, equations)


def _points(rows: list[Line], dim: int, read: Reader) -> Array:
    return numbers_in([(number, ["1", *words]) for number, words in rows], read).reshape(
        -1, dim + 1
    )


def read_porta(text: str, read: Reader) -> tuple[Array, ...]:
    dim, sections = _sections(text)
    for name in ("VALID", *_FOR_OTHER_COMMANDS):
        if name in sections:
            rows = [(number, line.split()) for number, line in sections[name]]
            if len(numbers_in(rows, to_fraction)) != dim:
                raise InputError(f"{name} must be followed by {dim} numbers, and then a heading")
    if unused := [name for name in _FOR_OTHER_COMMANDS if name in sections]:
        commands = " and ".join(dict.fromkeys(map(_FOR_OTHER_COMMANDS.__getitem__, unused)))
        note(
            f"what stands under {', '.join(unused)} was left out: PORTA uses it only in "
            f"{commands}. Bounds that belong to the body must be among the inequalities"
        )
    has_points = "CONV_SECTION" in sections or "CONE_SECTION" in sections
    if has_points == ("INEQUALITIES_SECTION" in sections):
        raise InputError("a PORTA file must have either CONV_SECTION or INEQUALITIES_SECTION")
    if not has_points:
        return _constraints(sections["INEQUALITIES_SECTION"], dim, read)
    for ray in _vectors(sections.get("CONE_SECTION", []), dim):
        if numbers_in([ray], to_fraction).any():
            raise InputError(f"the polyhedron is unbounded: line {ray[0]} is a ray of CONE_SECTION")
    points = _vectors(sections.get("CONV_SECTION", []), dim)
    return from_generators(partial(_points, points, dim), read)
