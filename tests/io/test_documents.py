import json
import math
import os
import shutil
from fractions import Fraction

import numpy as np
import pytest
from scipy.integrate import lebedev_rule

import polystar as ps
from polystar import gallery
from tests.support import ROOT, XYZ, directions, random_mesh, x, y, z

V1 = ROOT / "tests/samples/v1"
POINTS = directions(3, 50)


@pytest.mark.parametrize(
    "make",
    [
        lambda: ps.approximate(gallery.simplex(4), 9),
        lambda: ps.approximate(gallery.triangle(), 30, function="gauge", convex=True),
        lambda: ps.approximate(gallery.dented_tin_can(), 6),
        lambda: ps.approximate(ps.load(ROOT / "examples/house.ine", "auto"), 4),
        lambda: ps.SpherePolynomial.from_sympy(x / 3 + y * z, XYZ),
        lambda: ps.sos_certificate(gallery.cube(3), 4),
        lambda: ps.table("filter", dim=3, degree=10),
    ],
)
def test_objects_come_back_bit_for_bit(make, tmp_path):
    original, first, second = make(), tmp_path / "first.json", tmp_path / "second.json"
    ps.save(original, first)
    ps.save(loaded := ps.load(first), second)
    assert loaded == original
    assert first.read_bytes() == second.read_bytes()
    assert {"format", "version", "conventions"} <= json.loads(first.read_text()).keys()


@pytest.mark.parametrize("body", [gallery.simplex(3), gallery.elliptope(), random_mesh(0)])
def test_bodies_come_back(body, tmp_path):
    ps.save(body, tmp_path / "body.json")
    assert ps.load(tmp_path / "body.json").radial(POINTS) == pytest.approx(body.radial(POINTS))


def test_samples_on_a_users_rule_come_back(tmp_path):
    nodes, weights = lebedev_rule(11)
    ps.save(
        samples := ps.sample(gallery.cube(3), rule=ps.Rule(nodes.T, weights, 11)), tmp_path / "s"
    )
    assert ps.approximate(ps.load(tmp_path / "s"), 10) == ps.approximate(samples, 10)


def test_version_one_still_opens(tmp_path):
    def opened(kind):
        return ps.load(V1 / f"{kind}.json")

    fresh = ps.approximate(gallery.simplex(3), 4)
    shutil.copy(V1 / "checkpoint.jsonl", journal := tmp_path / "run")
    resumed = ps.approximate(gallery.simplex(3), 4, checkpoint=journal)
    for star in (opened("polystar"), ps.approximate(opened("samples"), 4), resumed):
        assert star.radial(POINTS) == pytest.approx(fresh.radial(POINTS), rel=1e-13)
        assert star.error_bound == pytest.approx(fresh.error_bound)
    assert opened("polynomial").to_sympy(XYZ) == x / 3 + y * z
    assert opened("polynomial")([2, 3, 6]) == pytest.approx(2 / 21 + 18 / 49)
    assert opened("rule").integrate(lambda u: u[:, 0] ** 2) == pytest.approx(4 * math.pi / 3)
    assert (opened("polytope").volume(), *opened("polytope").center) == pytest.approx((8, 2, 1))
    assert opened("mesh").volume() == pytest.approx(6)
    assert opened("spectrahedron").gauge([1, 1, 1]) == pytest.approx(1)
    assert opened("certificate").bound == Fraction(-1, 2)
    for ending in ("json", "csv", "txt", "tex"):
        assert Fraction(17, 35) in ps.load(V1 / f"table.{ending}").rows[2]["multiplier"]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": 3}, "version 3 of the format 'polystar-polystar'.*newer"),
        ({"format": "other"}, "not one of polystar's files"),
        ({"degree": 6}, "have degree 4"),
        ({"coefficients": [-1.0] + [0.0] * 24}, "not positive"),
        ({"error_bound": -1}, "error_bound"),
        ({"exact": [[[0, 0, 0], "1"]]}, "different polynomials"),
    ],
)
def test_damaged_files(change, message, written):
    document = json.loads((V1 / "polystar.json").read_text()) | change
    with pytest.raises(ps.InputError, match=f"star.json: .*{message}"):
        ps.load(written("star.json", json.dumps(document)))


def test_changed_coefficients_lose_what_was_known_of_them(tmp_path):
    star = ps.approximate(gallery.cube(2), 8, function="gauge", convex=True)
    ps.save(star, path := tmp_path / "star.json")
    (document := json.loads(path.read_text()))["coefficients"][-2] += 0.1
    path.write_text(json.dumps(document))
    with pytest.warns(ps.PolystarWarning, match="were changed"):
        changed = ps.load(path)
    assert (changed.error_bound, ps.is_convex(changed).status) == (None, "fails")


def test_cut_off_missing_and_unknown_files(written, tmp_path):
    for path, message in [
        (written("cut.json", (V1 / "polystar.json").read_text()[:-30]), "cut off"),
        (written("empty.json", ""), "empty"),
        (written("body.doc", "words"), "format is unknown"),
        (tmp_path / "missing.json", "No such file"),
    ]:
        with pytest.raises(ps.InputError, match=message):
            ps.load(path)


def test_a_failed_save_loses_nothing(written, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    path = written("old.json", "precious")
    with pytest.raises(ps.InputError, match="cannot be saved"):
        ps.save(gallery.cylinder(), path)
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(ps.InputError, match="No space left"):
        ps.save(gallery.cube(3), path)
    assert (path.read_text(), list(path.parent.iterdir())) == ("precious", [path])


@pytest.mark.parametrize("ending", ["stl", "obj", "ply", "off"])
@pytest.mark.parametrize("scale", [1e-6, 1])
def test_exported_meshes_are_watertight(ending, scale, tmp_path):
    trimesh, path = pytest.importorskip("trimesh"), tmp_path / f"body.{ending}"
    for body, accuracy in [(gallery.simplex(3), 1e-6), (ps.approximate(gallery.cube(3), 8), 1e-2)]:
        body = body.transformed(np.diag([scale, -scale, 2 * scale]))
        ps.export(body, path, resolution=40)
        mesh = trimesh.load(path, process=False)
        mesh.apply_scale(1 / scale).merge_vertices()
        assert mesh.is_watertight
        assert mesh.volume * scale**3 == pytest.approx(body.volume(), rel=accuracy, abs=0)
        assert ps.load(path).volume() == pytest.approx(body.volume(), rel=accuracy, abs=0)


def test_the_polynomial_as_text(tmp_path):
    import sympy
    from sympy.parsing.mathematica import parse_mathematica

    exact = ps.SpherePolynomial.from_sympy(2 - x**2 / 3 + y * z, XYZ)
    assert exact.to_text("latex") == r"-\frac{1}{3} x_{1}^{2} + x_{2} x_{3} + 2"
    assert parse_mathematica(exact.to_text("mathematica")) == exact.to_sympy()
    ps.export(star := ps.approximate(gallery.simplex(3), 6), tmp_path / "p.txt")
    value = sympy.sympify((tmp_path / "p.txt").read_text()).subs({"x1": 0.6, "x2": 0, "x3": 0.8})
    assert float(value) == pytest.approx(star.radial([0.6, 0, 0.8]), rel=1e-13)
    assert "e" not in star.polynomial.to_text("mathematica")


def test_pyshtools_reads_what_is_exported(tmp_path):
    pyshtools, star = pytest.importorskip("pyshtools"), ps.approximate(gallery.simplex(3), 6)
    for name, format in (("p.sh", "shtools"), ("p.npy", "npy")):
        ps.export(star, tmp_path / name)
        theirs = pyshtools.SHCoeffs.from_file(str(tmp_path / name), format=format)
        assert theirs.expand(lat=0.0, lon=90.0) == pytest.approx(star.radial([0, 1, 0]))
