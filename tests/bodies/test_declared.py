import numpy as np
import pytest

import polystar as ps
from polystar import Body
from tests.support import XYZ, bumpy, directions, x, y, z

POINTS = directions(3, 300)


def in_quartic(points):
    return (points**4).sum(axis=-1) <= 1


def in_ring(points):
    radii = np.linalg.norm(points, axis=1)
    return (radii < 1) | ((radii > 2) & (radii < 2.5))


@pytest.mark.parametrize(
    "body",
    [
        Body.from_gauge(lambda u: (u**4).sum(axis=1) ** 0.25, 3),
        Body.from_radial(lambda u: sum(c**4 for c in u) ** -0.25, 3, vectorized=False),
        Body.from_membership(in_quartic, 3, outer_radius=2),
        Body.from_membership(in_quartic, 3, outer_radius=1e6, vectorized=False),
        Body.from_inequalities([x**4 + y**4 + z**4 <= 1], XYZ),
        Body.from_inequalities((1 - z**4 > x**4 + y**4) & (x**2 - x < 9), XYZ),
    ],
)
def test_every_way_to_give_a_quartic_ball(body):
    assert body.radial(POINTS) == pytest.approx(ps.gallery.lp_ball(3, 4).radial(POINTS), rel=1e-12)
    assert (body.lipschitz() is None) == ("inequalities" not in repr(body))


def test_the_elliptope_by_its_minors():
    minors = [1 + 2 * x * y * z >= x**2 + y**2 + z**2, x**2 <= 1, y**2 <= 1, z**2 <= 1]
    radii = Body.from_inequalities(minors, XYZ).radial(POINTS)
    assert radii == pytest.approx(ps.gallery.elliptope().radial(POINTS), rel=1e-11)


def test_linear_inequalities_make_a_polytope():
    body = Body.from_inequalities(
        [(x >= 0) & (y >= 0), x / 3 + 0.5 * y <= 1], (x, y), center="auto"
    )
    assert (body.volume(), body.volume().rigor) == (pytest.approx(3), "bounded")


def test_a_centre_for_inequalities():
    disc = Body.from_inequalities([(x - 3) ** 2 + y**2 <= 1], (x, y), center=[3.5, 0])
    assert [*disc.radial([[1, 0], [-1, 0]]), *disc.center] == pytest.approx([0.5, 1.5, 3.5, 0])


def test_a_long_set_is_not_taken_for_an_unbounded_one():
    needle = Body.from_inequalities(
        [(3 * x + 4 * y) ** 2 + 10**12 * (4 * x - 3 * y) ** 2 <= 25 * 10**12], (x, y)
    )
    assert needle.radial([0.6, 0.8]) == pytest.approx(1e6)


def test_a_union():
    cross = Body.from_inequalities((x**2 + 9 * y**2 <= 9) | (9 * x**2 + y**2 <= 9), (x, y))
    assert cross.radial([[1, 0], [0, 1], [1, 1]]) == pytest.approx([3, 3, 0.9**0.5])


def test_radii_follow_from_a_declared_constant():
    body = Body.from_radial(bumpy, 3, lipschitz=1.5)
    assert 1.2 < body.inner_radius <= 1.5
    assert 2.62 <= body.outer_radius < 3.2
    assert Body.from_radial(bumpy, 3).outer_radius is None


@pytest.mark.parametrize(
    ("f", "options", "message"),
    [
        (lambda u: np.where(u[:, 0] > 0.5, np.nan, 1), {}, r"NaN in the direction \(0\.[5-9]"),
        (lambda u: u[:, 0], {}, r"returned -0.* in the direction \(-0"),
        (lambda u: np.full(len(u), np.inf), {}, "inf in the direction"),
        (lambda u: 1.0, {}, r"shape \(\).*direction.*vectorized=False"),
        (lambda u: u, {}, "returned shape"),
        (lambda u: u, {"vectorized": False}, "one value"),
        (lambda u: u[:, 0] + 3j, {}, "real numbers"),
        (bumpy, {"lipschitz": 0.1}, "give a true Lipschitz constant"),
        (lambda u: 2 + u[:, 0], {"symmetric": True}, "declared symmetric"),
        (lambda u: 1.2 + np.cos(9 * u[:, 0]), {"convex": True}, "declared convex"),
    ],
)
def test_bad_black_boxes(f, options, message):
    with pytest.raises(ps.InputError, match=message):
        ps.approximate(Body.from_radial(f, 3, **options), 10)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Body.from_membership(in_ring, 3, 3), "not starshaped"),
        (lambda: Body.from_membership(in_quartic, 3, 1.1), "beyond outer_radius"),
        (lambda: Body.from_membership(lambda p: in_quartic(p - 2), 3, 9), "origin is outside"),
        (lambda: Body.from_membership(lambda p: p[:, 0] + 0.5, 3, 9), "True or False"),
        (lambda: Body.from_inequalities([x <= 1], XYZ), "unbounded"),
        (lambda: Body.from_inequalities([x**2 + y**2 + z**2 >= 1], XYZ), "origin is outside"),
        (lambda: Body.from_inequalities([x >= y**2], XYZ), "on the boundary"),
        (lambda: Body.from_inequalities([(7 * x - 3 * y) ** 2 <= 1], (x, y)), "unbounded"),
        (
            lambda: Body.from_inequalities([(x + 2 * y) ** 2 + (y - 3 * z) ** 4 <= 1], XYZ),
            "unbounded",
        ),
        (lambda: Body.from_inequalities([(x - 2 * y) ** 2 + z**2 <= 1 + y], XYZ), "unbounded"),
        (lambda: Body.from_inequalities([(x**2 - 3 * y**2) ** 2 <= 1], (x, y)), "unbounded"),
        (lambda: Body.from_inequalities([x**2 <= 1 - y**2], (x, y), center="auto"), "name a point"),
        (lambda: Body.from_inequalities([x + y], XYZ), "not an inequality"),
        (
            lambda: Body.from_inequalities(
                (x**2 + y**2 + z**2 <= 1) | ((x - 3) ** 2 + y**2 + z**2 <= 1), XYZ
            ),
            "not starshaped",
        ),
    ],
)
def test_bad_sets(make, message):
    with pytest.raises(ps.InputError, match=message):
        make().radial(POINTS)
