"""The .ine and .ext files of cdd and lrs. A row `b a_1 ... a_n` means b + a·x >= 0."""

import re
from functools import partial

from .._common.arrays import Array
from .._common.limits import Limit
from .._common.text import Line, Reader, numbers_in, to_count, to_fraction
from ..errors import InputError
from ._cdd_options import Options, uncommented
from ._notes import note
from ._polytopes import from_constraints, from_generators

# The word, and then the number of rows, which lrs leaves as stars. A comment goes on in words.
BEGIN = re.compile(
    r"(?mi)^(?:[^*%#\n]*[ \t])?(begin)"
    r"(?=(?:\s+[*%#](?!\**[ \t]+[0-9]+\s+(?:rat|int|real)).*)*\s+(?:[0-9]+|\*+)\s+[0-9])"
)
_INCIDENCES = re.compile(r"\s*[0-9]+\s+[0-9]+.*\s+[0-9]+\s+-?[0-9]+\s*:")  # as their table starts
_END = re.compile(r"(?mi)^(?:[^*%#\n]*[ \t])?(end)(?!\S)")
_PROGRESS = re.compile(r"[vfr]#[0-9]|slack$")  # how lrs starts a line about a cobasis


def _lines(text: str, start: int, stop: int | None) -> list[Line]:
    numbered = enumerate(text[start:stop].lower().split("\n"), text.count("\n", 0, start) + 1)
    return [(number, words) for number, line in numbered if (words := line.split())]


def _second_matrix(text: str, place: int) -> InputError:
    line = text.count("\n", 0, place) + 1
    return InputError(f"line {line} begins a second matrix; give each polytope a file of its own")


def _sections(text: str) -> tuple[list[Line], list[Line], list[Line]]:
    """The lines before `begin`, up to `end`, and after it."""
    if not (first := BEGIN.search(text)):
        if re.search(r"(?mi)^\s*begin\s*$", text):
            raise InputError("`begin` must be followed by the numbers of rows and columns")
        if re.search(r"(?m)^\*(restart V#|Obj=|No feasible)", text):
            raise InputError("this output of lrs lists no whole polytope: it has no line `begin`")
        raise InputError("there is no line `begin`, so this is not a cdd file, or is cut off")
    if not (end := _END.search(text, first.start())) or end.end() < first.end():
        raise InputError("the file is cut off: there is no line `end` after `begin`")
    *_, last = first, *BEGIN.finditer(text, first.end(), end.start(1))
    if last is not first and "*" not in text[first.end() : last.start(1)]:  # lrs, after an overflow
        raise _second_matrix(text, last.end())
    stop = None
    if more := BEGIN.search(text, end.end()):
        if not _INCIDENCES.match(text, more.end()):  # with which cdd goes on, and then repeats
            raise _second_matrix(text, more.end())
        stop = end.end()
    return (
        _lines(text, 0, first.start(1)),
        _lines(text, last.end(), end.start(1)),
        _lines(text, end.end(), stop),
    )


def _body(inside: list[Line]) -> tuple[list[Line], int, int, bool]:
    """The lines of numbers, how many rows and columns they make, and whether lrs wrote them."""
    lines: list[Line] = []
    for number, words in inside:
        stars = not lines and set(words[0]) == {"*"} and words[1:2] and words[1].isdigit()
        if not stars and re.search("[*%#s]", " ".join(words)):
            words = [] if _PROGRESS.match(words[0]) else uncommented(words)
        if words:
            lines.append((number, words))
    while (
        len(lines) > 1
        and len(lines[0][1]) < 3
        and (len(lines[0][1]) < 2 or lines[1][1][0].isalpha())
    ):
        lines[:2] = [(lines[1][0], lines[0][1] + lines[1][1])]
    if not lines or len(lines[0][1]) < 2:
        raise InputError("`begin` must be followed by the numbers of rows and columns")
    (number, (rows, columns, *rest)), *body = lines
    width = to_count(columns, "the number of columns")
    count = None if set(rows) == {"*"} else to_count(rows, "the number of rows")
    if width < 3:
        raise InputError(f"there are {width} columns; there must be dim + 1, with dim >= 2")
    Limit.DIM.check(width - 1, "the polytope")
    if len(body) == width != count and all(len(words) == count for _, words in body):
        raise InputError(f"line {number} must count the rows first, and then the columns")
    body.insert(0, (number, rest[1:] if rest and rest[0].isalpha() else rest))
    size = sum(len(words) for _, words in body)
    if size != width * (size // width if count is None else count) or not size:
        numbers_in(body, to_fraction)  # a word among them is the likelier cause
        odd = next((n for n, words in body if len(words) % width), None)
        raise InputError(
            f"the header promises {rows} rows of {width} numbers, but {size:,} numbers follow; "
            f"{f'see line {odd}, or ' * bool(odd)}the file is cut off, or its header is wrong"
        )
    return body, size // width, width, count is None


def _check_totals(options: Options, count: int) -> None:
    for number, comment in options.comments:
        totals = re.findall(r" (?:vertices|rays|facets)=([0-9]{1,18})", comment)
        if comment.startswith("*totals:") and count < (total := sum(map(int, totals))):
            raise InputError(f"line {number} counts {total:,} rows, and the file has {count:,}")


def _matrix(body: list[Line], width: int, read: Reader) -> Array:
    return numbers_in(body, read).reshape(-1, width)


def _unstated_side(title: list[Line], options: Options, like_points: bool, ending: str) -> str:
    """Both programs then take inequalities, but a file of points may just lack its line."""
    for _, words in title:  # Qhull's title is its command, in which p asks for points
        if "fd" in words and {"qconvex", "qhull"} & {*words} and {"p", "n"} & {*words}:
            return "V" if "p" in words else "H"
    hinted = any("v-representation" in comment for _, comment in options.comments)
    if not like_points or (ending == "ine" and not hinted):
        return "H"
    doubt = "each row starts with 1 or 0, so they may be points or inequalities"
    advice = "Put a line V-representation or H-representation before `begin`"
    if ending == "ext" or hinted:
        raise InputError(f"the file is ambiguous: {doubt}. {advice}")
    note(f"{doubt}; they were taken for inequalities, as in cdd and lrs. {advice}")
    return "H"


def read_cdd(text: str, ending: str, read: Reader) -> tuple[Array, ...]:
    """The points; or the A and b of A x <= b. `ending` is that of the file's name."""
    (before, inside, after), options = _sections(text), Options()
    options.scan(before, after=False)
    options.scan(after, after=True)
    if any(set(words[0]) == {"*"} and len(words) == 3 for _, words in inside[:1]):
        options.require_whole_output()
    body, count, width, by_lrs = _body(inside)
    if by_lrs:
        _check_totals(options, count)
    marked, matrix = options.rows_marked(count), partial(_matrix, body, width)
    firsts = set([word for _, words in body for word in words][::width])
    like_points = all(re.fullmatch(r"\+?[01](\.0*)?(e[+-]?0+)?", word) for word in firsts)
    side = options.side(body[0][0], ending == "ine", like_points)
    if (side or _unstated_side(before, options, like_points, ending)) == "H":
        return from_constraints(matrix, read, marked, options.nonnegative)
    if options.nonnegative:
        raise InputError("`nonnegative` adds inequalities, and this file lists points; remove it")
    return from_generators(matrix, read, marked)
