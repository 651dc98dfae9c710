import re
import shlex
import shutil
import subprocess
from decimal import Context, Decimal
from fractions import Fraction

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

import polystar as ps
from tests.support import fraction

OPTIONS = {
    "gegenbauer": {"alpha": [Fraction(-1, 3), 0, 2], "degree": range(4)},
    "zonal": {"dim": [2, 5], "degree": [0, 7]},
    "filter": {"dim": [2, 3], "degree": [0, 4, 12]},
    "radon": {"dim": range(2, 6), "degree": range(5)},
    "gauss": {"dim": [2, 3], "count": [1, 4, 5]},
    "sphere": {"dim": [2, 4], "exactness": 3},
    "bounds": {"dim": [2, 3], "degree": range(0, 31, 10)},
}


@pytest.mark.parametrize("digits", [None, 1, 45])
@pytest.mark.parametrize("kind", OPTIONS)
def test_every_form_is_proved_again_and_records_its_command(kind, digits, tmp_path, command):
    table = ps.table(kind, digits=digits, **OPTIONS[kind])
    for ending in ("json", "csv", "txt", "tex"):
        ps.save(table, path := tmp_path / f"table.{ending}")
        assert ps.verify(path) == table.claim
        assert table.conventions in path.read_text()
    assert command(*shlex.split(table.command)[1:]) == (0, str(table), "")


def test_exact_tables_match_the_exact_layer():
    for row in ps.table("zonal", **OPTIONS["zonal"]).rows:
        assert row["coefficient"] == ps.exact.zonal(row["dim"], row["degree"]).nth(row["power"])
    for row in ps.table("gegenbauer", **OPTIONS["gegenbauer"]).rows:
        assert row["classical"] == ps.exact.gegenbauer(row["degree"], row["alpha"]).nth(
            row["power"]
        )
    u = ps.exact.optimal_filter(3, 6)
    for row, m in zip(ps.table("filter", dim=3, degree=6).rows, u.multipliers, strict=True):
        assert sympy.expand(sympy.sympify(row["multiplier"]).subs("lam", u.root) - m) == 0


@given(st.integers(2, 6), st.integers(0, 10), st.integers(1, 60))
def test_every_printed_digit_is_right(dim, degree, digits):
    rows = ps.table("filter", dim=dim, degree=degree, digits=digits).to_dict()["rows"]
    for row, m in zip(rows, ps.exact.optimal_filter(dim, degree).multipliers, strict=True):
        entry, truth = row["multiplier"], fraction(m)
        assert Fraction(entry["lower"]) <= truth <= Fraction(entry["upper"])
        assert Fraction(entry["upper"]) - Fraction(entry["lower"]) <= truth / 10**digits
        if not m.is_Rational:  # which might be a tie
            assert Decimal(entry["value"]) == Context(digits).divide(*truth.as_integer_ratio())


@settings(max_examples=30)
@given(st.integers(0, 4), st.sampled_from(["node", "weight"]), st.booleans(), st.integers(1, 20))
def test_a_shifted_entry_is_named(index, column, whole, place):
    document = ps.table("gauss", dim=3, count=5, digits=20).to_dict()
    entry = document["rows"][index][column]
    for key in entry if whole else ["value"]:
        entry[key] = str(Context(50).add(Decimal(entry[key]), Decimal(10) ** -place))
    with pytest.raises(ps.InvalidCertificate, match=rf"row {index + 1} .*, {column} "):
        ps.verify(document)


@pytest.mark.parametrize("form", ["text", "csv", "latex", "json"])
def test_a_changed_digit_or_a_lost_row_is_caught_in_each_form(form, written):
    text = ps.table("filter", dim=3, degree=4, digits=8).render(form)
    with pytest.raises(ps.InvalidCertificate, match="0.48571429"):
        ps.verify(written("table", text.replace("0.48571429", "0.48571428")))
    with pytest.raises(ps.InvalidCertificate):
        ps.verify(written("table", text.replace("--degree 4", "--degree 4,6")))


@pytest.mark.parametrize(
    ("form", "pattern", "replacement"),
    [
        ("csv", r"(?m)^(dim|3),", lambda m: ("arccos," if m[1] == "dim" else "0.001,") + m[0]),
        ("csv", r"(?m)^3,.*", r"\g<0>,0.001,"),
        ("csv", "--digits 6", "--digits 50"),
        ("csv", ",0.998910,", ",1,"),
        ("csv", r"(?m)^3,10,", r"%3,20,0.001\n\g<0>"),
        ("csv", "# command", r"# command: polystar table bounds --dim 4 --degree 2\n\g<0>"),
        ("latex", r"(?m)^\$3\$ & \$10\$", r"# & 0.001\n\g<0>"),
        ("json", '"sharp",\n  "arccos"', '"arccos", "sharp"'),
        ("json", '"value": "0.369607"', r'"value": "0.001", \g<0>'),
        ("csv", ",0.932470,", ",0.93247000000000,"),
        ("csv", ",0.932470,", ",93247/100000,"),
        ("csv", "--digits 6", "--digits 50 --digits 6"),
        ("csv", "--digits 6", "--digits 6,50"),
        ("json", '"0.932470"', '"0.93247000000000"'),
        ("json", '"0.932470"', '"9.324700e-1"'),
        ("json", '"value": "0.369607"', r'"exactly": "0.37", \g<0>'),
        ("json", '"version"', r'"note": "lam is below 0.9", \g<0>'),
        ("latex", r"\\end{verbatim}", r"% lam is below 0.9\n\g<0>"),
        ("latex", r"\\end{verbatim}", r"% version: 1\n\g<0>"),
        ("latex", r"(?m)^\$3\$ & \$10\$", r",\n\g<0>"),
        *(
            (form, "(.) version", r"\1 lam is below 0.9\n\g<0>")
            for form in ("csv", "text", "latex")
        ),
        *((form, r"\Z", "# lam is below 0.9") for form in ("csv", "text")),
        *((form, "errors per unit", "errors") for form in ("csv", "json", "text", "latex")),
    ],
)
def test_a_file_that_would_mislead_its_reader_is_rejected(form, pattern, replacement, written):
    text = ps.table("bounds", dim=3, degree=[10, 100], digits=6).render(form)
    assert ps.verify(written("table", text)).startswith("All 10 entries")
    with pytest.raises((ps.InvalidCertificate, ps.InputError)):
        ps.verify(written("table", re.sub(pattern, replacement, text)))


@pytest.mark.parametrize("form", ["text", "csv", "latex", "json"])
def test_a_tie_gets_one_more_digit(form, written):
    table = ps.table("filter", dim=2, degree=2, digits=1)
    assert str(table).endswith(" 0.25\n")
    assert ps.verify(written("table", table.render(form))) == table.claim


def test_latex_leaves_no_doubt_about_a_denominator():
    assert r"\frac{15}{11}" in ps.table("filter", dim=3, degree=8).render("latex")
    assert r"\frac{56628}{1300075}" in ps.table("filter", dim=3, degree=12).render("latex")
    text = ps.table("filter", dim=3, degree=140).render("latex", fragment=True)
    assert r"\backslash$" in text
    assert re.search(r"\d\) \\lambda", text)
    assert not re.search(r"/\d+ *\\lambda", text)


@pytest.mark.parametrize("mark", ";\t")
def test_a_csv_that_went_through_a_spreadsheet(mark, written):
    table = ps.table("filter", dim=3, degree=4, digits=8)
    notes, rows = table.render("csv").split("dim,degree")
    text = f"sep={mark}\n{notes}" + f"Dim,Degree{rows}".replace(",", mark).replace(".", ",")
    assert ps.verify(written("table.csv", text.encode("utf-16"))) == table.claim


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
@pytest.mark.parametrize("digits", [None, 100])
@pytest.mark.parametrize("kind", OPTIONS)
def test_the_latex_compiles_and_fits_the_page(kind, digits, tmp_path):
    ps.save(ps.table(kind, digits=digits, **OPTIONS[kind]), tmp_path / "table.tex")
    arguments = ["pdflatex", "-interaction=nonstopmode", "table.tex"]
    run = subprocess.run(arguments, cwd=tmp_path, capture_output=True, text=True)
    assert run.returncode == 0
    assert "Overfull" not in run.stdout


def test_progress_reaches_its_total():
    reports = []
    ps.table("gauss", dim=3, count=range(1, 5), progress=lambda *state: reports.append(state))
    assert len(reports) == 4
    assert reports[-1][0] == reports[-1][1]


@pytest.mark.parametrize(
    ("kind", "options", "message"),
    [
        ("legendre", {}, "gegenbauer, zonal"),
        ("filter", {"dim": 3}, "needs degree"),
        ("filter", {"dim": 3, "degree": 2, "count": 2}, "not count"),
        ("filter", {"dim": 3, "degree": 1000}, "Give digits"),
        ("sphere", {"dim": 12, "exactness": 61}, "too large"),
        ("radon", {"dim": 3, "degree": range(10**12)}, "too large"),
    ],
)
def test_bad_input(kind, options, message):
    with pytest.raises(ps.InputError, match=message):
        ps.table(kind, **options)


@pytest.mark.parametrize(
    ("kind", "options", "row", "column", "exact"),
    [
        ("filter", {"dim": 3, "degree": 2}, 2, "multiplier", "0.2"),
        ("filter", {"dim": 3, "degree": 4}, 2, "multiplier", "17/35"),
        ("bounds", {"dim": 3, "degree": 4}, 0, "kolmogorov", "0.1"),
        ("bounds", {"dim": 4, "degree": 2}, 0, "lam", "0.5"),
        ("gauss", {"dim": 4, "count": 5}, 1, "node", "-0.5"),
        ("gauss", {"dim": 3, "count": 3}, 0, "weight", "5/9"),
        ("gauss", {"dim": 3, "count": 5}, 2, "weight", "128/225"),
        ("sphere", {"dim": 4, "exactness": 3}, 4, "x2", "0.5"),
    ],
)
def test_an_interval_may_be_a_single_point(kind, options, row, column, exact):
    table = ps.table(kind, digits=6, **options)
    entry = (document := table.to_dict())["rows"][row][column]
    entry.update(lower=exact, upper=exact)
    assert ps.verify(document) == table.claim
    entry.update(lower=str(Fraction(exact) + Fraction(1, 10**300)), upper="1")
    with pytest.raises(ps.InvalidCertificate, match="does not hold"):
        ps.verify(document)


def test_a_tight_interval_is_proved_with_more_digits():
    table = ps.table("bounds", dim=3, degree=10, digits=6)
    fine = ps.table("bounds", dim=3, degree=10, digits=200).to_dict()["rows"][0]["sharp"]
    entry = (document := table.to_dict())["rows"][0]["sharp"]
    entry.update(lower=fine["lower"], upper=fine["upper"])
    assert ps.verify(document) == table.claim
    entry.update(upper=fine["lower"])
    with pytest.raises(ps.InvalidCertificate, match="does not hold"):
        ps.verify(document)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (",0.932470,", ",0.93247,"),
        (",0.932470,", ",9.3247E-01,"),
        (",0.100000,", ",0.1000000000,"),
        ("--degree 4,10 --digits 6", "--degree 4;10 --digits 6;;;"),
    ],
)
def test_a_spreadsheet_may_change_what_misstates_nothing(old, new, written):
    table = ps.table("bounds", dim=3, degree=[4, 10], digits=6)
    assert old in (text := table.render("csv"))
    assert ps.verify(written("table.csv", text.replace(old, new))) == table.claim


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (",0.932470,", ",#N/A,", "lam has value '#N/A'"),
        (",0.93246951,", ",,", "lam has lower ''"),
        ("shapiro_upper\n", "shapiro_upper,remarks\n", "column 'remarks' cannot be checked"),
        (",sharp,", ",sharpest,", "column 'sharp' is missing"),
        ("\ndim,", "\nMy table,,\ndim,", "line 'My table,,' must name the columns"),
    ],
)
def test_a_refusal_names_what_was_changed(old, new, cause, written):
    text = ps.table("bounds", dim=3, degree=10, digits=6).render("csv")
    with pytest.raises(ps.InvalidCertificate, match=cause):
        ps.verify(written("table.csv", text.replace(old, new)))


def test_an_exact_entry_may_be_written_as_the_same_decimal(written):
    table = ps.table("gegenbauer", alpha=Fraction(1, 2), degree=2)
    text = table.render("csv").replace("1/2,2,0,-1/2,", "0.5,2.0,0E+00,-0.50,")
    assert ps.verify(written("table.csv", text)) == table.claim
    with pytest.raises(ps.InvalidCertificate, match="must be '-1/2'"):
        ps.verify(written("table.csv", text.replace("-0.50", "-0.50000000000000000001")))
