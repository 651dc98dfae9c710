"""The words round the matrix of a cdd or lrs file, which say what its rows mean.

Both programs scan these word by word, so a keyword counts anywhere on a line. They differ over
comments, which only lrs knows, and over what may follow `end`. Where they would differ about the
body, the file is refused or a warning is given.
"""

import re
from dataclasses import dataclass, field
from difflib import get_close_matches

from .._common.checks import brief
from .._common.text import Line, is_number, is_whole, word_set
from ..errors import InputError
from ._notes import note

_SIDES = {"h-representation": "H", "v-representation": "V", "hull": "V"}
_LINEARITY = ("linearity", "equality", "partial_enum")
_KEYWORDS = ("h-representation", "v-representation", "linearity", "nonnegative")
# These ask for another polyhedron than the one that is written.
_DERIVED = word_set("""project eliminate extract projection preprojection voronoi""")
# These say how to compute, or what to print.
_HARMLESS = word_set(
    """adjacency allbases bound cache condensed_listing countonly criss-cross debug digits
    dual-simplex dual_simplex dualperturb dynout_off estimates facet_listing find_interior
    geometric incidence input_adjacency input_incidence integervertices lexmax lexmin
    lineshelling logfile_on lponly maxcobases maxcutoff maxdepth maximize maxincidence
    maxindex maxoutput mincutoff mindepth minimize minindex mixcutoff nondegenerate
    output_digits postanalysis printcobasis printslack quiet random redund redund_list restart
    round_output_off row_decomp seed show_tableau startingcobasis stdout_off strict_inequality
    testlin threads tope_listing triangulation truncate verbose verify_input vertex_listing
    volume zero_tolerance"""
)
_PARTIAL = re.compile(
    r"\*\s*(tree truncated|maximum number of output|(lower|upper) bound on objective|restart v#"
    r"|(maxdepth|mindepth|maxcobases|maxoutput) [0-9]|truncate$|countonly$)"
)


def uncommented(words: list[str]) -> list[str]:
    return words[: next((i for i, word in enumerate(words) if word[0] in "*%#"), None)]


def _is_keyword(word: str) -> bool:
    return word in _SIDES or word in _LINEARITY or word in _HARMLESS or word == "nonnegative"


@dataclass
class Options:
    """Each of `sides` and `linearity` has its line, its words, and whether it is in a sentence."""

    sides: list[tuple[int, str, bool]] = field(default_factory=list)
    linearity: list[tuple[int, list[str], bool]] = field(default_factory=list)
    nonnegative: bool = False
    comments: list[tuple[int, str]] = field(default_factory=list)

    def scan(self, lines: list[Line], after: bool) -> None:
        """Take in the lines before `begin`, or `after` the matrix."""
        numbers: list[str] | None = None  # takes the numbers that come next
        for number, whole in lines:
            kept = uncommented(whole)
            words = re.sub(r"\b([hv])[ _]?representation", r"\1-representation", " ".join(kept))
            line = [word.strip(".:;()") or word for word in words.replace(",", " ").split()]
            names = [word for word in line if not is_number(word)]
            prose = not all(map(_is_keyword, names)) or "(hull)" in kept
            if line and not names and numbers is None and after:
                raise InputError(
                    f"line {number} has numbers after `end` that belong to no option; if they are "
                    "a row, move it up and count it in the header"
                )
            for k, word in enumerate(line):
                if is_number(word):
                    (numbers if numbers is not None else []).append(word)
                    continue
                numbers = [] if word in _HARMLESS or prose else None
                if word in _LINEARITY:
                    self.linearity.append((number, numbers := [], prose))
                elif word in _SIDES:
                    self.sides.append((number, word, prose))
                elif word == "nonnegative":
                    self._take_nonnegative(number, prose, after)
                elif len(names) == 1 and k == 0 and prose:
                    _check_unknown(number, line, after)
            if comment := " ".join(whole[len(kept) :]):
                self.comments.append((number, comment))
                if "redundant" in comment or "linearit" in comment:  # lrs lists those rows below
                    numbers = []

    def _take_nonnegative(self, number: int, prose: bool, after: bool) -> None:
        if after and not prose:
            raise InputError(
                f"line {number}: lrs passes over `nonnegative` after `end`, though it would change "
                "the body. Move it before `begin`, or remove it"
            )
        if prose and not after:
            note(
                f"the word `nonnegative` on line {number} was taken for part of a title, though "
                "lrs would obey it. Give it a line of its own, or start that line with *"
            )
        self.nonnegative |= not prose

    def rows_marked(self, count: int) -> list[int]:
        """The rows that are equations, or lines."""
        for number, comment in self.comments:
            if re.search(r"\b(linearity|equality|partial_enum) [1-9]", comment):
                note(
                    f"line {number} was taken for a comment, though cddlib would obey its linearity"
                )
        marked: list[int] = []
        for number, words, prose in self.linearity:
            if prose and not words:
                continue
            size, *rows = [int(word) if is_whole(word) else -1 for word in words] or [-1]
            if prose and len(words) == 1 and size:
                note(f"line {number} names no rows as equations, and was taken for a title")
            elif len(rows) != size or not all(1 <= row <= count for row in rows):
                raise InputError(
                    f"line {number}: {brief(' '.join(['linearity', *words]))} must give a count, "
                    f"and then that many rows from 1 to {count}"
                )
            marked += [row - 1 for row in rows]
        return marked

    def side(self, begin: int, ine: bool, like_points: bool) -> str | None:
        """H or V, if the file says so. A line of keywords outranks a word in a sentence.

        So does the name .ine, unless the word is V-representation, it comes before the line
        `begin`, and the rows are `like_points`.
        """
        sides = self.sides
        if len(sides) > 1 and sides[0][:2] < sides[1][:2] < (begin, "") and sides[0][1] == "hull":
            sides = sides[1:]  # the polytope's name
        ranked = sorted(((prose, prose and word == "hull"), n, word) for n, word, prose in sides)
        if not ranked:
            return None
        best = [(n, word) for rank, n, word in ranked if rank == ranked[0][0]]
        (line, word), side = best[0], _SIDES[best[0][1]]
        if other := next(((n, w) for n, w in best if _SIDES[w] != side), None):
            raise InputError(
                f"the file says both H-representation and V-representation, by `{word}` on line "
                f"{line} and `{other[1]}` on line {other[0]}; keep one"
            )
        if side == "H" or not ranked[0][0][0]:
            return side
        advice = "To be sure, add a line V-representation or H-representation"
        if ine and (word == "hull" or line > begin or not like_points):
            note(f"the rows were taken for inequalities, despite `{word}` on line {line}. {advice}")
            return "H"
        if ine or word == "hull":
            note(f"the word `{word}` on line {line} makes the rows points, as in lrs. {advice}")
        return side

    def require_whole_output(self) -> None:
        for number, comment in self.comments:
            if _PARTIAL.match(comment):
                raise InputError(
                    f"line {number}, {brief(comment)}, says that lrs was told to list only part of "
                    "the rows. Run it again without that option"
                )
            if "voronoi diagram:" in comment:
                raise InputError(
                    f"line {number} says that this is a Voronoi diagram, not a polytope"
                )


def _check_unknown(number: int, line: list[str], after: bool) -> None:
    """One word, perhaps with numbers. Before `begin` it may be the polytope's name."""
    if line[0] in _DERIVED and (after or line[1:]):
        note(
            f"`{line[0]}` on line {number} was left out, so the body is the one that is written. "
            "For the polyhedron that it asks for, run lrs or cdd and load the output"
        )
    elif close := get_close_matches(line[0][:100], _KEYWORDS, 1, 0.85):
        raise InputError(
            f"line {number}: {brief(line[0])} is no option that polystar knows, and might change "
            f"the body; write `{close[0]}`, or start the line with *"
        )
    elif after and line[0][0].isalpha():
        note(
            f"{brief(line[0])} on line {number} is no option that polystar knows, and was left out"
        )
