"""The LaTeX form of version 1, which is no longer written, but against which old files verify."""

import textwrap
from itertools import zip_longest

from .._common.linebreaks import in_lines
from ._grid import Grid
from ._latex import cell_text

_CHARACTERS = 72  # of numbers, across a page


def first_latex_lines(grid: Grid) -> list[str]:
    keys, count = grid.key_count, len(grid.columns)
    heading = " & ".join(name.replace("_", " ") for name in grid.columns)
    lines = [
        r"\documentclass{article}",
        r"\usepackage[margin=2cm]{geometry}",
        r"\usepackage{longtable}",
        r"\begin{document}",
        r"\small",
        r"\renewcommand{\arraystretch}{1.2}",
        r"\begin{verbatim}",
        *textwrap.wrap(grid.title, 90),
        *textwrap.wrap(grid.conventions, 90),
        r"\end{verbatim}",
        rf"\begin{{longtable}}{{{'r' * keys}{'l' * (count - keys)}}}",
        rf"{heading} \\ \hline \endhead",
    ]
    width = _CHARACTERS // (count - keys)
    for row in grid.rows:
        texts = (cell_text(grid, cell) for cell in row)
        for parts in zip_longest(*(in_lines(text, width) if text else [] for text in texts)):
            lines.append(" & ".join(f"${part}$" if part else "" for part in parts) + r" \\[2pt]")
    return [*lines, r"\end{longtable}", r"\end{document}"]
