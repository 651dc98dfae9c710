"""Meshes as they come: dialects, polygons of any shape, seams, and tables of faces."""

import re
import sys
from fractions import Fraction

import numpy as np
import pytest

import polystar as ps
from polystar.bodies import definition_of
from tests.io.samples import MESHES, OBJ, OFF, PLY, STL, binary_stl, lines, numbered, obj, off, ply
from tests.support import CUBE_SQUARES, CUBE_TRIANGLES, CUBE_VERTICES

TIPS = np.array([[1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]])
SIDES = np.array([[0, 1, 2], [0, 3, 1], [0, 2, 3], [1, 3, 2]])
TETRAHEDRON, PLATES = off(TIPS, SIDES), lines(SIDES + 1)
MIDDLE = [*TIPS, [1, 0, 0]]
PYRAMID = [[1, 1, -1], [-1, 1, -1], [-1, -1, -1], [1, -1, -1], [0, 0, 2]]
ROOF = [[0, 1, 4], [1, 2, 4], [3, 2, 1, 0], [2, 3, 4], [3, 0, 4]]
ELL = [(2, 1), (1, 1), (1, 2), (0, 2), (0, 0), (2, 0)]
SHORT = {"ids": lambda value: repr(value)[-25:]}


def prism(outline):
    size = len(outline)
    walls = [[k, (k + 1) % size, (k + 1) % size + size, k + size] for k in range(size)]
    points = np.array([[x, y, z] for z in (0, 1) for x, y in outline])
    return points, [[*range(size)][::-1], [*range(size, 2 * size)], *walls]


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.off", TETRAHEDRON[4:]),
        ("a.txt", TETRAHEDRON[4:]),
        ("a.txt", TETRAHEDRON),
        ("a.off", TETRAHEDRON.replace("OFF\n", "OFF ")),
        ("a.off", TETRAHEDRON.replace("OFF\n", "OFF")),
        ("a.off", TETRAHEDRON.replace("4 4 0", "4 4")),
        ("a.off", " ".join(TETRAHEDRON.split())),
        ("a.off", TETRAHEDRON.replace("4 4", "4 6") + "2 0 1 255 0 0\n1 3 .9 .4 0 1\n"),
        ("a.off", TETRAHEDRON.replace("4 0", "4 1") + "0 1\n"),
        ("a.off", off([[*p, 255, 0, 0, 255] for p in TIPS], SIDES, "COFF")),
        ("a.off", off([[*p, 0, 0, 1] for p in TIPS], SIDES, "NOFF")),
        ("a.off", off([[*p, 0, 0, 1, 1, 1, 1, 1, 0, 0] for p in TIPS], SIDES, "STCNOFF")),
        ("a.off", off([[*(k * p), k] for k, p in enumerate(TIPS, 1)], SIDES, "4OFF")),
        ("a.off", off(TIPS, SIDES, "nOFF\n3")),
        ("a.off", off([[*(2 * p), 2] for p in TIPS], SIDES, "4nOFF 3")),
        ("a.off", off(MIDDLE, [[0, 4, 1, 2], [0, 3, 1, 4], *SIDES[2:]])),
        ("a.off", off(MIDDLE, [[0, 4, 1, 2], *SIDES[1:]])),
        ("a.off", off(MIDDLE, [[0, 4, 2], [4, 1, 2], *SIDES[1:]])),
        ("a.off", off(TIPS, [[0, 1, 1, 2, 0], *SIDES[1:]])),
        ("a.obj", lines(TIPS, "v {} 1") + lines(SIDES - 4, "g a\ns off\nf {}") + "l 1 2\np 1\n"),
        ("a.obj", lines(TIPS, "v {} .5 .5 .5 # grey") + lines(SIDES + 1, "f \\ \n{}")),
        ("a.obj", "".join(lines(TIPS[side], "v {}") + "f -3//1 -2//1 -1//1\n" for side in SIDES)),
        ("a.txt", obj(TIPS, SIDES)),
        ("a.csv", obj(TIPS, SIDES).replace(" ", ",")),
        ("a.tab", re.sub(r"\S+", r'"\g<0>"', obj(TIPS, SIDES))),
        ("a.tab", "4 4\n" + obj(TIPS, SIDES).upper()),
        (
            "a.tab",
            re.sub("(?m)^(?=.)", "v ", numbered(TIPS))
            + re.sub("(?m)^(?=.)", "f ", numbered(SIDES + 1)),
        ),
        ("a.txt", "4 4\n" + lines(TIPS) + PLATES),
        ("a.txt", "An asteroid\n4 4 vertices and plates\n" + lines(TIPS) + lines(SIDES)),
        ("a.txt", "4 4\n" + lines(TIPS) + lines(SIDES + 1, "3\n{}")),
        ("a.txt", lines(TIPS) + PLATES),
        ("a.txt", lines(TIPS) + lines(SIDES * 1.0)),
        ("a.csv", "x,y,z\n" + (lines(TIPS) + PLATES).replace(" ", ",")),
        ("a.tab", "4 4\n" + lines(TIPS) + lines(SIDES, "3 {}")),
        ("a.tab", "4 4\n" + numbered(TIPS, 0) + numbered(SIDES, 0)),
        ("a.tab", f"4\n{numbered(TIPS)}4\n{numbered(SIDES + 1)}"),
        ("a.tab", numbered(TIPS) + numbered(SIDES + 1)),
        ("a.stl", binary_stl(TIPS, SIDES) + b"\n"),
    ],
    **SHORT,
)
def test_forms_of_the_tetrahedron(name, text, written):
    body = ps.load(written(name, text))
    assert isinstance(body, ps.Mesh)
    assert body.volume() == pytest.approx(8 / 3)
    assert body.volume().rigor == "bounded"
    assert body.convex


@pytest.mark.parametrize("order", ["", "<", ">"])
def test_ply_with_mixed_faces_and_other_properties(order, written):
    assert ps.load(written("a.ply", ply(PYRAMID, ROOF, order))).volume() == pytest.approx(4)
    assert ps.load(written("a.ply", ply(TIPS, SIDES, order))).volume() == pytest.approx(8 / 3)
    with pytest.warns(ps.PolystarWarning, match="no faces, so the body is the convex hull"):
        assert ps.load(written("a.ply", ply(PYRAMID, [], order)), exact=True).volume() == 4


def test_off_in_other_dimensions(written):
    dart = [[2, 0], [-2, 2], [-1, 0], [-2, -2]]
    for faces in [[0, 1, 2, 3]], [[0, 1, 2], [0, 2, 3]], [[0, 1], [1, 2], [2, 3], [3, 0]]:
        assert ps.load(written("a.off", off(dart, faces, "nOFF 2"))).volume() == pytest.approx(6)
    simplex = off([*np.eye(4), [-1] * 4], [np.delete(range(5), k) for k in range(5)], "nOFF 4")
    assert ps.load(written("a.off", simplex)).volume() == pytest.approx(5 / 24)


@pytest.mark.parametrize("start", range(6))
def test_a_face_that_is_not_convex(start, written):
    pytest.importorskip("mapbox_earcut")
    text = obj(*prism(ELL[start:] + ELL[:start]))
    assert ps.load(written("a.obj", text), "auto").volume() == pytest.approx(3)


@pytest.mark.parametrize("seed", range(12))
def test_stars_with_corners_on_their_edges(seed, written):
    """Turned at random and rounded, or upright and exact; the walls may lack the extra corners."""
    pytest.importorskip("mapbox_earcut")
    chance = np.random.default_rng(seed)
    angles = np.linspace(0, 2 * np.pi, 5 + 2 * seed, endpoint=False)
    star = 4 * np.round(chance.uniform(20, 90, len(angles)) * [np.cos(angles), np.sin(angles)]).T
    following = np.roll(star, -1, axis=0)
    points, faces = prism(
        np.hstack([star + k / 4 * (following - star) for k in range(4)]).reshape(-1, 2)
    )
    if seed % 3:
        faces[2:] = [[a[0], b[1], b[2], a[3]] for a, b in zip(faces[2::4], faces[5::4])]
    points = (points - [0, 0, 0.5]) * [1, 1, 100]
    if seed % 2:
        points = (points @ np.linalg.qr(chance.normal(size=(3, 3)))[0]).round(5)
    volume = ps.load(written("a.obj", obj(points, faces))).volume()
    area = (star[:, 0] * following[:, 1] - star[:, 1] * following[:, 0]).sum() / 2
    assert volume == pytest.approx(100 * area, rel=1e-6 if seed % 2 else 1e-12)
    assert volume.rigor == "bounded"


@pytest.mark.parametrize("sliver", [[], [[0, 1, 4]]])
@pytest.mark.parametrize("seed", range(4))
def test_a_junction_in_single_precision(seed, sliver, written):
    turn = np.linalg.qr(np.random.default_rng(seed).normal(size=(3, 3)))[0]
    points, faces = np.array([*TIPS, [1, 1 / 3, 1 / 3]]) @ turn, [[0, 4, 2], [4, 1, 2], *SIDES[1:]]
    body = ps.load(written("a.stl", binary_stl(points, faces + sliver)))
    assert (body.volume(), body.volume().rigor) == (pytest.approx(8 / 3), "bounded")


def test_the_class_splits_polygons_as_files_do():
    pytest.importorskip("mapbox_earcut")
    points, faces = prism([(-2, 2), (-1, 0), (-2, -2), (2, 0)])
    assert ps.Mesh(points, faces, "auto").volume() == pytest.approx(6)


def test_only_a_face_that_is_not_convex_needs_the_extra(written, monkeypatch):
    monkeypatch.setitem(sys.modules, "mapbox_earcut", None)
    assert ps.load(written("a.obj", OBJ)).volume() == pytest.approx(8)
    with pytest.raises(ps.MissingExtraError, match=r"\[mesh\]"):
        ps.load(written("a.obj", obj(*prism(ELL))), "auto")


def test_a_thin_mesh_with_a_hole_is_open_and_not_flat(written):
    points = CUBE_VERTICES * [1, 1, 1e-8]
    assert ps.load(written("a.obj", obj(points, CUBE_SQUARES))).volume() == pytest.approx(8e-8)
    with pytest.raises(ps.InputError, match="is open"):
        ps.load(written("a.obj", obj(points, CUBE_SQUARES[1:])))


@pytest.mark.parametrize("name", MESHES)
def test_a_mesh_keeps_its_decimals(name, written):
    path = written(name, re.sub(r"(?<!ascii )\b([12])\.0\b", r"0.\1", MESHES[name]))
    size = Fraction(1, 10)
    assert {*np.ravel(definition_of(ps.load(path)).parts[0])} == {size, -size}
    if not name.endswith((".txt", "numbered.tab")):
        assert ps.load(path, exact=True, format="points").volume() == Fraction(8, 1000)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.obj", OBJ.replace("v 1.0 1.0 1.0", "v 1.2 1.0 1.0"), r"\(2; counted from 1.*not flat"),
        ("a.obj", OBJ.replace("v 1.0 1.0 1.0", "v 1.0 1.0 1.0 2"), "fourth number.*line 8"),
        ("a.off", off([[*p, 9] for p in CUBE_VERTICES], CUBE_SQUARES), "all but the first 3"),
    ],
    **SHORT,
)
def test_what_is_doubtful_warns(name, text, message, written):
    with pytest.warns(ps.PolystarWarning, match=message):
        assert 8 <= ps.load(written(name, text)).volume() + 1e-9 < 8.3


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.obj", obj(PYRAMID, ROOF[:4]), r"\(1, 3, 4; counted from 1; the first is on line 6\)"),
        ("a.off", off(PYRAMID, [[0], *ROOF[:4]]), r"\(1, 3, 4; counted from 0; .* line 9\)"),
        ("a.ply", ply(PYRAMID, ROOF[:4], ">"), r"open: some faces \(0, 2, 3; counted from 0\)"),
        ("a.obj", obj(np.add(PYRAMID, [0, 0, 1.5]), ROOF), r": 1 of its faces \(3; counted from 1"),
        ("a.obj", obj(TIPS, [*SIDES, [0, 1, 4]]), r"\(5; .* line 9\) name a vertex.*has 4"),
        ("a.obj", obj(TIPS, [*SIDES, [0, 1, -1]]), "name a vertex that does not exist"),
        ("a.obj", obj(TIPS, [*SIDES, [0, 1, -6]]), "name a vertex that does not exist"),
        ("a.obj", OBJ + "w 1 2 3\n", "line 17.*no vertex"),
        ("a.obj", OBJ + "surf 0 1 0 1 1 2 3 4\n", "line 17 is a curved surface"),
        ("a.obj", OBJ.replace("v 1.0 1.0 1.0", "v 1 1 1 1 1"), "line 8: a vertex has 5"),
        ("a.obj", lines(TIPS, "v {}"), 'no faces.*format="points"'),
        ("a.off", OFF + "3 0 1 2\n", "line 24 is more than"),
        ("a.off", OFF.replace("8 12", "9 11"), "line 12 has 4 numbers"),
        ("a.off", off([[*p, -1] for p in TIPS], SIDES, "4OFF"), "line 3.*must be positive"),
        ("a.off", "4OFF\n5 10 10 5\n", "counts cells"),
        ("a.off", b"OFF BINARY\n\0\0\0\4\0\0\0\4\0\0\0\0?\x80", "binary"),
        ("a.ply", PLY + "3 0 1 2\n", "line 30 is more than"),
        ("a.ply", PLY.replace("\n3 0", "\n4 0", 1), "line 18.*does not have the numbers"),
        ("a.ply", PLY.replace("float z", "real z"), "line 6"),
        ("a.ply", ply(PYRAMID, ROOF, "<")[:-20], "cut off.*5 of the element 'face'"),
        ("a.ply", ply(PYRAMID, ROOF, "<") + b"more", "4 bytes more"),
        ("a.stl", STL.replace("vertex", "vortex", 1), "line 4"),
        ("a.stl", binary_stl(TIPS, SIDES)[:-9], "cut off.*4 faces"),
        ("a.txt", "4 4\n" + lines(TIPS) + PLATES[:-6], "4 vertices and 4 faces.*4 and 3"),
        ("a.txt", lines(TIPS) + PLATES[:-6], "last 3 rows look like faces"),
        ("a.txt", lines([*TIPS, *(SIDES + 1)], "{} ok"), "last 4 rows look like faces"),
        ("a.txt", obj(TIPS[:, :2], SIDES[:, :2]), "line 5: a face needs 3"),
        ("a.txt", lines(CUBE_VERTICES / 3) + lines(CUBE_TRIANGLES[::2]), "last 6 rows look like"),
        ("a.txt", "12\n" + lines(CUBE_TRIANGLES), "has no vertices"),
        ("a.txt", lines(TIPS, "v {}") + lines(3 * TIPS, "vn {}"), "no faces"),
        ("a.obj", "v #REF!\n" + OBJ, "line 1: a vertex has 0"),
        ("a.tab", "0 0 1.5\n90 0 1.2\n-90 0 1.1\n0 120 1.3\n0 240 1.4\n", "no table of faces"),
    ],
    **SHORT,
)
def test_messages_give_the_cause_and_the_files_own_numbers(name, text, message, written):
    with pytest.raises(ps.InputError, match=message):
        ps.load(written(name, text))


def test_a_face_that_crosses_itself(written):
    pytest.importorskip("mapbox_earcut")
    with pytest.raises(ps.InputError, match=r"\(3; counted from 1.*crosses itself"):
        ps.load(written("a.obj", obj(PYRAMID, [*ROOF[:2], [3, 1, 2, 0], *ROOF[3:]])))


def test_triangles_stay_as_the_file_has_them(written):
    body = ps.load(written("a.off", off(CUBE_VERTICES, CUBE_TRIANGLES)))
    assert np.array_equal(np.sort(body.faces), np.sort(CUBE_TRIANGLES))
