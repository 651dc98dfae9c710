"""Tables in LaTeX are typeset as mathematics, fit a paper's page, and can be verified."""

import re
import shutil
import subprocess
from fractions import Fraction

import pytest

import polystar as ps
from tests.support import ROOT

TABLES = {
    "gegenbauer": {"alpha": [Fraction(1, 3), Fraction(10**40 + 1, 10**40)], "degree": 12},
    "zonal": {"dim": [3, 9], "degree": 30, "digits": 70},
    "filter": {"dim": 3, "degree": 30},
    "radon": {"dim": [3, 20], "degree": [0, 2, 100], "digits": 12},
    "gauss": {"dim": 3, "count": 5, "digits": 26},
    "sphere": {"dim": 7, "exactness": 1},
    "bounds": {"dim": [3, 10], "degree": [10, 1000]},
    "coefficients": {"body": ps.gallery.simplex(3), "degree": 4, "basis": "monomial", "digits": 60},
}


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
@pytest.mark.parametrize("size", ["10pt", "12pt"])
def test_fragments_fit_the_article_class(size, tmp_path):
    for kind, options in TABLES.items():
        ps.export(ps.table(kind, **options), tmp_path / f"{kind}.tex", fragment=True)
    pieces = "".join(rf"\input{{{kind}}}" for kind in TABLES)
    preamble = rf"\documentclass[{size}]{{article}}\usepackage{{longtable}}"
    (tmp_path / "main.tex").write_text(rf"{preamble}\begin{{document}}{pieces}\end{{document}}")
    arguments = ["pdflatex", "-interaction=nonstopmode", "-draftmode", "main.tex"]
    for _ in range(2):  # longtable knows its widths in the second run
        run = subprocess.run(arguments, cwd=tmp_path, capture_output=True, text=True)
        assert run.returncode == 0 and "Overfull" not in run.stdout


@pytest.mark.parametrize("kind", TABLES)
def test_a_fragment_is_verified(kind, written):
    table = ps.table(kind, **TABLES[kind])
    text = table.render("latex", fragment=True)
    assert "documentclass" not in text and ps.verify(written("t.tex", text)) == table.claim
    with pytest.raises(ps.InvalidCertificate):
        ps.verify(written("t.tex", re.sub(r"\$ \\\\\[2pt\]", r"1\g<0>", text, count=1)))


def test_headings_are_mathematics():
    assert r"$\alpha$ & $N$ & $i$ & $t_i$" in ps.table("gauss", dim=3, count=2).render("latex")
    assert "$x_{1}$ & $x_{2}$" in ps.table("sphere", dim=2, exactness=1).render("latex")


def test_decimal_points_align():
    text = ps.table("gegenbauer", alpha=1, degree=8, digits=6).render("latex")
    heads = re.findall(r"\d\$ & (?:\\phantom\{\$(\S+)\$\})?\$(-?\d+)[.$]\S* & \S+ \\\\", text)
    assert len(heads) == 5
    assert {(("".join(h)).count("-"), len("".join(h))) for h in heads} == {(1, 4)}


def test_both_layouts_of_a_saved_table_verify():
    claims = {ps.verify(ROOT / f"tests/samples/{version}/table.tex") for version in ("v1", "v2")}
    assert claims == {ps.table("filter", dim=3, degree=4, digits=10).claim}


def test_the_command_writes_a_fragment(command):
    expected = ps.table("radon", dim=3, degree=2).render("latex", fragment=True)
    assert command("table", "radon", "-d", 2, "--fragment") == (0, expected, "")
    assert "for LaTeX" in command("table", "radon", "-d", 2, "--fragment", "--json")[2]
    out = command("export", "triangle", "-d", 2, "--fragment", "--inequality")[1]
    assert r"|x|^{3} \le" in out and "documentclass" not in out
