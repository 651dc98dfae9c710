import json
import math
import subprocess
import sys
import warnings

import pytest

import polystar as ps
from tests.support import ROOT

HOUSE = ROOT / "examples/house.ine"


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def result(command):
    def run(*arguments):
        status, out, err = command(*arguments, "--json")
        assert (status, err) == (0, "")
        return json.loads(out)

    return run


def test_the_main_job(command, result):
    status, out, err = command("approximate", HOUSE, "--degree", 30, "-o", "house.json")
    assert (status, err) == (0, "")
    for label in (
        "degree",
        "nodes sampled",
        "volume",
        "error bound",
        "(bounded)",
        "measured error",
    ):
        assert label in out
    star, report = ps.load("house.json"), result("approximate", HOUSE)
    assert star == ps.approximate(ps.load(HOUSE), 30)
    assert (report["degree"], report["nodes"], report["rigor"]) == (30, 1922, "bounded")
    assert 0 < report["measured_error"] < report["error_bound"] == star.error_bound
    assert result("slice", "house.json")["value"] == ps.largest_slice(star).value


def test_options_of_approximate(result):
    assert result("approximate", "cube", "--dim", 2, "--tolerance", 0.01)["error_bound"] <= 0.01
    assert result("approximate", "dented_tin_can", "-d", 6)["error_bound"] is None
    ball = result("approximate", "ball", "--intersection", "-d", 2)
    assert ball["volume"] == pytest.approx(4 / 3 * math.pi**4)
    ps.save(ps.sample(ps.gallery.cube(3), 8), "samples.json")
    assert result("approximate", "samples.json", "-d", 6)["nodes"] == 162


@pytest.mark.parametrize(
    ("arguments", "value"),
    [
        ("slice cube", 4 * math.sqrt(2)),
        ("slice cross-polytope --dim 2 --smallest", math.sqrt(2)),
        ("slice ellipsoid --axes 1,2,3", 6 * math.pi),
        ("width cube --polar", 2 / math.sqrt(3)),
        ("width lp_ball --p 4 --dim 2 --diameter", 2**1.25),
        ("slice x^2+4y^2<=4", 4),
        ("slice (x-3)^2+y^2<=1 --center 3,0 --assume-convex", 2),
        ("slice -1<=x<=1,-2<=y<=2", math.sqrt(20)),
    ],
)
def test_extrema(result, arguments, value):
    report = result(*arguments.split())
    assert report.keys() >= {"value", "direction", "lower", "upper", "rigor"}
    assert report["value"] == pytest.approx(value)
    assert (report["upper"] is None) == (report["rigor"] == "estimated")


def test_a_centre_and_a_normal(result, written):
    path = written("box.csv", "0,0\n4,0\n4,2\n0,2\n")
    report = result("slice", path, "--center", "auto", "--normal", "0,-1")
    assert (report["value"], report["center"]) == (pytest.approx(4), [2, 1])
    assert result("slice", path, "--center", "1,1/2", "--normal", "1,0")["center"] == [1, 0.5]


def test_a_time_limit_warns_on_standard_error(command):
    status, out, err = command("slice", "cube", "--dim", 4, "--time-limit", 0, "--json")
    assert status == 0
    assert json.loads(out)["upper"] > 8 * math.sqrt(2)
    assert err.startswith("polystar: warning: the search stopped")


def test_certify_and_verify(command, result, tmp_path):
    assert result("certify", "triangle", "-d", 6, "-o", "c.json")["distance"] < 1e-10
    assert result("verify", "c.json")["claim"].startswith("P >= 0")
    path = tmp_path / "c.json"
    path.write_text(path.read_text().replace('"bound": "0"', '"bound": "1"'))
    status, out, err = command("verify", "c.json")
    assert (status, out) == (1, "")
    assert "identity is false at the coefficient of 1" in err


def test_certify_a_polynomial(command, result):
    pytest.importorskip("clarabel")
    assert result("certify", "x^4 + y^4 + z^4", "--bound", "1/3")["bound"] == "1/3"
    assert result("certify", "x y", "--maximum", "--bound", "0.5")["relation"] == "<="
    assert result("certify", "ball", "--polar-diameter", "-d", 2)["relation"] == "<="
    status, _, err = command("certify", "x^4 + y^4 + z^4", "--bound", "0.34")
    assert status == 1
    assert "does not show the bound to be false" in err


@pytest.mark.parametrize(
    ("arguments", "start"),
    [
        ("cube --slice largest -o a.png", b"\x89PNG"),
        ("triangle -d 8 --slice 1,1 -o a.SVG", b"<?xml"),
        ("cube --dim 5 -o a.pdf", b"%PDF"),
        *(
            (f"cube --dim 2 -d 8 --kind {kind} -o a.svg", b"<?xml")
            for kind in ("intersection", "section", "error", "convergence", "spectrum", "filter")
        ),
    ],
)
def test_plot(command, tmp_path, arguments, start):
    pytest.importorskip("matplotlib")
    assert command("plot", *arguments.split())[0] == 0
    assert (tmp_path / arguments.split()[-1]).read_bytes().startswith(start)


def test_export(command):
    expected = ps.approximate(ps.gallery.triangle(), 4).polynomial.to_text()
    status, out, err = command("export", "triangle", "-d", 4)
    assert (status, out.splitlines()[0], err) == (0, expected, "")
    pytest.importorskip("trimesh")
    assert command("export", HOUSE, "-o", "house.stl")[0] == 0
    assert ps.load("house.stl").volume() == pytest.approx(ps.load(HOUSE).volume())


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("approximate cub", "not a file, an inequality, or one of: cube"),
        ("approximate cube --dim 12 --degree 30", "too large"),
        ("approximate cube --degree many", "--degree"),
        ("approximate cube -o nowhere/a.json", "folder does not exist"),
        ("approximate cube --center auto", "does not apply"),
        ("approximate cylinder --dim 4", "has dim 3"),
        ("approximate lp_ball", "needs --p"),
        ("slice cube --normal 1,1", "shape"),
        ("slice cube --tolerance -1", "positive"),
        ("width x+y<1", "unbounded"),
        ("table gauss --count 3:x", "like 4"),
        ("certify cube --level 3", "for a polynomial"),
        ("certify missing.ine", "not a file"),
        ("certify x^4+y^4>=1/2", "--bound"),
        ("certify cube -o a.txt", "cannot end in .txt"),
        ("approximate cube -o a.json --checkpoint a.json", "is the checkpoint"),
        ("approximate cube -o -", "a file's name"),
        ("table radon -d 2 --json -o a.csv", "cannot end in .csv"),
        ("table radon -d 2 -o a.xlsx", "cannot end in .xlsx"),
        ("verify missing.json", "No such file"),
        ("plot cube -o a.gif", ".png, .svg or .pdf"),
        ("export cube --dim 4 -o a.stl", "needs dim 3"),
    ],
)
def test_mistakes_exit_with_two(command, tmp_path, arguments, message):
    status, out, err = command(*arguments.split())
    assert (status, out, list(tmp_path.iterdir())) == (2, "", [])
    assert message in err


def test_a_bound_that_is_contradicted_is_not_printed(command, monkeypatch, tmp_path):
    monkeypatch.setattr("polystar.sphere._filter.mean_angle", lambda gap: 0.0)
    status, out, err = command("approximate", "cube", "-o", "a.json")
    assert (status, out, list(tmp_path.iterdir())) == (1, "", [])
    assert "above the bound" in err


def test_saved_objects_say_what_they_are(command):
    ps.save(ps.sample(ps.gallery.triangle(), 4), "samples.json")
    assert "'gauge'" in command("export", "samples.json", "--function", "gauge", "-o", "p.tex")[1]
    command("approximate", "samples.json", "-o", "star.json")
    assert "about this polynomial body" in command("width", "star.json")[1]


def test_the_input_is_never_the_output(command, written):
    path = written("house.ine", HOUSE.read_bytes())
    assert command("approximate", path, "-o", "house.ine")[0] == 2
    assert path.read_bytes() == HOUSE.read_bytes()


def test_help_loads_no_numerical_library():
    arguments = [sys.executable, "-X", "importtime", "-m", "polystar", "--help"]
    run = subprocess.run(arguments, cwd=ROOT, capture_output=True, text=True, check=True)
    assert "approximate" in run.stdout
    assert "numpy" not in run.stderr


@pytest.mark.parametrize("name", ["approximate", "slice", "width", "table", "certify", "verify"])
def test_a_missing_argument_is_a_usage_error(command, name):
    status, _, err = command(name)
    assert status == 2
    assert "Missing argument" in err


def test_only_our_own_warnings_carry_our_name(command, monkeypatch):
    def verify(file):
        for category in (ps.PolystarWarning, DeprecationWarning, UserWarning):
            warnings.warn(f"a {category.__name__}", category, stacklevel=1)
        return "nothing"

    monkeypatch.setattr(ps.io, "verify", verify)
    err = command("verify", "table.csv")[2]
    assert err.count("polystar: warning") == 1
    assert "polystar: warning: a PolystarWarning" in err
    assert "UserWarning: a UserWarning" in err
    assert "a DeprecationWarning" not in err
