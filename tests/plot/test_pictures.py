import numpy as np
import pytest

import polystar as ps
from polystar import gallery, plot

plt = pytest.importorskip("matplotlib.pyplot")


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


def shoelace(points):
    x, y = points.T
    return abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2


def pixels(ax):
    ax.figure.canvas.draw()
    return np.array(ax.figure.canvas.buffer_rgba())[..., :3].astype(int)


def test_a_polygon_has_its_corners_and_its_scale():
    _, ax = plt.subplots()
    assert plot.body(gallery.triangle(), ax) is ax
    assert shoelace(ax.patches[0].get_xy()) == pytest.approx(2, rel=1e-8)
    assert ax.get_aspect() == 1


def test_a_section_of_the_four_cube():
    ax = plot.section(gallery.cube(4), [[1, 0, 0, 0], [0, 1, 1, 1]])
    assert shoelace(ax.patches[0].get_xy()) == pytest.approx(4 * 3**0.5, rel=1e-8)


def test_a_solid_is_to_scale_and_shaded():
    ax = plot.body(gallery.cube(3).transformed(np.diag([1, 2, 3])))
    assert ax.get_box_aspect() / ax.get_box_aspect()[0] == pytest.approx([1, 2, 3])
    colors, counts = np.unique(pixels(ax).reshape(-1, 3), axis=0, return_counts=True)
    assert ((counts > 2000) & (colors[:, 2] > colors[:, 0] + 30)).sum() == 3  # three faces


def test_a_slice_is_drawn_on_its_body():
    before = pixels(ax := plot.body(gallery.cylinder(), resolution=24))
    assert plot.slice(gallery.cylinder(), [1, -2, 1], ax) is ax
    assert 0.03 < (pixels(ax) != before).any(axis=2).mean() < 0.3
    line = plot.slice(gallery.cube(2), ps.largest_slice(gallery.cube(2))).lines[-1]
    assert np.abs(line.get_xydata()) == pytest.approx(1)


def test_the_charts_show_the_right_numbers():
    cube = gallery.cube(3)
    star = ps.approximate(cube, 12)
    error = ps.measure_error(star, cube).value
    assert np.abs(plot.error_map(star, cube).images[0].get_array()).max() == pytest.approx(
        error, 0.05
    )
    bound, measured, best = (line.get_ydata() for line in plot.convergence(cube, [4, 12]).lines)
    assert (bound[1], measured[1]) == (star.error_bound, error)
    assert ps.best_approximation(cube, 12).error_floor <= best[1] < error / 3
    degrees, sizes = plot.spectrum(star).lines[0].get_data()
    assert list(degrees) == [0, 2, 4, 6, 8, 10, 12]
    assert sizes == pytest.approx(star.polynomial.spectrum()[degrees])
    angles, values = plot.filter(3, 12).lines[0].get_data()
    angles = np.radians(angles)
    assert 2 * np.pi * np.trapezoid(values * np.sin(angles), angles) == pytest.approx(1, rel=1e-3)
    assert values.min() > -1e-13


@pytest.mark.parametrize("dim", [2, 3])
def test_a_label_stays_text(dim):
    ax = plot.body(gallery.cube(dim), label=r"from $5 to $\nothing")
    pixels(ax)
    assert r"from $5 to $\nothing" in ax.get_title() + "".join(p.get_label() for p in ax.patches)


def test_axes_of_the_wrong_kind():
    with pytest.raises(ps.InputError, match='projection="3d"'):
        plot.body(gallery.cube(3), plt.subplots()[1])
