"""What is exported says what it is, loads where it is meant to, and has the right values."""

import re
import runpy
import shutil
import subprocess
from fractions import Fraction

import numpy as np
import pytest
import sympy

import polystar as ps
from polystar import gallery
from tests.support import ROOT

XYZ = sympy.symbols("x1:4")
POINT = Fraction(2, 7), Fraction(3, 7), Fraction(-6, 7)
CENTER = 0.125, 0.25, -0.5
needs_latex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")


@pytest.fixture(scope="module", params=["radial", "gauge"])
def star(request):
    house = ps.load(ROOT / "examples/house.ine", center=CENTER)
    return ps.approximate(house, 8, function=request.param)


@pytest.fixture
def exported(tmp_path):
    def export(obj, name, **options):
        ps.export(obj, tmp_path / name, **options)
        return tmp_path / name

    return export


def at(expression, point):
    return expression.xreplace(dict(zip(XYZ, map(sympy.Rational, point))))


@pytest.mark.parametrize("ending", ["txt", "py", "wl", "tex", "sh", "npy"])
def test_a_polynomial_says_what_it_is(star, ending, exported):
    text = exported(star, f"p.{ending}").read_text("latin-1")
    for words in (f"function: {star.function}", "degree: 8", "center: 0.125 0.25 -0.5"):
        assert words in text
    assert "unit sphere only" in text and "rigor: bounded" in text
    assert 0 < float(re.search(r"error_bound: (\S+)", text)[1]) - star.error_bound < 1e-8
    assert ("digits: " in text) == (ending not in ("sh", "npy"))


@pytest.mark.parametrize("ending", ["obj", "off", "ply", "stl"])
def test_a_mesh_says_what_it_is(star, ending, exported):
    pytest.importorskip("trimesh")
    text = exported(star, f"p.{ending}", resolution=4).read_text("latin-1")
    assert star.function in text and "degree 8" in text and "(bounded)" in text
    assert ending == "stl" or "center: 0.125 0.25 -0.5" in text


@pytest.mark.parametrize("ending", ["txt", "py"])
def test_the_file_is_still_one_expression(star, ending, exported):
    text, value = exported(star, f"p.{ending}").read_text(), star.polynomial(np.array(POINT, float))
    assert sympy.sympify(text) == sympy.sympify(star.polynomial.to_text())
    assert float(at(sympy.sympify(text), POINT)) == pytest.approx(value, rel=1e-13)
    point = dict(zip(map(str, XYZ), map(float, POINT)))
    assert eval(text, point) == eval(text, {}, point) == pytest.approx(value, rel=1e-13)


def test_the_module_holds_on_the_whole_space(star, exported):
    module, x = runpy.run_path(exported(star, "p.py")), np.array([3, -1, 0.0])
    for name in ("radial", "gauge"):
        assert module[name](x) == pytest.approx(getattr(star, name)(x), rel=1e-13)
    edge = x * star.radial(x)
    assert [module["contains"](t * edge) for t in (0, 0.999, 1.001)] == [True, True, False]
    assert (module["FUNCTION"], module["CENTER"]) == (star.function, CENTER)


def test_degree_100_loads_and_has_the_right_values(exported):
    star = ps.approximate(gallery.cube(3), 100)
    path, value = exported(star, "p.py"), star.radial(np.array(POINT, float))
    assert runpy.run_path(path)["radial"](POINT) == pytest.approx(value, rel=1e-13)
    assert float(at(sympy.sympify(path.read_text()), POINT)) == pytest.approx(value, rel=1e-13)


def test_the_longest_sums_compile(exported):
    star = ps.approximate(ps.load(ROOT / "examples/house.ine", center=CENTER), 60)
    text = exported(star, "p.wl").read_text().partition("*)")[2]
    exact = re.sub(r"([0-9.]+)`\d+(?:\*\^(-?\d+))?", lambda m: f"F('{m[1]}e{m[2] or 0}')", text)
    value = eval(exact.replace("^", "**"), {"F": Fraction, **dict(zip(map(str, XYZ), POINT))})
    assert exact.count("F") > 3000
    assert float(value) == pytest.approx(star.radial(np.array(POINT, float)), rel=1e-13)


@pytest.mark.parametrize("degree", [0, 3, 8])
def test_the_inequality_holds_just_on_the_body(star, degree, exported):
    body = ps.Polystar(star.polynomial.convolve(np.ones(degree + 1)), star.function)
    inequality = sympy.sympify(exported(body, "p.txt", inequality=True).read_text())
    edge = body.radial(np.array(POINT, float))
    for t in (0, 0.1, 1 - 1e-11, 1 + 1e-11, 30):
        assert at(inequality, [x * Fraction(t * edge) for x in POINT]) == (t < 1)


def test_exact_polynomials_stay_exact(exported):
    from sympy.parsing.mathematica import parse_mathematica

    x, y, z = XYZ
    for expression in (2 - x**2 / 3 + y * z, 0 * x, sympy.chebyshevt(80, x) / 7 + 1):
        p = ps.SpherePolynomial.from_sympy(expression, XYZ)
        assert sympy.sympify(exported(p, "p.txt").read_text()) == expression
        assert parse_mathematica(exported(p, "p.wl").read_text()) == expression
        value = runpy.run_path(exported(p, "p.py"))["polynomial"]([2, 3, -6])
        assert value == pytest.approx(float(at(expression, POINT)), rel=1e-15)


def compiled(folder, document):
    (folder / "main.tex").write_text(document)
    arguments = ["pdflatex", "-interaction=nonstopmode", "-draftmode", "main.tex"]
    run = subprocess.run(arguments, cwd=folder, capture_output=True, text=True)
    assert run.returncode == 0 and "Overfull" not in run.stdout


@needs_latex
def test_latex_fits_the_page_alone_and_inside_a_paper(star, exported, tmp_path):
    x, y, _ = XYZ
    long = ps.SpherePolynomial.from_sympy(x * sympy.Rational(7**150, 3**270) - y / 3, XYZ)
    compiled(tmp_path, exported(star, "p.tex").read_text())
    exported(star, "a.tex", fragment=True, inequality=True)
    exported(long, "b.tex", fragment=True)
    exported(ps.approximate(gallery.triangle(), 300), "c.tex", fragment=True)
    exported(ps.SpherePolynomial.from_sympy(2 - x**2 / 3, XYZ), "d.tex")
    pieces = r"\input{p} \input{a} \input{b} \input{c} \[ p = \input{d} \] $\input{d}$"
    compiled(tmp_path, rf"\documentclass{{article}}\begin{{document}}{pieces}\end{{document}}")


@pytest.mark.parametrize("name", ["p.sh", "p.npy"])
def test_coefficients_load_with_their_meaning(star, name, exported):
    back = ps.load(exported(star, name))
    assert (back.function, back.node_count) == (star.function, star.node_count)
    assert tuple(back.center) == CENTER
    moved = (back.polynomial - star.polynomial).spectrum() @ np.sqrt(np.arange(1, 18, 2))
    assert moved < 1e-13 and moved < back.error_bound - star.error_bound < 1e-8
    bare = ps.load(exported(star.polynomial, name))
    assert bare == back.polynomial
    even = ps.load(exported(ps.approximate(gallery.cube(3), 6), name))
    assert not even.polynomial.spectrum()[1::2].any()


def test_coefficients_without_notes_are_a_polynomial(star, exported, written, tmp_path):
    rows = re.sub("#.*\n", "", exported(star, "p.sh").read_text())
    np.save(tmp_path / "old.npy", np.load(exported(star, "p.npy")))
    for path in (written("old.sh", rows), tmp_path / "old.npy"):
        with pytest.warns(ps.PolystarWarning, match="does not say"):
            assert ps.load(path).coefficients == pytest.approx(star.polynomial.coefficients)


@pytest.mark.parametrize(
    "change",
    [
        lambda text: text.replace("\n", "\r\n").encode("utf-16"),
        lambda text: re.sub(r"(?m)^\d.*", lambda m: m[0].replace(",", "\t"), text),
        lambda text: re.sub(r"(?m)^\d.*", lambda m: m[0].replace(",", ";").replace(".", ","), text),
        lambda text: re.sub(r"(?m)^\d.*", lambda m: m[0].replace(".", ","), text),
        lambda text: re.sub(r"(?m)^#.*", r'"\g<0>",,,', text),
        lambda text: text.replace("0, 0,", "l, m, C, S\n\n0, 0,", 1),
    ],
)
def test_coefficients_as_people_save_them(star, change, exported, written):
    path = exported(star, "p.sh")
    assert ps.load(written("q.csv", change(path.read_text()))) == ps.load(path)


@pytest.mark.parametrize(
    ("pattern", "replacement"), [(r"(?m)^2, 1, .*", "2, 1, 0.001, 0"), ("bound: ", "bound: 1")]
)
def test_an_edited_file_loses_its_bound(star, pattern, replacement, exported, written):
    text = re.sub(pattern, replacement, exported(star, "p.sh").read_text())
    with pytest.warns(ps.PolystarWarning, match="error bound is dropped"):
        assert ps.load(written("q.sh", text)).error_bound is None


@pytest.mark.parametrize(
    ("pattern", "replacement", "message"),
    [
        (r"(?m)^8, .*\n", "", "cut off"),
        (r"(?m)^3, 2, .*\n", "", "degree 3 and order 2"),
        (r"(?m)^3, 2,", "3, 1,", r"line \d+ .* second time"),
        (r"(?m)^3, 2,", "3, 4,", "order from 0"),
        (r"(?m)^3, 2,", "3, 2, 1, 1,", "6 numbers"),
        (r"(?m)^3, 2, ", "3, 2, x", r"line \d+: .* not a number"),
        (r"(?m)^(3, 0, .*)0\.0$", r"\g<1>1", "sine of order 0"),
        (r"# function.*", "", "function.* is missing"),
        ("version: 1", "version: 2", "newer"),
    ],
)
def test_damaged_coefficients_are_refused(star, pattern, replacement, message, exported, written):
    text = re.sub(pattern, replacement, exported(star, "p.sh").read_text())
    with pytest.raises(ps.InputError, match=message):
        ps.load(written("q.sh", text))


def test_what_cannot_be_done_is_refused(star, exported, written):
    for attempt, message in [
        (lambda: ps.load(exported(star, "p.txt")), "a formula"),
        (lambda: ps.load(exported(star, "p.py")), "a formula"),
        (lambda: ps.load(exported(star, "p.sh"), "auto"), "leave out center"),
        (lambda: ps.load(written("q.npy", exported(star, "p.npy").read_bytes()[:500])), "cut off"),
        (lambda: exported(star, "p.sh", inequality=True), "no inequality"),
        (lambda: exported(star.polynomial, "p.txt", inequality=True), "only a body"),
        (lambda: exported(star, "p.txt", fragment=True), "only LaTeX"),
    ]:
        with pytest.raises(ps.InputError, match=message):
            attempt()


@pytest.mark.parametrize("ending", ["tex", "py", "m", "wl", "sh"])
def test_save_names_export(star, ending, tmp_path):
    with pytest.warns(ps.PolystarWarning, match="use export"):
        ps.save(star, tmp_path / f"x.{ending}")
    assert ps.load(tmp_path / f"x.{ending}") == star


def test_the_sample_of_coefficients_opens():
    star = ps.load(ROOT / "tests/samples/coefficients-v1.sh")
    made = ps.approximate(gallery.simplex(3), 2, function="gauge")
    assert star.gauge([1, 2, 3]) == pytest.approx(made.gauge([1, 2, 3]))
    assert star.error_bound == pytest.approx(made.error_bound)
