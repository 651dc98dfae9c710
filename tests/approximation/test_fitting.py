import json

import numpy as np
import pytest

import polystar as ps
from tests.support import directions


def truth(u):
    return 2 + u[:, 0] * u[:, 1] + u[:, -1] ** 3 / 2


def measured(dim, count, noise=0.0):
    u = directions(dim, count)
    return u * (truth(u) + noise * np.random.default_rng(1).normal(size=count))[:, None]


@pytest.mark.parametrize("dim", [2, 3, 4])
def test_exact_points_give_the_polynomial_back(dim):
    star, u = ps.fit(measured(dim, 300)), directions(dim, 100, 5)
    assert (star.degree, star.rigor, star.error_bound) == (3, "estimated", None)
    assert star.radial(u) == pytest.approx(truth(u), abs=1e-12)


def test_noise_is_averaged_out_and_not_fitted():
    star, u = ps.fit(measured(3, 1500, 0.05)), directions(3, 2000, 5)
    assert 3 <= star.degree <= 5
    assert np.abs(star.radial(u) - truth(u)).max() < 0.03


def test_it_is_weighted_least_squares():
    points, weights = measured(2, 40, 0.1), np.random.default_rng(2).uniform(0, 5, 40)
    angles, roots = np.arctan2(points[:, 1], points[:, 0]), np.sqrt(weights)
    table = np.column_stack([f(k * angles) for k in range(3) for f in (np.cos, np.sin)])
    solution = np.linalg.lstsq(table * roots[:, None], np.hypot(*points.T) * roots)[0]
    assert ps.fit(points, 2, weights).polynomial(points) == pytest.approx(table @ solution)


def test_the_degree_is_the_one_that_leaving_each_point_out_prefers():
    points = measured(2, 30, 0.1)

    def score(degree):
        fits = (ps.fit(np.delete(points, i, 0), degree) for i in range(30))
        return sum((f.polynomial(p) - np.hypot(*p)) ** 2 for f, p in zip(fits, points))

    assert ps.fit(points).degree == min(range(6), key=score)


def test_a_point_of_weight_zero_is_left_out():
    points = measured(3, 100)
    assert ps.fit(np.vstack([points, [50, 0, 0]]), 3, [1] * 100 + [0]) == ps.fit(points, 3)


def test_repeated_points_do_not_raise_the_degree():
    points, u = measured(3, 400, 0.05), directions(3, 500, 5)
    once, thrice = ps.fit(points), ps.fit(np.vstack([points] * 3))
    assert thrice.degree == once.degree <= 5
    assert thrice.radial(u) == pytest.approx(once.radial(u))


def test_radii_in_one_direction_count_as_their_weighted_mean():
    points = measured(3, 100)
    star = ps.fit(np.vstack([points, 2 * points]), weights=[3] * 100 + [1] * 100)
    assert star.radial(points) == pytest.approx(1.25)


@pytest.mark.parametrize("weight", [1e7, 1e12])
def test_a_pinned_point_does_not_decide_the_degree(weight):
    points, u = measured(3, 500, 0.01), directions(3, 500, 5)
    star = ps.fit(points, weights=[weight] + [1] * 499)
    assert star.radial(points[0]) == pytest.approx(1, abs=1e-6)
    assert np.abs(star.radial(u) - truth(u)).max() < 0.03


def test_the_command_names_a_mistake_with_weights(command, tmp_path):
    points, table = measured(3, 50), tmp_path / "scan.csv"
    np.savetxt(table, points, delimiter=",")
    assert "the last column" in command("fit", table, "--weighted")[2]
    np.savetxt(table, np.column_stack([points, np.ones(50)]), delimiter=",")
    assert "add --weighted" in command("fit", table)[2]
    assert "add --weighted" in command("fit", table, "--center", "auto")[2]


def test_a_large_empty_cap_is_named():
    points = measured(3, 1000, 0.01)
    heights = points[:, 2] / np.linalg.norm(points, axis=1)
    with pytest.warns(ps.PolystarWarning, match=r"within 4\d° of the direction \(.*(0\.99|1)"):
        ps.fit(points[heights < 0.7])
    with pytest.raises(ps.InputError, match="do not surround the origin"):
        ps.fit(points[heights < 0])


@pytest.mark.filterwarnings("ignore:no point lies within")
def test_refusals():
    points = measured(3, 50)
    axes = np.vstack([np.eye(3), -np.eye(3)] * 10)
    ring = np.column_stack([directions(2, 200), np.zeros(200)])
    circles = np.vstack([np.roll(ring, shift, axis=1) for shift in range(3)])
    spike = np.vstack([measured(2, 60), [1e4, 0]])
    for arguments, words in [
        ((points[:5],), "too few points"),
        ((np.empty((0, 3)),), "too few points"),
        ((points, 10), "121 coefficients"),
        ((axes, 3), "6 distinct directions"),
        ((circles, 3), "do not determine"),
        ((spike, 5), "is no body"),
        ((points, 2, [1, 2]), "one for each point"),
        ((points, 2, [-1] * 50), "nonnegative"),
        ((np.vstack([points, [0, 0, 0]]),), "point 50"),
        ((np.vstack([points, [0, np.nan, 1]]),), "finite"),
        ((points[:, :1],), "dim >= 2"),
    ]:
        with pytest.raises(ps.InputError, match=words):
            ps.fit(*arguments)


def test_the_commands(command, tmp_path):
    def result(*arguments):
        status, out, err = command(*arguments, "--json")
        assert (status, err, command(*arguments)[0]) == (0, "", 0)
        return json.loads(out)

    points, table, saved = measured(3, 200), tmp_path / "scan.csv", tmp_path / "out.json"
    rows = np.column_stack([points + np.array([5, 0, 0]), np.ones(200)])
    np.savetxt(table, rows, delimiter=",", header="x,y,z,w", comments="")
    report = result("fit", table, "--weighted", "--center", "5,0,0", "-o", saved)
    assert (report["degree"], report["points"], report["rigor"]) == (3, 200, "estimated")
    assert ps.load(saved).radial(points) == pytest.approx(1)
    assert ps.load(saved).center.tolist() == [5, 0, 0]
    assert command("fit", table, "--weighted")[0] == command("fit", table, "-o", table)[0] == 2

    report = result("approximate", "triangle", "--best", "-d", 8, "-o", saved)
    assert report["error_floor"] == ps.load(saved).error_floor
    assert report["error_floor"] <= report["measured_bracket"][0] <= report["error_bound"]
    assert report["measured_bracket"][1] <= report["error_bound"]
    assert command("approximate", "cube", "--best", "--intersection")[0] == 2

    outer = tmp_path / "outer.json"
    report = result("sandwich", "triangle", "-d", 8, "--inner", saved, "--outer", outer)
    assert ps.load(outer).volume() == pytest.approx(report["scale"] ** 2 * ps.load(saved).volume())
    assert report["inner_volume"] < ps.gallery.triangle().volume() < report["outer_volume"]
    assert command("sandwich", "triangle", "--inner", saved, "--outer", saved)[0] == 2
