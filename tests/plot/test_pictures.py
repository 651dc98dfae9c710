import io
import pickle
import re
import shutil
import subprocess

import numpy as np
import pytest

import polystar as ps
from polystar import gallery, plot

plt = pytest.importorskip("matplotlib.pyplot")


def shoelace(points):
    x, y = points.T
    return abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2


def test_a_polygon_has_its_corners_and_its_scale():
    _, ax = plt.subplots()
    assert plot.body(gallery.triangle(), ax) is ax
    assert shoelace(ax.patches[0].get_xy()) == pytest.approx(2, rel=1e-8)
    assert ax.get_aspect() == 1


def test_a_section_of_the_four_cube():
    ax = plot.section(gallery.cube(4), [[1, 0, 0, 0], [0, 1, 1, 1]])
    assert shoelace(ax.patches[0].get_xy()) == pytest.approx(4 * 3**0.5, rel=1e-8)


def test_a_chord_is_drawn_on_its_body():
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
    ax.figure.canvas.draw()
    assert r"from $5 to $\nothing" in ax.get_title() + "".join(p.get_label() for p in ax.patches)


def test_axes_of_the_wrong_kind():
    with pytest.raises(ps.InputError, match='projection="3d"'):
        plot.body(gallery.cube(3), plt.subplots()[1])


@pytest.mark.parametrize("dim", [2, 3])
@pytest.mark.parametrize(
    ("options", "message"),
    [({"color": "bleu"}, "color is"), ({"alpha": 2}, "from 0 to 1"), ({"alpha": -1}, "alpha")],
)
def test_a_bad_colour_is_refused_before_drawing(dim, options, message):
    with pytest.raises(ps.InputError, match=message):
        plot.body(gallery.cube(dim), **options)
    assert not plt.get_fignums()


def nested(dim, ax):
    for scale in 1, 2, 3:
        plot.body(gallery.cube(dim).transformed(scale * np.eye(dim)), ax, label=f"${scale}^^$")


def test_plane_bodies_get_different_colours_and_show_through():
    nested(2, ax := plt.subplots()[1])
    assert len({patch.get_edgecolor() for patch in ax.patches}) == 3
    assert all(patch.get_facecolor()[3] < 0.3 for patch in ax.patches)


@pytest.mark.parametrize("layout", [None, "constrained"])
@pytest.mark.parametrize(
    ("projection", "draw"),
    [
        (None, lambda ax: plot.convergence(gallery.cube(2), [2, 4, 8], ax, best=False)),
        (None, lambda ax: plot.filter(3, 2, plot.filter(3, 1, ax))),
        (None, lambda ax: plot.spectrum(ps.approximate(gallery.cube(2), 8), ax, label="square")),
        (None, lambda ax: nested(2, ax)),
        ("3d", lambda ax: nested(3, ax)),
    ],
)
def test_a_legend_is_off_the_data_and_on_the_page(layout, projection, draw):
    figure = plt.figure(layout=layout, dpi=40)
    draw(ax := figure.add_subplot(projection=projection))
    figure.canvas.draw()
    box = ax.get_legend().get_window_extent()
    assert not box.overlaps(ax.bbox)  # to which all data is clipped
    assert figure.bbox.contains(*box.min) and figure.bbox.contains(*box.max)


def test_savefig_embeds_no_type_3_font_and_changes_no_setting():
    before, figure = dict(plt.rcParams), plot.filter(3, 4).figure
    for saved in figure, pickle.loads(pickle.dumps(figure)):
        saved.savefig(stream := io.BytesIO(), format="pdf")
        assert b"/Type3" not in stream.getvalue() and b"/FontFile2" in stream.getvalue()
    assert dict(plt.rcParams) == before


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="needs poppler")
def test_text_survives_in_a_pdf_of_many_pages(tmp_path):
    from matplotlib.backends.backend_pdf import PdfPages

    with PdfPages(tmp_path / "a.pdf") as pages:
        pages.savefig(plot.filter(3, 4).figure)
    assert b"dim 3, degree 4" in subprocess.check_output(["pdftotext", tmp_path / "a.pdf", "-"])


def test_the_command_takes_a_resolution_and_a_view(command, tmp_path):
    images = []
    for options in ["--dpi", "30"], ["--dpi", "60"], ["--dpi", "60", "--view", "90,0"]:
        assert command("plot", "cube", "-o", tmp_path / "a.png", *options)[0] == 0
        images.append(plt.imread(tmp_path / "a.png"))
    assert len(images[1]) == pytest.approx(2 * len(images[0]), rel=0.05)
    blues = (image[image[..., 2] > image[..., 0] + 0.2] for image in images[1:])
    faces = [(np.unique(blue, axis=0, return_counts=True)[1] > 1500).sum() for blue in blues]
    assert faces == [3, 1]


@pytest.mark.parametrize("dim", ["2", "3"])
def test_the_command_draws_a_sandwich(command, tmp_path, dim):
    options = "--kind", "sandwich", "--dim", dim, "-d", "4", "-o", tmp_path / "a.svg"
    status, out, _ = command("plot", "cube", *options)
    assert status == 0 and re.search(r"scale +1\.\d+ \(bounded\)", out)
    text = (tmp_path / "a.svg").read_text()
    assert all(f"<!-- {name} -->" in text for name in ("inner", "body", "outer"))
    assert len(text) < 500_000


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--dpi 0", "from 20 to 2400"),
        ("--view 20", "an elevation"),
        ("--view 120,0", "an elevation"),
        ("--view a,b", "must be numbers"),
        ("--view 20,30 --dim 2", "flat"),
        ("--view 20,30 --kind filter", "flat"),
    ],
)
def test_the_command_refuses_bad_options(command, tmp_path, options, message):
    status, _, err = command("plot", "cube", "-o", tmp_path / "a.png", *options.split())
    assert status == 2 and message in err
    assert not (tmp_path / "a.png").exists()
