"""The table of a body's coefficients, and the exact answers of the command."""

import json
import shlex
from fractions import Fraction

import numpy as np
import pytest
import sympy

import polystar as ps
from polystar import gallery
from tests.support import ROOT, directions, x, y

HOUSE = ROOT / "examples/house.ine"
BODIES = [
    lambda: ps.load(HOUSE, [Fraction(1, 3), 0, 0]),
    lambda: gallery.cylinder().transformed([[1, sympy.sqrt(2), 0], [0, 1, 0], [0, 0, 1]]).polar(),
    lambda: ps.Body.from_inequalities([x**4 + y**4 <= 1, 2 * y >= -1], (x, y)),
    lambda: ps.load(ROOT / "examples/spiky.obj"),
]


@pytest.mark.parametrize("ending", ["json", "csv", "txt", "tex"])
@pytest.mark.parametrize("make", BODIES)
def test_a_table_is_proved_again_from_its_file_alone(make, ending, tmp_path):
    table = ps.table("coefficients", body=make(), degree=2, digits=12)
    ps.save(table, path := tmp_path / f"table.{ending}")
    assert ps.load(path) == table
    assert len(ps.verify(path)) < 500
    first = str(table).splitlines()[5].split()[-1]
    wrong = first[:-1] + str((int(first[-1]) + 5) % 10)
    path.write_text(path.read_text().replace(first, wrong, 1))
    with pytest.raises(ps.InvalidCertificate):
        ps.verify(path)


def test_monomials_give_the_polynomial():
    body, points = gallery.icosahedron().transformed(np.diag([1, 2, 3])), directions(3, 20)
    table = ps.table("coefficients", body=body, degree=6, basis="monomial", function="gauge")
    total = sum(
        float(row["coefficient"]) * (points ** [row["x1"], row["x2"], row["x3"]]).prod(axis=1)
        for row in table.rows
    )
    assert total == pytest.approx(
        ps.approximate(body, 6, function="gauge").gauge(points), rel=1e-12
    )


def test_a_coefficient_that_vanishes_is_shown_as_zero_and_explained():
    options = {"degree": 4, "filter": "none", "exactness": "exact"}
    table = ps.table("coefficients", body=gallery.cube(3), **options)
    lines = [line.split() for line in str(table).splitlines()[5:]]
    assert lines[0] == ["0", "0", "4.32966094915427820099582390231"]
    assert lines[4] == ["4", "2", "0"]
    assert lines[16] == ["16", "4", "-0.381384032663285556818184993416"]
    assert "enclosed absolutely" in table.conventions


@pytest.mark.parametrize(
    "body",
    [
        "[cube 2",
        "[cube 2]]",
        "[cube]",
        "[cube 1/2]",
        "[cube 1000]",
        "[sphere 3]",
        "[vertices [[1 0] [0]]]",
        "[vertices [[1 0] [0 1] [1 1]]]",
        "[vertices [[__import__ 0] [0 1] [-1 -1]]]",
        "[image [[1 0 0] [0 1 0]] [ball 2]]",
        "[image [[1 1] [1 1]] [polar [ball 2]]]",
        "[polar [image [[1 1] [1 1]] [ball 2]]]",
        "[centred [1 1] [ball 2]]",
        "[centred [0] [nonnegative [[1 0 0] [-1 2 0] [-1 0 2]]]]",
        "[all [cube 2]]",
        "[all]",
        "[radial [[1]]]",
        "[radial [[1 999999 0]]]",
        "[mesh [[1 0] [0 1] [-1 -1]] [[0 1] [1 7]]]",
        "[mesh [[1 0] [0 1] [-1 -1]] [[0 1]]]",
        "[spectrahedron [[[1 0] [0 1]] [[1 0] [0 1]]]]",
        "[lp_ball 2 0]",
        "[lp_ball 2 [algebraic [-2 0 1] [1 2] [0 1]]]",
        "[vertices [[[algebraic [-4 0 1] [1 3] [0 1]] 0] [0 1] [-1 -1]]]",
        "[polar " * 200 + "[cube 2]" + "]" * 200,
    ],
)
def test_a_damaged_body_is_refused(body):
    document = ps.table("coefficients", body=gallery.cube(2), degree=2, digits=5).to_dict()
    document["command"] = document["command"].replace("[cube 2]", body)
    with pytest.raises(ps.PolystarError):
        ps.verify(document)


def test_another_body_does_not_pass():
    document = ps.table("coefficients", body=gallery.cube(2), degree=2, digits=5).to_dict()
    document["command"] = document["command"].replace("[cube 2]", "[ball 2]")
    with pytest.raises(ps.InvalidCertificate, match="row 1"):
        ps.verify(document)


def test_the_command_that_a_table_shows_makes_it_again(command):
    status, out, _ = command(
        "table", "coefficients", "--body", "ellipsoid", "--axes", "1,0.1", "-d", "4"
    )
    assert status == 0
    assert out == str(
        ps.table("coefficients", body=gallery.ellipsoid([1, Fraction(1, 10)]), degree=4)
    )
    shown = out.splitlines()[2].removeprefix("# command: polystar ")
    assert command(*shlex.split(shown)) == (0, out, "")


@pytest.mark.parametrize(
    ("arguments", "answer"),
    [
        (["volume", HOUSE], "12"),
        (["volume", "icosahedron"], "5*sqrt(5)/12 + 5/4"),
        (["volume", "x >= 0, y >= 0, x + 3y <= 0.1", "--center", "auto"], "1/600"),
        (["slice", "cube", "--normal", "0.4,0.3,0.2"], "23*sqrt(29)/24"),
        (["width", "cube", "--polar"], "2*sqrt(3)/3"),
        (["width", "cube", "--dim", "5", "--diameter"], "2*sqrt(5)"),
    ],
)
def test_exact_answers(command, arguments, answer):
    status, out, _ = command(*arguments, "--exact", "--json")
    assert (status, json.loads(out)["exact"]) == (0, answer)
    assert f"{answer} (proved)" in command(*arguments, "--exact")[1]
    assert json.loads(command(*arguments, "--json")[1])["value"] == pytest.approx(
        json.loads(out)["value"]
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["volume", "ball", "--exact"], "not a polytope"),
        (["slice", "cube", "--exact"], "--normal"),
        (["table", "coefficients", "-d", "2"], "needs --body"),
        (["table", "coefficients", "--body", "cube"], "needs degree"),
        (["table", "coefficients", "--body", "cube", "-d", "2:4"], "integer"),
        (["table", "radon", "--body", "cube", "-d", "2"], "only the coefficients table"),
        (["table", "radon", "--basis", "monomial", "-d", "2"], "not basis"),
        (["approximate", "ball", "--exactness", "exact"], "convex polytope"),
    ],
)
def test_bad_commands(command, arguments, message):
    status, _, err = command(*arguments)
    assert status == 2
    assert message in err
