"""Files that look like another kind, or have more in them than their format asks for."""

import numpy as np
import pytest

import polystar as ps
from tests.io.samples import OBJ, OFF, PLY, STL, lines
from tests.support import CUBE_TRIANGLES, CUBE_VERTICES

CORNERS, FACES = 1.5 * CUBE_VERTICES, np.array(CUBE_TRIANGLES)
TABLE, CSV = lines(CORNERS), lines(CORNERS).replace(" ", ",")
COLOURS = np.random.default_rng(0).integers(0, 256, (8, 3))
SIMPLEX = np.vstack([np.zeros(3), np.eye(3)])
SHORT = {"ids": lambda value: repr(value)[:25]}


def labelled(labels, rows=CORNERS):
    return "".join(f"{label} {lines([row])}" for label, row in zip(labels, rows))


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.txt", "x (m) y (m) z (m)\n" + TABLE),
        ("a.txt", "Point cloud data\n" + TABLE),
        ("a.txt", "# cone_section of a body\n" + TABLE),
        ("a.txt", "The points begin\n" + lines([[0, 0, 0], *(3 * (CUBE_VERTICES > 0))])),
        ("a.csv", "x,y,z,share\n" + CSV.replace("\n", ",12%\n")),
        ("a.txt", labelled(f"0{k}.02.2024" for k in range(1, 9))),
        ("a.xyz", "8\nmolecule\n" + labelled("VVFFFFFF")),
        ("a.txt", "8 12 18\n" + TABLE + lines(FACES)),
        ("a.txt", "8 12 0\n" + TABLE + lines(FACES + 1)),
    ],
    **SHORT,
)
def test_tables_of_the_cube(name, text, written):
    body = ps.load(written(name, text), "auto")
    assert (body.dim, body.volume()) == (3, pytest.approx(27))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("height,weight,age\n" + CSV, "'weight' was taken for a coordinate"),
        ("x (m),y (m),depth (m)\n" + CSV, "depth.*was taken for a coordinate"),
        ("x (m) y (m) height\n" + TABLE, "'height' was taken for a coordinate"),
        ("x y z\n" + labelled([1, 1.1, 2, 3, 5, 5.1, 7, 9]), "rows' names"),
        (
            "RGB:0 RGB:1 RGB:2 Points:0 Points:1 Points:2\n" + lines(np.hstack([COLOURS, CORNERS])),
            "RGB:2' were left out",
        ),
    ],
    **SHORT,
)
def test_doubtful_headers_warn(text, message, written):
    with pytest.warns(ps.PolystarWarning, match=message):
        body = ps.load(written("a.txt", text))
    assert (body.dim, body.volume()) == (3, pytest.approx(27))


@pytest.mark.parametrize(
    ("second", "volume"), [(100 * SIMPLEX, 1e6 / 6), (np.vstack([np.eye(3), -np.eye(3)]), 4 / 3)]
)
def test_a_product_is_no_scan(second, volume, written):
    path = written("a.txt", lines([[*a, *b] for a in 1.5 * SIMPLEX for b in second]))
    assert ps.load(path, "auto").volume() == pytest.approx(1.5**3 / 6 * volume)


def test_columns_that_only_look_like_colours_are_kept(written, tmp_path):
    rows = np.vstack([np.zeros(6), np.diag([1.5, 1.5, 1.5, 200, 200, 200])])
    np.save(tmp_path / "a.npy", rows)
    for path in written("a.txt", "u1 u2 u3 v1 v2 v3\n" + lines(rows)), tmp_path / "a.npy":
        with pytest.warns(ps.PolystarWarning, match="points in dim 6"):
            assert ps.load(path, "auto").volume() == pytest.approx(300**3 / 720)


def test_last_rows_of_small_integers_are_points(written):
    big = lines(7.5 * CUBE_VERTICES)
    for rows in "1 2 3\n2 3 1\n3 1 2\n", "1 2 3\n3 2 1\n4 5 6\n6 5 4\n":
        assert ps.load(written("a.txt", big + rows)).volume() == pytest.approx(15**3)
    for rows in "1 2 3\n4 5 6\n0 7 1\n", "0 1 2\n0 1 3\n0 2 3\n1 2 3\n":
        with pytest.warns(ps.PolystarWarning, match="were taken for points"):
            assert ps.load(written("a.txt", big + rows)).volume() == pytest.approx(15**3)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (lines(FACES) + TABLE, "come before the vertices"),
        (labelled(range(1, 9)) + labelled([3] * 12, FACES + 1), "fourth column"),
        (lines(CORNERS, "{} 0") + lines(FACES + 1, "{} 1"), "fourth column"),
        ("4 4\n" + lines(CORNERS[::2, :2]) + "0 1\n1 3\n3 2\n2 0\n", "vertices and edges"),
        ("8 3 0 0\n" + labelled(range(1, 9)), "line 1 seems to count the points"),
        (labelled(range(5, 13), np.hstack([CORNERS, COLOURS])), "may be a label or x"),
    ],
    **SHORT,
)
def test_faces_and_labels_do_not_pass_for_coordinates(text, message, written):
    with pytest.raises(ps.InputError, match=f"ambiguous.*{message}"):
        ps.load(written("a.txt", text), "auto")


def test_lattice_points_that_nearly_fit_edge_to_edge(written):
    rows = lines([*(4 * SIMPLEX.astype(int) * 3), [1, 2, 3], [1, 2, 4], [1, 3, 4]])
    with pytest.warns(ps.PolystarWarning, match="were taken for points"):
        assert ps.load(written("a.txt", rows), exact=True).volume() == 288


def test_an_array_with_faces(tmp_path):
    np.save(path := tmp_path / "a.npy", np.vstack([CORNERS, FACES]))
    with pytest.raises(ps.InputError, match="last 12 rows look like faces"):
        ps.load(path)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.off", OFF + "Made in 1999\nend\n"),
        ("a.off", OFF.replace("8 12 0", "8 12 -1")),
        ("a.off", OFF.replace("8 12 0", "8 12 18 cube")),
        ("a.off", OFF.replace("8 12 0", "8 12 0 0")),
        ("a.off", OFF[:-1] + " red\n"),
        ("a.obj", "Cube 8 12\n" + OBJ + "vw 1 1 0.5\nKd 1 1 1\ne 1 2\n"),
        ("a.ply", PLY.replace("end_header", "Made by hand\nend_header") + "end\n"),
        ("a.ply", PLY.replace("vertex_indices", "corners")),
        ("a.ply", PLY.replace("uchar int", "uchar float")),
        ("a.stl", STL.replace("cube", "my\npart", 1) + "// the end\n"),
        ("a.stl", STL.replace("outer loop", "outerloop")),
    ],
    ids=lambda value: value if len(value) < 9 else "",
)
def test_remarks_in_a_mesh(name, text, written):
    assert text not in (OFF, PLY, STL)
    assert ps.load(written(name, text)).volume() == pytest.approx(8)


def test_vertices_with_texture_coordinates(written):
    text = lines(CORNERS, "v {} 0.5 0.5") + lines(FACES + 1, "f {}")
    with pytest.warns(ps.PolystarWarning, match="each vertex has 5 numbers"):
        assert ps.load(written("a.obj", text)).volume() == pytest.approx(27)
