"""The files of cdd, lrs, Qhull, PORTA and polymake."""

import re
import shutil
import subprocess
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
import sympy
from scipy.spatial import ConvexHull

import polystar as ps
from tests.io.samples import (
    CORNERS,
    EXT,
    IEQ,
    INE,
    POI,
    POINTS,
    POLYTOPES,
    QHALF,
    SPARSE,
    is_the_rectangle,
    lines,
    polymake,
)

UNSTATED = EXT.replace("V-representation\n", "")
ONES = INE[17:].replace("3/2 -1", "1 -2/3")  # inequalities that could be points
STARRED = EXT.replace("4 3", "***** 3")
COBASES = STARRED.replace("\n1 ", "\nV#1 R#0 B#1 h=0 facets  2 4* I#2 det= 1\nslack ineq: 1 3\n 1 ")
SHORT = {"ids": lambda value: repr(value)[-25:]}


def cdd(side, rows):
    return f"{side}-representation\nbegin\n{len(rows)} {len(rows[0])} rational\n{lines(rows)}end\n"


def output(command, text=""):
    if not shutil.which(command[0]):
        pytest.skip(f"{command[0]} is not installed")
    return subprocess.run(command, input=text, capture_output=True, text=True, check=True).stdout


@pytest.mark.parametrize("name", POLYTOPES)
def test_exact_input_stays_exact(name, written):
    """The right side moves from 3/2 to 1.1, which is no float."""
    text = POLYTOPES[name].replace("2/3x1", "10/11x1").replace("2 0 -3", "2 0 -2.2")
    text = re.sub(r"1\.5|3/2", "1.1", text).replace('"3"', '"2.2"').replace("2 3 -2", "2 2.2 -2")
    path, area = written(name, text), sympy.Rational(21, 5)
    assert ps.load(path, exact=True).volume() == ps.load(path).exact.volume() == area


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.ext", UNSTATED + "hull\n"),
        ("a.ine", "hull\n" + UNSTATED),
        ("a.ext", "a box, as a V-representation\n" + UNSTATED),
        ("a.ine", "the convex hull of a box\n" + INE),
        ("a.ine", "hull\n" + INE),
        ("a.ine", "* from a V-representation, by hull\n" + INE),
        ("a.ine", " ".join(INE.split())),
        ("a.ine", INE.replace("4 3 rational", "* sizes\n4\n3\nrational")),
        ("a.ine", INE + "maximize\n0 1 1\nmaxdepth 2\nThat is all, by lrs.\n"),
        ("a.ine", INE + "* 1 redundant row(s) found:\n 5\n"),
        ("a.ine", "Implicit linearity rows are:\nlinearity 0\n" + INE),
        ("a.ine", INE.replace("3/2 -1", f"{3 * 10**400} {-2 * 10**400}")),
        ("a.ext", EXT.replace("1 3/2 1", f"{2 * 10**400} {3 * 10**400} {2 * 10**400}")),
        ("a.out", "printcobasis\n" + COBASES + "*Totals: vertices=4 rays=0 bases=4\n"),
        ("a.ext", STARRED[:45] + "\n*lrs: overflow possible\n" + STARRED),
        ("a.txt", "4\n2\n" + CORNERS),
        ("a.txt", "2 rbox\n4 points\n" + " ".join(CORNERS.split())),
        ("input", QHALF.replace("3\n4\n", "3 4\n")),
        ("a.poi", POI.replace("END", "CONE_SECTION\nEND\nDIMENSION OF THE POLYHEDRON : 2")),
        ("a.txt", "COMMENT\nThe end of a box\n" + POI.replace("3/2", "3/ 2")),
        ("a.ieq", IEQ.replace("x1 >= -1", "2 x1 + 1 => x1") + "strong validity table :\n1 | *.\n"),
        (
            "a.json",
            polymake("Float", VERTICES=[[1, 1.5, 1], [1, -1, 1], [1, -1, -1], [1, 1.5, -1]]),
        ),
        ("a.json", polymake(VERTICES=POINTS, FACETS=SPARSE, LINEALITY_SPACE=[{"cols": 3}])),
        ("a.json", polymake(INEQUALITIES=SPARSE[:-1], CONE_AMBIENT_DIM=3)),
        ("a.json", f'{{"_ns": {{"Oscar": []}}, "data": {polymake(POINTS=POINTS)}}}'),
        ("a.poly", "INEQUALITIES\n(3) (0 3) (1 -2)\n1 1 0\n1 0 1\n1 0 -1\n\nN_FACETS\n4\n"),
    ],
    **SHORT,
)
def test_forms_of_the_rectangle(name, text, written):
    assert is_the_rectangle(ps.load(written(name, text)))


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        (
            "a.ext",
            "the convex hull of a box\n" + UNSTATED,
            "`hull` on line 1 makes the rows points",
        ),
        ("a.ine", "* linearity 1 2\n" + INE, "line 1 was taken for a comment"),
        ("a.ine", INE + "project 1 1\n", "`project` on line 9 was left out"),
        ("a.ine", INE + "Written 1999\n", "'written' on line 9"),
        ("a.ine", "a box, as a V-representation\n" + UNSTATED, "makes the rows points"),
        ("a.ine", "a nonnegative example\n" + INE, "`nonnegative` on line 1.*title"),
        ("a.ine", "by equality 2 of the paper\n" + INE, "line 1.*title"),
        ("a.ine", "from a V-representation\n" + INE[17:], "inequalities, despite"),
        ("a.ine", "the hull of a box\n" + ONES, "inequalities, despite `hull`"),
        ("a.ine", "(hull)\n" + ONES, "inequalities, despite `hull`"),
        ("a.ine", ONES + "The V-representation has 4 rows\n", "inequalities, despite"),
        ("a.txt", ONES, "taken for inequalities"),
        ("a.ine", INE + "quickly\n", "'quickly' on line 9"),
        ("a.txt", "3\n4\n1 0 -1.5\n-1 0 -1\n0 1 -1\n0 -1 -1\n", "taken for halfspaces"),
        ("a.ieq", IEQ.replace("VALID", "LOWER_BOUNDS\n0 0\nVALID"), "LOWER_BOUNDS was left out"),
        ("a.ieq", IEQ.replace("END", "COMMENT\nx1 <= 1\nEND"), "line 13.*under COMMENT"),
    ],
    **SHORT,
)
def test_what_is_doubtful_warns_once(name, text, message, written):
    with pytest.warns(ps.PolystarWarning, match=message) as caught:
        body = ps.load(written(name, text))
        assert body.exact.volume() == 5
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.ext", UNSTATED, "ambiguous.*V-representation"),
        ("a.ine", "* V-representation\n" + UNSTATED, "ambiguous"),
        ("a.ine", "V-representaton\n" + UNSTATED, "line 1.*write `v-representation`"),
        ("a.ine", INE + "hull\n", "both.*line 1.*line 9"),
        ("a.ine", "linearity\n1\n2\n" + INE, "flat"),
        ("a.ine", "box linearity\n1, 2\n" + INE, "flat"),
        ("a.ine", "linearity 1 2 3\n" + INE, "line 1.*must give a count"),
        ("a.ext", "linearity 1 1\n" + EXT, "unbounded: row 1"),
        ("a.ine", INE + "1 1 1\n", "line 9 has numbers after `end`"),
        ("a.ine", INE.replace("1 0 -1", "1 1e308 -1"), "scale it"),
        ("a.ine", INE + "linearty 1 2\n", "line 9: 'linearty' is no option"),
        ("a.ine", INE + "nonnegative\n", "line 9.*before `begin`"),
        ("a.ine", INE + EXT, "line 10 begins a second matrix"),
        ("a.ine", INE.replace("4 3", "3 4"), "line 3 must count the rows first"),
        ("a.ine", INE.replace("3/2", "(0.25)"), r"line 4: '\(0.25\)' is not a number"),
        ("a.ext", STARRED + "*Tree truncated at depth 1\n", "line 9.*only part"),
        ("a.ext", STARRED + "*Totals: vertices=5 rays=0\n", "counts 5 rows, and the file has 4"),
        ("a.txt", "2 rbox\n5\n" + CORNERS, "promises 5 rows"),
        ("a.txt", "2 1\n0 0\n", "at most one point"),
        ("a.txt", QHALF[8:], "ambiguous.*qhull-halfspaces"),
        ("a.poi", POI.replace("END", "CONE_SECTION\n0 1\nEND"), "unbounded: line 10"),
        ("a.poi", POI.replace("END", ""), "cut off"),
        ("a.poi", POI.replace("-1 1", "-1 1 0"), "line 5.*2 numbers"),
        ("a.poi", POI + "5 5\n", "line 10.*after END"),
        ("a.ieq", IEQ.replace("x1 >=", "x1 =="), "flat"),
        ("a.ieq", IEQ.replace("x1 >=", "x3 >="), "line 8: there is no x3"),
        ("a.ieq", IEQ.replace("x1 >=", "x1 x2 >="), "line 8: 'x2' is no term"),
        ("a.ieq", IEQ.replace(">=", ">"), "line 8.*one of <="),
        ("a.ieq", IEQ.replace("END", "x1 <= 1 2\nEND"), "line 12: '2' is no term"),
        ("a.json", polymake(POINTS=[*POINTS, [0, 1, 0]]), "unbounded: row 4"),
        ("a.json", polymake(POINTS=POINTS, INPUT_LINEALITY=[[0, 1, 0]]), "unbounded"),
        ("a.json", polymake(INEQUALITIES=SPARSE, EQUATIONS=[[0, 1, 0]]), "flat"),
        ("a.json", polymake(POINTS=[*POINTS, [1, 9, 0]], FACETS=SPARSE), "do not satisfy"),
        ("a.json", polymake(FACETS=[{"3": 1}, *SPARSE]), "row 0 of FACETS has no column '3'"),
        ("a.json", polymake(RAYS=POINTS).replace("Polytope", "Cone"), "must be a Polytope"),
        ("a.json", polymake(F_VECTOR=[4, 4]), "has none of VERTICES"),
        ("a.json", '{"points": [[1, 2]]}', "not one of polystar's files"),
        ("a.poly", '<?xml version="1.0"?><object type="Polytope">', "old XML"),
    ],
    **SHORT,
)
def test_what_might_change_the_body_is_refused(name, text, message, written):
    with pytest.raises(ps.InputError, match=message):
        ps.load(written(name, text), "auto")


def test_the_format_settles_a_doubt(written, command):
    path = written("a.txt", QHALF[8:])
    assert is_the_rectangle(ps.load(path, format="qhull-halfspaces"))
    assert ps.load(path, "auto", format="qhull-points").dim == 3
    status, out, _ = command("width", path, "--input-format", "qhull-halfspaces", "--exact")
    assert status == 0 and "2" in out
    assert "does not apply" in command("width", "cube", "--input-format", "cdd")[2]
    with pytest.raises(ps.InputError, match="format is 'lrs'"):
        ps.load(path, format="lrs")


def test_polymakes_square_roots(written):
    one, zero, root, minus = ["1", "0", "0"], "0", ["1/2", "1/2", "5"], "-1/2-1/2r5"
    rows = [[one, root, zero], [one, minus, zero], [one, zero, root], [one, zero, "-1"]]
    path = written("a.poly", polymake("QuadraticExtension<Rational>", VERTICES=rows))
    area = 2 + sympy.sqrt(5)  # φ (φ + 1)
    assert sympy.expand(ps.load(path, exact=True).volume() - area) == 0
    assert sympy.expand(ps.load(path).exact.volume() - area) == 0
    assert ps.load(path).volume() == pytest.approx(float(area))


@pytest.mark.parametrize(
    ("command", "text"),
    [
        (["lrs"], INE + "incidence\nprintslack\nverbose\nallbases\n"),
        (["lrs"], INE + "maximize 0 1 1\nprintcobasis 2\ngeometric\n"),
        (["lrs"], EXT + "volume\nverbose\nincidence\n"),
        (["lrs"], INE.replace("4 3 rational", "5 3 rational\n9 1 1") + "redund 0 0\nverbose\n"),
        (["lrs"], INE.replace("3/2 -1", f"{3 * 10**50} {-2 * 10**50}")),
        (["cddexec_gmp", "--repall"], INE),
        (["cddexec_gmp", "--redcheck"], EXT),
        (["cddexec", "--rep"], EXT),
        (["qconvex", "p"], "2\n5\n0 0\n" + CORNERS),
        (["qconvex", "o"], "2\n5\n0 0\n" + CORNERS),
        (["qconvex", "FV", "n"], "2\n4\n" + CORNERS),
        (["qconvex", "FD", "n"], "2\n4\n" + CORNERS),
        (["qconvex", "FD", "p"], "2\n4\n" + CORNERS),
        (["qhalf", "Fp"], QHALF),
    ],
    **SHORT,
)
def test_what_the_programs_write(command, text, written):
    assert is_the_rectangle(ps.load(written("output.txt", output(command, text))))


@pytest.mark.parametrize("option", ["maxdepth 1", "maxoutput 3", "maximize 0 1 1\nbound -1"])
def test_a_partial_run_of_lrs_is_refused(option, written):
    with pytest.raises(ps.InputError, match="only part"):
        ps.load(written("a.ext", output(["lrs"], f"{INE}{option}\n")), "auto")


@pytest.mark.parametrize("options", [["o"], ["o", "Qt"], ["FV", "n"]])
@pytest.mark.parametrize("dim", [3, 4])
def test_qhulls_cubes(dim, options, written):
    hull = output(["qconvex", *options], output(["rbox", "c", "9", f"D{dim}"]))
    assert ps.load(written("a.txt", hull), exact=True).volume() == 1


def test_a_delaunay_diagram_is_no_hull(written):
    diagram = output(["qdelaunay", "o"], output(["rbox", "12", "D2"]))
    with pytest.raises(ps.InputError, match="is open"):
        ps.load(written("a.off", diagram), "auto")


def test_the_cube_as_rbox_writes_it(written):
    text = "3 rbox c D3\n8\n" + lines(product([-0.5, 0.5], repeat=3))
    assert ps.load(written("rbox.txt", text)).volume() == pytest.approx(1)


def test_a_thin_body_is_never_called_flat(written):
    moment = cdd("V", [[1, t, t**2, t**3] for t in range(0, 4 * 10**6, 10**6)])
    assert ps.load(written("a.ext", moment), "auto").volume() == pytest.approx(2e36)
    gap = Fraction(1, 10**20)
    slab = written("a.ine", cdd("H", [[1 + gap, -1, 0], [-1, 1, 0], [1, 0, 1], [1, 0, -1]]))
    for center in (1 + gap / 2, 0), "auto":
        assert ps.load(slab, center).volume() == pytest.approx(2e-20, abs=0)
    needle = written("a.txt", lines([k, k + gap * (k % 2)] for k in range(2, 2500)))
    with pytest.raises(ps.InputError, match="too thin for floats.*exact=True"):
        ps.load(needle, "auto")
    with pytest.raises(ps.InputError, match="flat"):
        ps.load(written("a.txt", lines([k, k] for k in range(2, 2500))), "auto")


def test_a_cube_in_dim_10(written):
    axes = np.vstack([np.eye(10, dtype=int), -np.eye(10, dtype=int)])
    body = ps.load(written("a.ine", cdd("H", [[1, *row] for row in axes])))
    assert body.volume() == pytest.approx(1024)


@pytest.mark.parametrize(("side", "exact"), [("V", False), ("H", True)])
def test_a_hull_that_is_out_of_reach_is_refused_before_it_is_begun(side, exact, written):
    rows = np.random.default_rng(0).integers(-999, 999, (200, 13)) * [0, *[1] * 12] + [1, *[0] * 12]
    with pytest.raises(ps.LimitError, match="from a sample.*POLYSTAR_MAX_HULL_SIZE"):
        ps.load(written("a.txt", cdd(side, rows)), exact=exact)


def test_a_hull_in_floats_is_not_held_to_the_limit_of_exact_ones(written, monkeypatch):
    points = np.random.default_rng(0).normal(size=(40, 8))
    monkeypatch.setenv("POLYSTAR_MAX_HULL_SIZE", "500")
    path = written("a.txt", lines(points))
    assert ps.load(path, "auto").volume() == pytest.approx(ConvexHull(points).volume)
    with pytest.raises(ps.LimitError, match="from a sample"):
        ps.load(path, exact=True)


def test_many_vertices_need_not_mean_many_facets(written):
    cube = written("a.txt", lines(product([-1, 1], repeat=9)))
    assert len(ps.load(cube).facets) == 18
