"""Pictures in dim 3, judged by their pixels."""

import io
import re
import shutil
import subprocess
from itertools import product

import numpy as np
import pytest

import polystar as ps
from polystar import gallery, plot
from polystar.bodies import shape_of
from polystar.plot._skins import skin_of

plt = pytest.importorskip("matplotlib.pyplot")
CUBE = gallery.cube(3)


def bare(inches=3, dpi=100):
    ax = plt.figure(figsize=(inches, inches), dpi=dpi).add_axes((0, 0, 1, 1), projection="3d")
    ax.set_axis_off()
    return ax


def pixels(ax):
    ax.figure.canvas.draw()
    return np.array(ax.figure.canvas.buffer_rgba())[..., :3].astype(int)


def on_page(ax, points):
    """Where matplotlib itself puts these points, in pixels."""
    image = np.insert(np.atleast_2d(points), 3, 1, axis=1) @ ax.get_proj().T
    return ax.transData.transform(image[:, :2] / image[:, 3:])


def colors_at(ax, points):
    image = pixels(ax)[::-1]
    column, row = on_page(ax, points).astype(int).T
    return image[row, column]


def sight(ax):
    up, around = np.radians([ax.elev, ax.azim])
    return np.array([np.cos(up) * np.cos(around), np.cos(up) * np.sin(around), np.sin(up)])


def reddish(colors):
    return colors[..., 0] > colors[..., 2] + 40


def scaled(body, *factors):
    return body.transformed(np.diag(np.ones(3) * factors))


def test_a_box_is_to_scale_with_three_even_faces():
    ax = plot.body(scaled(CUBE, 1, 2, 3), bare())
    assert ax.get_box_aspect() / ax.get_box_aspect()[0] == pytest.approx([1, 2, 3])
    colors, counts = np.unique(pixels(ax).reshape(-1, 3), axis=0, return_counts=True)
    assert ((counts > 500) & (colors[:, 2] > colors[:, 0] + 30)).sum() == 3


@pytest.mark.parametrize(("view", "kind"), [((22, -58), "ortho"), ((-40, 100, 25), "persp")])
def test_a_solid_lies_where_the_axes_say(view, kind):
    ax = plot.body(scaled(CUBE, 1, 2, 3), bare())
    ax.view_init(*view)
    ax.set_proj_type(kind)
    drawn = np.argwhere(pixels(ax)[::-1].min(axis=2) < 200)[:, ::-1] + 0.5
    corners = on_page(ax, [*product((-1, 1), (-2, 2), (-3, 3))])
    assert drawn.min(axis=0) == pytest.approx(corners.min(axis=0), abs=1.5)
    assert drawn.max(axis=0) == pytest.approx(corners.max(axis=0), abs=1.5)


def test_a_ball_has_no_facets_and_a_soft_outline():
    ax = plot.body(gallery.ball(3), bare(), resolution=16)
    image, (column, row) = pixels(ax)[::-1], on_page(ax, [0, 0, 0])[0].astype(int)
    middle = image[row - 40 : row + 40, column - 40 : column + 40]
    assert np.ptp(middle[..., 2]) > 40
    assert max(np.abs(np.diff(middle, axis=axis)).max() for axis in (0, 1)) <= 3
    greys = image[(np.ptp(image, axis=2) < 25) & (image.min(axis=2) > 130)]
    assert len(np.unique(greys[:, 0])) >= 9  # a pixel is the mean of nine points


def test_the_rim_of_a_cylinder_is_found():
    skin = skin_of(shape_of(gallery.cylinder()), 48)
    assert np.hypot(*skin.creases[:, :2].T) == pytest.approx(1, abs=1e-3)
    assert np.abs(skin.creases[:, 2]) == pytest.approx(1, abs=1e-3)
    assert np.diff(np.sort(np.arctan2(*skin.creases[:, :2].T))).max() < 0.003


def test_a_thin_body_is_drawn_whole():
    turn = np.linalg.qr(np.random.default_rng(0).normal(size=(3, 3)))[0]
    skin = skin_of(shape_of(gallery.ellipsoid([1, 0.5, 1e-4]).transformed(turn)), 32)
    volume = skin.cone_volumes().sum() * np.abs(skin.vertices).max() ** 3
    assert volume == pytest.approx(4 / 3 * np.pi * 0.5e-4, rel=0.01)


@pytest.mark.parametrize("view", [(22, -58), (-50, 130), (90, 0), (0, 0), (5, 200, 70)])
def test_nothing_hidden_shows(view):
    ax = plot.body(CUBE, bare(), color="blue", alpha=1)
    plot.body(scaled(gallery.icosahedron(), 0.45), ax, color="red")
    ax.view_init(*view)
    image = pixels(ax)
    assert (image[..., 0] == image[..., 1]).all() and (image[..., 2] > image[..., 0]).any()


def test_bodies_that_cross_hide_each_other():
    ax = plot.body(scaled(CUBE, 3, 0.6, 1), bare(), color="red", alpha=1)
    plot.body(scaled(CUBE, 1, 3, 0.6), ax, color="blue", alpha=1)
    for azimuth in 30, 210:
        ax.view_init(10, azimuth)
        side = np.sign(sight(ax)[0])
        near_ends = side * np.array([[3, 0, 0], [0, 3, 0]])
        assert list(reddish(colors_at(ax, near_ends))) == [True, False]
        # The red bar's far half is behind the blue one.
        assert not reddish(colors_at(ax, side * np.array([-2, 0.6, 0])))


@pytest.mark.parametrize("order", [(1, 2, 3), (3, 1, 2)])
def test_each_of_three_nested_bodies_is_seen(order):
    ax = bare()
    for scale in order:
        plot.body(scaled(CUBE, scale), ax)
    assert len({line.get_color() for line in ax.lines}) == 3
    ax.view_init(0, 0)
    colors = colors_at(ax, [[0, y, 0] for y in (0, 1.5, 2.5, 3.5)])
    assert np.abs(np.diff(colors, axis=0)).max(axis=1).min() >= 10


@pytest.mark.parametrize(
    ("body", "normal", "offset", "area"),
    [
        (CUBE, [1, 1, 1], 0, 3 * 3**0.5),
        (CUBE, [0, 0, 2], 2, 4),
        (CUBE, [0, 0, 1], -1, 4),
        (gallery.cylinder(), [0, 0, 1], 1, np.pi),
        (gallery.ball(3), [0, 0.6, 0.8], 0.6, 0.64 * np.pi),
    ],
)
def test_the_cut_face_is_seen_whole_from_both_sides(body, normal, offset, area):
    ax, normal = plot.slice(body, normal, bare(9, 40), offset=offset), np.array(normal, float)
    cosine = sight(ax) @ normal / np.linalg.norm(normal)
    assert abs(cosine) > 0.6 and cosine * offset >= 0
    for _ in range(2):
        image, ends = pixels(ax), on_page(ax, [[0, 0, 0], *np.eye(3)])
        square = ((ends[1:] - ends[0]) ** 2).sum() / 2  # pixels in a unit square that faces us
        assert reddish(image).sum() / square / abs(cosine) == pytest.approx(area, rel=0.04)
        ax.view_init(-ax.elev, ax.azim + 180)


def test_a_slice_of_a_dented_body_has_its_hole():
    can, ax = gallery.dented_tin_can(), bare()
    plot.slice(can, [0, 0, 1], ax, offset=0.8)
    points = np.insert(np.random.default_rng(0).uniform(-1, 1, (400, 2)), 2, 0.8, axis=1)
    inside = np.array([can.gauge(points * [k, k, 1]) < 1 for k in (0.96, 1.04)])
    clear = inside[0] == inside[1]
    assert 20 < inside[0, clear].sum() < 300
    assert (reddish(colors_at(ax, points)) == inside[0])[clear].all()


@pytest.mark.parametrize(
    ("body", "normal", "offset"),
    [(CUBE, [0, 0, 1], -1.01), (CUBE, [1, 1, 0], 2), (gallery.ball(3), [0, 0, 1], 1)],
)
def test_a_plane_that_only_touches_is_refused(body, normal, offset):
    with pytest.raises(ps.InputError, match="misses the body"):
        plot.slice(body, normal, offset=offset)


def test_a_slice_cuts_the_body_that_is_there_and_keeps_the_view():
    ax = plot.body(gallery.cube(3), bare())
    ax.view_init(40, 10)
    assert not reddish(pixels(ax)).any()
    assert plot.slice(gallery.cube(3), [1, 0, 0], ax) is ax
    assert (ax.elev, ax.azim, len(ax.lines)) == (40, 10, 1)
    assert reddish(colors_at(ax, [0, 0, 0]))


def test_a_pdf_has_print_resolution_and_the_same_picture(tmp_path):
    ax, widths = plot.slice(scaled(CUBE, 1, 2, 3), [0, 1, 1], bare(1.5), offset=2), []
    for dpi in 600, 300, 72:
        ax.figure.savefig(stream := io.BytesIO(), format="pdf", dpi=dpi)
        widths.append(int(re.search(rb"/Width (\d+)", stream.getvalue())[1]))
        assert len(stream.getvalue()) < 100_000
    assert widths == pytest.approx([2 * widths[1], widths[1], widths[1]], rel=0.02)
    assert widths[1] > 3 * np.ptp(np.nonzero(pixels(ax).min(axis=2) < 250)[1])
    if shutil.which("pdftoppm"):
        page = subprocess.check_output(["pdftoppm", "-r", "100", "-png"], input=stream.getvalue())
        difference = np.abs(255 * plt.imread(io.BytesIO(page))[..., :3] - pixels(ax))
        assert (difference.max(axis=2) > 40).mean() < 0.03
