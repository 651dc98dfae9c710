import gzip
import math

import numpy as np
import pytest

import polystar as ps
from polystar.cli._formula import parse_inequalities, parse_polynomial
from tests.io.samples import CLEAN, CSV, INE, OBJ, OFF, PLY, STL, VERTICES, is_the_rectangle, npy
from tests.support import ROOT, XYZ, x, y, z

SAVINGS = {
    "plain": lambda text: text.encode(),
    "marked": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "unmarked utf-16": lambda text: text.encode("utf-16-be"),
    "unmarked utf-32": lambda text: text.encode("utf-32-le"),
    "windows": lambda text: text.replace("\n", "\r\n").encode("cp1252"),
    "old mac": lambda text: text.replace("\n", "\r").encode(),
    "loose": lambda text: ("\n" + text.replace("\n", "  \n\n")).encode(),
    "no last line end": lambda text: text.rstrip().encode(),
    "typeset minus": lambda text: text.replace("-1", "\u22121").encode(),
}


@pytest.mark.parametrize("saving", SAVINGS)
@pytest.mark.parametrize("name", CLEAN)
def test_files_as_people_save_them(name, saving, written):
    body = ps.load(written(name.upper(), SAVINGS[saving](CLEAN[name])))
    assert body.volume() == pytest.approx(5 if body.dim == 2 else 8)


@pytest.mark.parametrize(
    "text",
    [
        "* a comment\n% another\nbegin with a box\n" + INE + "incidence\nminimize\n0 1 1\n",
        INE.replace("H-representation\n", ""),
        INE.replace("4 3", "***** 3"),
        "begin\n5 3 real\n.15e1 -1.\n0 1 1 0 1 0\n-1\n5.9e-02 0 0.059\n0 0 0\nend",
        "V-representation\nbegin\n5 3 integer\n2 3 2\n2 3 -2\n1 -1 1\n1 -1 -1\n1 0 0\nend",
    ],
)
def test_the_quirks_of_cdd_and_lrs(text, written):
    assert is_the_rectangle(ps.load(written("a.ine", text)))


def test_nonnegative_adds_rows(written):
    body = ps.load(written("a.ine", "nonnegative\nbegin\n1 3 integer\n2 -1 -1\nend"), "auto")
    assert body.volume() == pytest.approx(2)
    assert body.center == pytest.approx([2 - math.sqrt(2)] * 2)


@pytest.mark.parametrize(
    "text",
    [
        "x,y\n" + CSV,
        "sep=,\n" + CSV,
        "x,y\n1,1.5,1\n2,-1,1\n3,-1,-1\n4,1.5,-1\n",
        "My points, 2026\n\nx,y\n" + CSV + ",\n",
        "y,x\n1,1.5\n1,-1\n-1,-1\n-1,1.5\n",
        CSV.replace(",", "\t"),
        CSV.replace(",", "   "),
        "Punkte;\nx;y\n" + CSV.replace(",", ";").replace(".", ","),
        CSV.replace("1.5", "3/2"),
        CSV.replace("1.5", '"1,5"'),
        "A,1.5,1\nB,-1,1\n\nC,-1,-1\nD,1.5,-1\n",
        "A,1.5,1\nB,-1,1\nC,-1,-1\nD,1.5,-1\nTotal,9,9\n",
        CSV.replace("1.5", "\uff11\uff0e\uff15"),
        "id,x,y\n7,1.5,1\n8,-1,1\n9,-1,-1\n3,1.5,-1\n",
        ",0,1\n0,1.5,1\n1,-1,1\n2,-1,-1\n3,1.5,-1\n",
        "# from savetxt\n" + CSV.replace("1.5", "1.500e+00"),
    ],
)
def test_tables_of_points(text, written):
    assert is_the_rectangle(ps.load(written("points.csv", text)))


def test_an_array_of_points(written):
    assert is_the_rectangle(
        ps.load(written("a.npy", npy([[1.5, 1], [-1, 1], [-1, -1], [1.5, -1]])))
    )


@pytest.mark.parametrize(
    ("kind", "content", "message"),
    [
        ("ine", INE[:-8], "cut off"),
        ("ine", INE.replace("1 0 1\n", ""), "promises 4 rows"),
        ("ine", "linearity 1 2\n" + INE, "flat"),
        ("ine", INE + "linearity 1 2\n", "flat"),
        ("ine", INE.replace("3/2", "3/0"), "line 4.*zero"),
        ("ine", INE.replace("3/2", "1e999999999"), "POLYSTAR_MAX_EXPONENT"),
        ("ine", INE.replace("4 3", "1000000000 3"), "POLYSTAR_MAX_ROWS"),
        ("ext", "V-representation\nbegin\n2 3 integer\n1 0 0\n0 1 0\nend", "unbounded"),
        ("csv", CSV + "2\n", "line 5"),
        ("csv", "x,y\n#DIV/0!,0\n" + CSV, "line 2"),
        ("csv", "x,y,z\n" + CSV, "column z has no numbers"),
        ("csv", CSV.replace("-1,1", "-1,l"), "line 2"),
        ("csv", CSV.replace("1.5,1", "1.5,l"), "line 1"),
        ("csv", CSV.replace("-1,1", "-1,nan"), "line 2"),
        ("csv", CSV.replace("1.5", "1e999999999"), "POLYSTAR_MAX_EXPONENT"),
        ("csv", "1,1.5,1\n2,-1,1\n3,-1,-1\n4,1.5,-1\n", "ambiguous.*label"),
        ("csv", CSV.replace(",", "\t").replace("1.5", "1,500"), "ambiguous.*thousands"),
        ("csv", CSV.replace("-1,1", "(0.25),1"), r"line 2: '\(0.25\)' is not a number"),
        ("csv", CSV.replace("\n", ",(0.25)\n"), r"line 1: '\(0.25\)' is not a number"),
        ("ine", INE.encode("cp500"), "encoding"),
        ("ine", b"\xff\xfe" + INE.encode(), "encoding"),
        ("ine", b"\xff\xfe" + INE.encode() + b"\n", "encoding"),
        ("ine", INE.encode("utf-16")[:-1], "cut off"),
        ("obj", gzip.compress(OBJ.encode(), mtime=0), "compressed"),
        ("npy", npy(np.eye(2), (10**9, 2)), "POLYSTAR_MAX_ROWS"),
        ("npy", npy(np.eye(3))[:-1], "cut off"),
        ("npy", npy(np.eye(3).astype(object)), "real numbers"),
        ("obj", OBJ[: OBJ.rindex("f ")], "is open"),
        ("obj", OBJ.replace("v -1.0", "v 1e999999999"), "POLYSTAR_MAX_EXPONENT"),
        ("off", OFF.replace("8 12", "1000000000 12"), "POLYSTAR_MAX_ROWS"),
        ("ply", PLY.replace("vertex 8", "vertex 1000000000"), "POLYSTAR_MAX_ROWS"),
        ("ply", PLY[:-20], "cut off"),
        ("stl", STL[:-200], "cut off"),
        ("stl", bytes(80) + (10**9).to_bytes(4, "little") + bytes(50), "POLYSTAR_MAX_ROWS"),
    ],
    ids=lambda value: repr(value)[-20:],
)
def test_bad_files_name_the_cause(kind, content, message, written):
    with pytest.raises(ps.InputError, match=message):
        ps.load(written(f"bad.{kind}", content))


def test_formulas():
    assert parse_polynomial("2x^2 y - (z + .1)**2/3 + 1e-2·x²") == (
        2 * x**2 * y - z**2 / 3 - z / 15 + x**2 / 100 - x**0 / 300,
        XYZ,
    )
    assert parse_polynomial("-x^2", "z, x") == (-(x**2), (z, x))
    body = ps.Body.from_inequalities(*parse_inequalities("-1 ≤ x <= 3/2 and 1 > y^2"))
    assert body.volume() == pytest.approx(5)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("__import__('os').getpid() + x + y < 1", "not a variable"),
        ("sin(x) + y < 1", "polynomial"),
        ("x/y < 1", "polynomial"),
        ("x^(1/2) + y < 1", "whole number"),
        ("x + y", "<= or >="),
        ("(x + y < 1", "closing bracket"),
        ("x + y < 9^9^9^9", "too large"),
        ("x + y < 1e999999999", "too large"),
        ("(x + y + z + w + 1)^399 < 1", "too large"),
        ("(" * 5000 + "x + y", "nested"),
    ],
    ids=lambda value: value[:20],
)
def test_bad_formulas(text, message):
    with pytest.raises(ps.InputError, match=message):
        parse_inequalities(text)


def test_rows_and_columns_that_may_not_be_coordinates(written):
    cube = "\n".join(VERTICES)
    assert ps.load(written("a.xyz", "8\ncube\n" + "".join(f"C {v}\n" for v in VERTICES))).dim == 3
    assert ps.load(written("a.txt", "My points\n" + cube)).dim == 3
    with pytest.warns(ps.PolystarWarning, match="may number the columns"):
        ps.load(written("a.txt", "0 1 2\n" + cube.replace(".0", "")))
    with pytest.raises(ps.InputError, match="line 1"):
        ps.load(written("a.csv", "sqrt(2),sqrt(2)\n" + CSV))
    with pytest.raises(ps.InputError, match="'weight' may not be a coordinate"):
        ps.load(written("a.txt", "x y weight\n" + cube))


@pytest.mark.parametrize(
    ("name", "volume"),
    [
        *(("hull.ext", 16), ("incidence.ext", 8), ("moment.ext", 2e36)),
        *(("rbox.txt", 1), ("ell.obj", 3), ("faces.txt", 8 / 3), ("counted.txt", 8 / 3)),
        *(("bare.off", 8 / 3), ("collinear.off", 8 / 3), ("edge.off", 8 / 3)),
    ],
)
def test_small_files_of_other_programs(name, volume):
    if name == "ell.obj":
        pytest.importorskip("mapbox_earcut")
    assert ps.load(ROOT / "tests/io/small" / name, "auto").volume() == pytest.approx(volume)
