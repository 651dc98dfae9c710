"""The recipes of the manual, each run as a user would run it, beside starting Python with SymPy."""

import re
import subprocess
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from .harness import Row, compared, measure

PAGE = Path(__file__).parents[1] / "docs/recipes.md"


def scripts() -> Iterator[tuple[str, str, str]]:
    """The title of each recipe, its script, and the output that the page shows."""
    for section in PAGE.read_text("utf-8").split("\n## ")[1:]:
        script, shown = re.findall(r"^```(?:python|text)\n(.*?)^```", section, re.M | re.S)
        yield section.partition("\n")[0], script, shown


def run_alone(script: str) -> subprocess.CompletedProcess:
    """In a new process and an empty folder."""
    with TemporaryDirectory() as folder:
        Path(folder, "recipe.py").write_text(script, "utf-8")
        command = [sys.executable, "-u", "recipe.py"]
        return subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8")


def whole_scripts() -> Iterator[Row]:
    imports = measure(partial(run_alone, "import numpy, sympy"), memory=False)
    for title, script, _ in scripts():
        run = measure(partial(run_alone, script), memory=False)
        run.answer.check_returncode()
        yield compared(title, run, "importing NumPy and SymPy", imports)


BENCHMARKS = [whole_scripts]
