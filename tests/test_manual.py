"""The README, the manual and the notebooks run as they are written."""

import doctest
import re
import shlex
import shutil
import subprocess
import sys

import pytest

from benchmarks import recipes
from polystar._common.limits import Limit
from tests.support import ROOT

PAGES = [ROOT / "README.md", *sorted(set((ROOT / "docs").glob("*.md")) - {recipes.PAGE})]
NUMBER = re.compile(r"-?\d[\d.]*(?:e-?\d+)?")
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def by_name(path):
    return path.name


@pytest.fixture
def clone(tmp_path, monkeypatch):
    for extra in ("matplotlib", "trimesh", "clarabel"):
        pytest.importorskip(extra)
    for folder in ("examples", "polystar/certificates"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    monkeypatch.chdir(tmp_path)


def check_output(out, shown):
    """The last digits, and the sign of a normal, depend on the processor."""
    assert NUMBER.sub("", out) == NUMBER.sub("", shown)
    found, wanted = ([abs(float(n)) for n in NUMBER.findall(text)] for text in (out, shown))
    assert found == pytest.approx(wanted, rel=1e-5, abs=1e-8)


def check_console(block, command):
    for line, shown in re.findall(r"^\$ (.*)\n((?:[^$\n].*\n)*)", block, re.MULTILINE):
        program, *arguments = shlex.split(line)
        if program == "python":
            out = subprocess.check_output([sys.executable, *arguments], text=True)
        else:
            status, out, err = command(*arguments)
            assert (program, status, err) == ("polystar", 0, "")
        if shown:
            check_output(out, shown)


@pytest.mark.parametrize("page", PAGES, ids=by_name)
def test_examples(page, clone, command):
    names = {}
    for kind, block in re.findall(r"^```(\w*)\n(.*?)^```", page.read_text("utf-8"), re.M | re.S):
        if kind == "console":
            check_console(block, command)
        elif kind == "python":
            exec(block, names)
        elif kind == "pycon":
            test = doctest.DocTestParser().get_doctest(block, names, page.name, None, 0)
            assert doctest.DocTestRunner(optionflags=FLAGS).run(test, clear_globs=False).failed == 0
            names = test.globs
        else:  # only what installs the package is left out
            assert all(line.split()[0] in ("make", "pip", "source") for line in block.splitlines())


@pytest.mark.parametrize(
    ("script", "shown"), [pytest.param(*rest, id=title) for title, *rest in recipes.scripts()]
)
def test_a_recipe_runs_alone_in_an_empty_folder(script, shown):
    for extra in ("matplotlib", "distributed"):
        pytest.importorskip(extra)
    run = recipes.run_alone(script)
    assert run.returncode == 0, run.stderr
    assert "PolystarWarning" not in run.stderr
    check_output(run.stdout, shown)


def test_every_limit_is_documented():
    text = (ROOT / "docs/limits.md").read_text("utf-8")
    assert [
        limit for limit in Limit if f"`{limit.variable}` | {limit.value[0]:,} |" not in text
    ] == []


@pytest.mark.parametrize("path", sorted((ROOT / "notebooks").glob("*.ipynb")), ids=by_name)
def test_notebooks(path, clone, monkeypatch):
    monkeypatch.delenv("MPLBACKEND")
    nbclient, nbformat = pytest.importorskip("nbclient"), pytest.importorskip("nbformat")
    notebook = nbformat.read(path, 4)
    assert all(cell.execution_count for cell in notebook.cells if cell.cell_type == "code")
    shutil.rmtree("polystar")
    nbclient.NotebookClient(notebook, timeout=300).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert outputs
    assert [output.text for output in outputs if output.get("name") == "stderr"] == []
