"""Tables of points that have other columns too."""

import json

import numpy as np
import pytest

import polystar as ps
from tests.io.samples import lines
from tests.support import CUBE_VERTICES

CHANCE = np.random.default_rng(0)
POINTS = np.vstack([1.5 * CUBE_VERTICES, CHANCE.uniform(-1, 1, (30, 3)).round(4)])
COLOURS, LEVELS = CHANCE.integers(0, 256, (38, 3)), CHANCE.uniform(0, 1, (38, 1)).round(3)
NORMALS = (POINTS / np.linalg.norm(POINTS, axis=1, keepdims=True)).round(4)


def scan(*extras):
    return lines(np.hstack([POINTS, *extras]))


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.xyz", scan(COLOURS), "left out as colours"),
        ("a.xyz", scan(LEVELS), "left out as colours, normals or intensities"),
        ("a.pts", "38\n" + scan(-COLOURS[:, :1], COLOURS), "left out as other values and colours"),
        ("a.txt", scan(COLOURS), "left out as colours"),
        ("a.txt", scan(COLOURS[:, :1], COLOURS), "left out as colours"),
        ("a.txt", scan(NORMALS), "left out as normals"),
        ("a.txt", scan(COLOURS, NORMALS), "left out as colours and normals"),
        ("a.txt", "x y z r g b\n" + scan(LEVELS, LEVELS, LEVELS), "'r, g, b' were left out"),
        ("a.txt", "//X Y Z Intensity\n" + scan(LEVELS), "'Intensity' were left out"),
        ("a.txt", "nx ny nz x y z\n" + lines(np.hstack([NORMALS, POINTS])), "were left out"),
    ],
    ids=lambda value: value[:20],
)
def test_what_a_scanner_adds_is_left_out(name, text, message, written):
    with pytest.warns(ps.PolystarWarning, match=message):
        body = ps.load(written(name, text))
    assert (body.dim, body.exact.volume()) == (3, 27)


def test_a_fourth_column_that_may_be_an_intensity(written):
    path = written("a.txt", scan(LEVELS))
    with pytest.warns(ps.PolystarWarning, match='dim 4.*format="xyz"'):
        assert ps.load(path, "auto").dim == 4
    assert ps.load(path, "auto", format="points").dim == 4
    assert ps.load(path, format="xyz").volume() == pytest.approx(27)
    assert ps.load(written("a.xyz", "x y z w\n" + scan(LEVELS)), "auto").dim == 4


def test_lattice_polytopes_are_no_scans_and_have_no_faces(written):
    simplex = [[0] * 6, *(2 * np.eye(6, dtype=int))]
    assert ps.load(written("a.txt", lines(simplex)), exact=True).volume() * 720 == 64
    grid = [[x, y, z] for x in range(-1, 5) for y in range(5) for z in range(5)]
    assert ps.load(written("a.txt", lines(grid)), exact=True).volume() == 80
    lettered = "".join(f"{c} {lines([row])}" for c, row in zip("abcdefuv", CUBE_VERTICES))
    assert ps.load(written("a.txt", lettered), exact=True).volume() == 8


@pytest.mark.parametrize("header", ["x y z weight", "Weight x y z", "x y z w"])
def test_fit_finds_the_weights(header, written, command):
    points, weights = np.vstack([2 * NORMALS, [9, 9, 9]]), np.vstack([LEVELS + 1, [0]])
    rows = np.hstack([weights, points] if header[0] == "W" else [points, weights])
    path = written("a.txt", f"{header}\n{lines(rows)}")
    status, out, _ = command("fit", path, "--weighted", "--degree", "0", "--json")
    assert (status, json.loads(out)["points"]) == (0, 38)
    assert "33.51" in out  # the volume of the ball of radius 2
    assert "add --weighted" in command("fit", path)[2] or header[-1] == "w"


def test_a_grid_of_latitudes_and_longitudes(written):
    rows = [[a, b, 2 + a % 7] for a in range(-90, 91, 30) for b in range(0, 361, 30)]
    for header in "", "lat lon radius\n":
        with pytest.warns(ps.PolystarWarning, match="taken as Cartesian"):
            ps.load(written("a.txt", header + lines(rows)), "auto")
