"""Certificates that are written directly, and the checkers' lemmas against other methods."""

import json
import math
import subprocess
import sys
from fractions import Fraction
from itertools import product

import numpy as np
import pytest

import polystar as ps
from polystar import gallery
from polystar.certificates import _zonal, check_polynomial, check_slice, check_width, checker
from tests.support import ROOT, XYZ, x, y, z

DIAMOND = [(1, 0), (0, 1), (-1, 0), (0, -1)]
RING = [[0, 1], [1, 2], [2, 3], [3, 0]]
CHECKERS = {"slice": check_slice, "width": check_width, "error": check_polynomial}


def texts(rows):
    return [[str(c) for c in row] for row in rows]


def sample(kind):
    return json.loads((ROOT / f"tests/samples/v1/{kind}-certificate.json").read_text())


def halved(times):
    return "01" + 2 * halved(times - 1) if times else "."


def disc(radius, claim, vertices, simplices, cones, body="mesh"):
    """The claim that a disc lies inside a polygon, or around it."""
    return {
        "format": "polystar-containment-certificate",
        "version": 1,
        "dim": 2,
        "source": "exact",
        "function": "radial",
        "claim": claim,
        "polynomial": [[[0, 0], str(radius)]],
        "ranges": texts([(radius / 2, radius * 2)]),
        "trees": [halved(5)] * cones,
        "body": body,
        "vertices": texts(vertices),
        "simplices": simplices,
    }


@pytest.mark.parametrize("body", ["polytope", "mesh"])
def test_a_face_through_the_origin_does_not_hide_half_the_sphere(body):
    assert "inside" in ps.verify(disc(Fraction(1, 2), "inside", DIAMOND, RING, 4, body))
    half = disc(Fraction(1, 2), "inside", DIAMOND[:3], [[0, 1], [1, 2], [2, 0]], 2, body)
    with pytest.raises(ps.InvalidCertificate, match="edge-on"):
        ps.verify(half)


def test_a_fin_does_not_reach_out_of_the_body_around():
    assert "around" in ps.verify(disc(Fraction(2), "around", DIAMOND, RING, 4))
    fin = disc(Fraction(2), "around", [*DIAMOND, (100, 0)], [*RING, [0, 4], [4, 0]], 4)
    with pytest.raises(ps.InvalidCertificate, match="edge-on"):
        ps.verify(fin)


def test_faces_of_no_area_are_left_out_and_the_claim_says_so():
    vertices = [(2, 0, 0), (0, 2, 0), (0, 0, 2), (-2, -2, -2), (1, 1, 0)]
    mesh = ps.Mesh(vertices, [(0, 4, 2), (4, 1, 2), (0, 1, 4), (1, 0, 3), (2, 1, 3), (0, 2, 3)])
    ball = ps.approximate(gallery.ellipsoid([0.3] * 3), 0)
    proof = ps.certify_containment(ball, mesh)
    assert len(proof.to_dict()["trees"]) == 5 and "of positive area" in proof.claim


@pytest.mark.parametrize("kind", ["error", "containment"])
def test_the_claim_names_the_dimension(kind):
    assert f"unit sphere of R^{sample(kind)['dim']}" in ps.verify(sample(kind))


@pytest.mark.parametrize(("kind", "version"), [*product(CHECKERS, [True, 1.0, "1", 2])])
def test_the_version_is_the_integer_one(kind, version):
    with pytest.raises(CHECKERS[kind].Invalid, match="version"):
        CHECKERS[kind].check({**sample(kind), "version": version})


@pytest.mark.parametrize("kind", CHECKERS)
def test_one_long_denominator_counts_for_every_vertex(kind, monkeypatch):
    document = sample(kind)
    dim, asked = document["dim"], []
    document["vertices"] += [["1/" + "9" * 4000] * dim] + [["1"] * dim] * 2000

    def afford(products):
        asked.append(products)
        if products > 10**6:
            raise MemoryError

    monkeypatch.setattr(CHECKERS[kind], "closed_surface", None)  # it must not get so far
    with pytest.raises(MemoryError):
        CHECKERS[kind].check(document, afford)
    assert asked[-1] >= 2000 * dim * 13_000 // 32


@pytest.mark.parametrize("kind", CHECKERS)
def test_a_checker_refuses_without_asserts_and_sees_a_doubled_field(kind, tmp_path):
    document, path = sample(kind), tmp_path / "proof.json"
    for text, words in [
        (json.dumps({**document, "simplices": document["simplices"][1:]}), "closed surface"),
        ('{"dim": 7, ' + json.dumps(document)[1:], "twice"),
    ]:
        path.write_text(text)
        command = [sys.executable, "-OO", "-I", "-S", CHECKERS[kind].__file__, path]
        run = subprocess.run(command, capture_output=True, text=True)
        assert (run.returncode, run.stdout) == (1, "") and words in run.stderr


@pytest.mark.parametrize(("reach", "drift"), [*product([1, 7], [0, 50])])
def test_a_rounded_value_is_within_its_allowance(reach, drift):
    random, bits, shares = np.random.default_rng(reach + drift), 16, []
    for _ in range(200):
        powers = map(tuple, random.integers(0, 4, size=(2, 3)).tolist())
        form = check_polynomial.Form({a: int(random.integers(-999, 999)) for a in powers}, 7)
        true = (
            random.choice([-1, 1], 3) * ((reach << bits) - random.integers(50, 999, 3))
        ).tolist()
        point = [c + drift * int(random.choice([-1, 1])) for c in true]
        exact = sum(
            Fraction(c, 7) * math.prod(Fraction(t, 2**bits) ** e for t, e in zip(true, a))
            for a, c in form.terms.items()
        )
        shares.append(abs(form.at(point, bits) - exact * 2**bits) / form.error(reach, drift))
    assert 0.01 < max(shares) <= 1


@pytest.mark.parametrize("function", ["radial", "gauge"])
@pytest.mark.parametrize("size", [Fraction(1, 10**25), 1, 10**25])
def test_the_digits_follow_the_size_of_the_body(size, function):
    """The disc of radius `size`, with a quartic equation, against discs that nearly touch it."""
    g = {(0, 0): 1, (4, 0): -1, (2, 2): -2, (0, 4): -1}
    for side, claim in (1, "inside"), (-1, "around"):
        for gap in Fraction(1, 10**18), Fraction(-1, 10**18):
            radius = size * (1 - side * gap)
            value = radius if function == "radial" else 1 / radius
            residual = abs(1 - (radius / size) ** 4) * (1 if function == "radial" else value**4)
            document = disc(value, claim, [], [], 4, "inequality")
            del document["vertices"], document["simplices"]
            document |= {
                "function": function,
                "inequality": [[[*a], str(c / Fraction(size) ** sum(a))] for a, c in g.items()],
                "star_axes": ["1", "1"],
                "star_trees": ["."] * 4,
                "ranges": document["ranges"] + texts([sorted([0, 2 * side * residual])]),
            }
            if gap > 0:
                assert claim in ps.verify(document)
            else:
                with pytest.raises(ps.InvalidCertificate, match="does not show"):
                    ps.verify(document)


@pytest.mark.parametrize("sizes", [(100, 100), (10**9, 10**9), (Fraction(1, 10**20),) * 2])
def test_an_inequality_of_any_size_is_proved_starshaped(sizes):
    oval = ps.Body.from_inequalities(x**4 + y**2 + x * y / 2 + x / 3 <= 1, (x, y))
    body = oval.transformed(np.diag([*map(Fraction, sizes)]))
    star = ps.approximate(gallery.ellipsoid([float(size) / 2 for size in sizes]), 0)
    document = ps.certify_containment(star, body).to_dict()
    for axes in ["0", "1"], ["1", "-1"], ["1"]:
        with pytest.raises(ps.InvalidCertificate, match="axis|axes"):
            ps.verify({**document, "star_axes": axes})


@pytest.mark.parametrize("dim", [2, 3, 4])
def test_the_cone_bound_is_above_the_slice_and_exact_at_its_centre(dim):
    """Small integers put many vertices into the hyperplane."""
    random, axes = np.random.default_rng(dim), np.eye(dim, dtype=int)
    points = np.vstack([axes, -axes, random.integers(-2, 3, size=(4, dim))])
    polytope = ps.exact.Polytope.from_vertices(points.tolist())
    document = ps.certify_slice(polytope, tolerance=0.5).to_dict()
    vertices = [tuple(map(int, row)) for row in document["vertices"]]
    body = check_slice.Polytope(vertices, document["simplices"])
    for u in random.integers(-1, 2, size=(12, dim)).tolist():
        if any(u):
            v, e = ([30 * c + int(random.integers(-1, 2)) for c in u] for _ in range(2))
            (low,), (high, near) = body.measure(u, e, [u], False), body.measure(u, e, [u, v], True)
            at_u, at_v = (
                polytope.slice_volume(w) ** 2 * int(np.dot(w, e)) ** 2 / int(np.dot(w, w))
                for w in (u, v)
            )
            assert low**2 <= at_u <= high**2 <= low**2 * Fraction(1 + 1e-9) and at_v <= near**2


def test_the_default_limit_allows_a_quartic_at_degree_twelve():
    """Its proof has about 160,000 leaves. Here twice as many are asked for, and none is checked."""
    body = ps.Body.from_inequalities(x**4 + y**4 + z**4 + x**2 * y**2 <= 1, XYZ)
    document = ps.certify_containment(ps.approximate(gallery.ellipsoid([0.5] * 3), 0), body)
    powers = [a for a in product(range(13), repeat=3) if sum(a) <= 12 and sum(a) % 2 == 0]
    document, asked = document.to_dict(), []
    document["polynomial"] = [[[*a], f"{2**120 + 1}/{2**122}"] for a in powers]
    document["trees"] = ["." * 40_000] * 8
    with pytest.raises(check_polynomial.Invalid, match="too large"):
        check_polynomial.check(document, asked.append)
    assert 320_000 * len(powers) < max(asked) < 200_000_000


@pytest.mark.parametrize("dim", [1, 2, 4])
def test_merged_moments_are_the_plain_sums(dim):
    """The points repeat, and share coordinates, in no order."""
    random = np.random.default_rng(dim)
    points, weights = random.integers(-1, 3, size=(30, dim)).tolist(), range(1, 31)
    plain = {
        a: sum(w * math.prod(map(pow, point, a)) for w, point in zip(weights, points))
        for a in product(range(4), repeat=dim)
        if sum(a) <= 3
    }
    table = np.array(sorted([*point, w] for point, w in zip(points, weights)), object)
    assert _zonal._moments(table[:, :-1], table[:, -1], 3) == plain
    nodes = [[Fraction(c, 2) for c in point] for point in points]
    found = checker.zonal_sum({(1,): 1, (3,): 1}, [*map(Fraction, weights)], nodes, abs)
    assert list(found.items()) == [
        (a, Fraction(moment * _zonal.multinomial(a), 2 ** sum(a)))
        for a, moment in plain.items()
        if sum(a) % 2
    ]
