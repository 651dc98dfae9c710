"""Other people's files, which are not distributed here: see `reference` in conftest.py."""

import ast
import json

import numpy as np
import pytest

import polystar as ps
from polystar._paper._tables import authors_rule
from tests.support import brackets, gap


def opened(reference, name, center=None):
    return ps.load(next(reference.glob(f"*/{name}")), center)


@pytest.mark.parametrize(
    ("name", "center", "volume", "counts"),
    [
        ("sample.ine", None, 8000 / 27, {}),
        ("cubocta.ine", None, 20 / 3, {"vertices": 12, "facets": 14}),
        ("rhomtria.ine", None, 0.677770877, {"facets": 30}),
        ("reg24-5.ext", None, 32, {"center": 4, "facets": 24}),
        ("cross6.ine", None, 4 / 45, {"center": 6}),
        ("irbox20-4.ext", None, 273550.5, {"vertices": 14}),
        ("redcheck.ext", "auto", 4, {}),
        ("cyclic10-4.ext", "auto", 2772, {}),
        ("castalia.obj", None, 0.66781684137, {}),
        ("7_8ths_cube.stl", "auto", 55999.9959, {}),
        ("cube.OBJ", None, 1, {}),
        ("unit_cube.STL", None, 1, {}),
        ("comments.off", None, 12.316808225, {}),
        ("tet.ply", None, 4 / 3, {}),
        ("4769castalia.tab", None, 0.66781684137, {"faces": 4092}),
        ("cuboctahedron.off", None, 20 / 3, {}),
        ("U1.off", None, 2**0.5 / 12, {}),
        ("cyclic16-10.ext", "auto", 2853146503776402753454080000, {"facets": 660}),
        ("cube8.ine", None, 256, {}),
        ("cube10.ine", None, 1024, {}),
        ("ccp6.ext", "auto", 2384 / 58046625, {"facets": 368}),
    ],
)
def test_files_that_open(reference, name, center, volume, counts):
    body = opened(reference, name, center)
    assert body.volume() == pytest.approx(volume, rel=1e-9)
    assert {key: len(getattr(body, key)) for key in counts} == counts


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("redcheck.ext", "origin is on the boundary"),
        ("cyclic10-4.ext", "origin is outside"),
        ("ex1.ine", "unbounded"),
        ("sampleh5.ine", "lower-dimensional"),
        ("sampleh6.ine", "lower-dimensional"),
        ("infeas.ine", "empty"),
        ("castalia_bump.obj", "3 of its faces .* turn away"),
        ("7_8ths_cube.stl", "not starshaped about the origin"),
    ],
)
def test_files_that_are_refused(reference, name, message):
    with pytest.raises(ps.InputError, match=message):
        opened(reference, name)


def test_a_table_of_faces_under_another_name(reference, written):
    path = written("castalia.txt", (reference / "meshes/4769castalia.tab").read_bytes())
    assert ps.load(path).volume() == pytest.approx(0.66781684137)


def test_a_scan_with_colours(reference):
    with pytest.warns(ps.PolystarWarning, match="left out as colours"):
        body = opened(reference, "points_agisoft.xyz", "auto")
    assert (body.dim, body.volume()) == (3, pytest.approx(1602.7948, abs=1e-4))


def test_a_body_that_floats_cannot_hold(reference):
    with pytest.raises(ps.InputError, match="too thin for floats.*exact=True"):
        opened(reference, "kkd18_4.ine", "auto")
    polytope = ps.load(reference / "cdd/kkd18_4.ine", exact=True)
    assert len(polytope.vertices) == 56
    assert float(polytope.volume()) == pytest.approx(6.568027977515225e-15, abs=0)


def test_castalia(reference):
    body = opened(reference, "castalia.obj")
    best = ps.largest_slice(body)
    assert not body.convex
    assert best.value == pytest.approx(1.203400, abs=1e-6)
    assert gap(best) < 1e-2
    assert brackets(ps.width(body), 0.83325328362, 1e-11)
    assert brackets(ps.diameter(body), 1.63435000524, 1e-11)


@pytest.mark.parametrize(
    ("name", "key", "algorithm"),
    [
        ("data30cube.json", "unweighted", ps.approximate),
        ("data30cube.json", "weighted", ps.approximate),
        ("dataIB30cube.json", "weighted", ps.intersection_body),
    ],
)
def test_the_authors_coefficients(reference, name, key, algorithm):
    filter = ps.filter_multipliers(3, 60) if key == "weighted" else "none"
    p = algorithm(ps.gallery.cube(3), 30, filter=filter, rule=authors_rule()).polynomial
    ours = p.to_shtools() * np.sqrt(4 * np.pi) * (-1) ** np.arange(31)
    theirs = json.loads((reference / "authors" / name).read_text())[key]
    assert len(theirs) > 400
    for label, value in theirs:
        degree, order = ast.literal_eval(label)
        assert ours[int(order < 0), degree, abs(order)] == pytest.approx(float(value), abs=1e-11)
