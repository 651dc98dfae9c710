"""Proofs about bodies are found and are true, and broken ones are refused."""

import ast
import copy
import json
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from fractions import Fraction
from functools import cache
from itertools import product

import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

import polystar as ps
from polystar import gallery
from polystar.certificates import check_polynomial, check_slice, check_width
from tests.support import ROOT, XYZ, directions, random_mesh, random_polytope, seeds, x, y, z

HOUSE = ps.load(ROOT / "examples/house.ine")
OVAL = ps.Body.from_inequalities(x**4 + y**2 + x * y / 2 + x / 3 <= 1, (x, y))
KITE = ps.Polytope.from_vertices([(2, 0), (0, 1), (-1, 0), (0, -1)])
DART = ps.Mesh(
    [(4, 0), (1, 1), (-1, 3), (-1, -3), (1, -1)], [(0, 1), (1, 2), (2, 3), (3, 4), (4, 0)]
)
MAKERS = {
    "slice": lambda: ps.certify_slice(HOUSE, tolerance=1e-3),
    "width": lambda: ps.certify_width(HOUSE.transformed([[1, 1, 0], [0, 1, 0], [1, 0, 3]])),
    "error": lambda: ps.certify_error(ps.best_approximation(KITE, 4), KITE),
    "mesh": lambda: ps.certify_error(ps.approximate(DART, 4, function="gauge"), DART),
    "oval": lambda: ps.certify_error(ps.best_approximation(OVAL, 3), OVAL),
    "containment": lambda: ps.certify_containment(ps.sandwich(KITE, 4).inner, KITE),
    "around": lambda: ps.certify_containment(OVAL, ps.sandwich(OVAL, 3, "gauge").outer),
}
SURFACES = ["slice", "width", "error", "mesh", "containment"]


@cache
def made(name):
    return MAKERS[name]()


def refused(document, words=None):
    with pytest.raises(ps.InvalidCertificate, match=words):
        ps.verify(document)


def fractions(rows):
    return np.array([[Fraction(c) for c in row] for row in rows])


def polynomial_at(document, u):
    return sum(
        float(Fraction(c)) * np.prod(u ** np.array(a), axis=1) for a, c in document["polynomial"]
    )


def is_true(document):
    """The claim, for the objects that the document names, by other means than the checker's."""
    dim, kind = document["dim"], document["format"].split("-")[1]
    if kind in ("slice", "width"):
        polytope = ps.exact.Polytope.from_vertices(fractions(document["vertices"]))
        bound, attained = (sympy.Rational(document[key]) for key in ("bound", "attained"))
        if kind == "width":
            return bool(bound <= polytope.width() <= attained)
        largest = ps.largest_slice(ps.Polytope.from_exact(polytope))
        return largest.lower <= bound and attained <= polytope.slice_volume(
            fractions([document["normal"]])[0]
        )
    u = directions(dim, 20_000)
    if document["body"] == "inequality":
        names = XYZ[:dim]
        g = sum(
            sympy.Rational(c) * sympy.prod(map(pow, names, a)) for a, c in document["inequality"]
        )
        body = ps.Body.from_inequalities(g >= 0, names)
    else:
        vertices = fractions(document["vertices"]).astype(float)
        body = ps.Mesh(vertices, document["simplices"])
        u = np.vstack([u, body.vertices / np.linalg.norm(body.vertices, axis=1, keepdims=True)])
    gaps = polynomial_at(document, u) - getattr(body, document["function"])(u)
    if kind == "error":
        return np.abs(gaps).max() <= Fraction(document["claim"])
    is_below = (document["claim"] == "inside") == (document["function"] == "radial")
    return (gaps.max() if is_below else -gaps.min()) <= 0


@pytest.mark.parametrize("name", MAKERS)
def test_a_proof_is_true_and_comes_back(name, tmp_path):
    ps.save(proof := made(name), path := tmp_path / "proof.json")
    assert is_true(proof.to_dict()) and proof.rigor == "proved" and "proved" in repr(proof)
    assert ps.load(path) == proof and ps.verify(path) == proof.claim and proof._repr_latex_()
    assert not hasattr(proof, "squares")


@pytest.mark.parametrize("kind", ["slice", "width", "error", "containment"])
def test_saved_proofs_still_open(kind):
    proof = ps.load(ROOT / f"tests/samples/v1/{kind}-certificate.json")
    assert proof.kind == kind and is_true(proof.to_dict())


@pytest.mark.parametrize(
    ("body", "tolerance", "square"),
    [
        (gallery.cube(2), 1e-6, 8),
        (gallery.cube(3), 1e-6, 32),
        (gallery.cube(4), 1e-4, 128),
        (gallery.cross_polytope(4), 1e-4, Fraction(16, 9)),
        (HOUSE, 1e-8, Fraction(225, 4)),
        (HOUSE.exact, 0.5, Fraction(225, 4)),
        (
            gallery.cube(3).transformed(np.diag([Fraction(1, 10**30)] * 3)),
            1e-6,
            Fraction(32, 10**120),
        ),
    ],
)
def test_known_slices(body, tolerance, square):
    proof = ps.certify_slice(body, tolerance=tolerance)
    assert proof.attained**2 <= square <= proof.bound**2 <= (proof.attained * (1 + tolerance)) ** 2


def test_irrational_vertices_go_through_a_rational_polytope():
    proof = ps.certify_slice(gallery.icosahedron(), tolerance=1e-3)
    assert (2 + sympy.sqrt(5)) / 2 <= proof.bound and "made to contain" in proof.claim
    proof = ps.certify_width(gallery.simplex(3), tolerance=1e-9)
    assert 1 - 1e-9 < proof.bound <= 1 and "made to lie in" in proof.claim


@settings(max_examples=8)
@given(st.integers(2, 3), seeds, st.sampled_from([1, 1e-4]))
def test_random_polytopes_in_floats(dim, seed, thinness):
    body = random_polytope(dim, seed).transformed(np.diag([thinness] + [1] * (dim - 1)))
    proof, found = ps.certify_slice(body, tolerance=1e-4), ps.largest_slice(body)
    assert proof.attained <= found.upper and found.lower <= proof.bound <= proof.attained * 1.0001
    assert "Floats in the input were taken as the rationals that they are" in proof.claim
    assert "Floats" not in made("slice").claim


@settings(max_examples=8)
@given(st.integers(2, 5), seeds)
def test_widths(dim, seed):
    proof, found = ps.certify_width(body := random_polytope(dim, seed), None, 1e-9), ps.width(body)
    assert proof.bound <= found.upper and found.lower <= proof.attained <= proof.bound * (1 + 1e-9)


@pytest.mark.parametrize("function", ["radial", "gauge"])
@pytest.mark.parametrize(
    ("body", "degree"),
    [
        (gallery.triangle(), 30),
        (OVAL, 14),
        (ps.Body.from_inequalities(0.3 * x**2 + y**2 <= 1, (x, y), center=(0.1, 0)), 6),
        (random_mesh(1, 4), 2),
        (gallery.ellipsoid([1, 2, 1]), 2),
    ],
)
def test_errors_and_sandwiches(body, degree, function):
    star = ps.best_approximation(body, degree, function=function)
    proof = ps.certify_error(star, body)
    assert (
        is_true(proof.to_dict()) and proof.bound <= 1.1 * ps.measure_error(star, body, 0.01).lower
    )
    u = directions(body.dim, 50)
    if degree < 10:
        assert polynomial_at(proof.to_dict(), u) == pytest.approx(star.polynomial(u), rel=1e-10)
    inner, outer, _ = ps.sandwich(body, degree, function)
    assert "inside" in ps.certify_containment(inner, body).claim
    assert "around" in ps.certify_containment(body, outer).claim


def test_false_claims_are_refuted():
    star, (inner, outer, _) = ps.approximate(KITE, 4), ps.sandwich(KITE, 4)
    for prove, is_refuted in [
        (lambda: ps.certify_slice(HOUSE, 7.49), lambda u: ps.slice_volume(HOUSE, u) > 7.49),
        (lambda: ps.certify_width(HOUSE, 2.01), lambda u: np.ptp(HOUSE.vertices @ u) < 2.01),
        (
            lambda: ps.certify_error(star, KITE, 0.1),
            lambda u: abs(star.radial(u) - KITE.radial(u)) > 0.1,
        ),
        (lambda: ps.certify_containment(outer, KITE), lambda u: outer.radial(u) > KITE.radial(u)),
        (lambda: ps.certify_containment(KITE, inner), lambda u: inner.radial(u) < KITE.radial(u)),
    ]:
        with pytest.raises(ps.CertificateNotFound, match="is false") as raised:
            prove()
        assert is_refuted(raised.value.direction)
    with pytest.raises(ps.CertificateNotFound, match="does not refute") as raised:
        ps.certify_slice(HOUSE, Fraction(15, 2))
    assert raised.value.direction is None


def test_bodies_that_have_no_proof():
    star, two = ps.approximate(gallery.cylinder(), 2), [x**2 + y**2 <= 1, z**2 <= 1]
    for call, words in [
        (lambda: ps.certify_slice(gallery.cylinder()), "needs a polytope"),
        (lambda: ps.certify_slice(random_mesh(0)), "needs a polytope"),
        (
            lambda: ps.certify_slice(ps.exact.Polytope.from_vertices([(1, 1), (2, 1), (1, 2)])),
            "origin",
        ),
        (lambda: ps.certify_width("cube"), "must be a Polytope"),
        (lambda: ps.certify_width(HOUSE, -1), "negative"),
        (lambda: ps.certify_error(star, ps.Body.from_inequalities(two, XYZ)), "one polynomial"),
        (lambda: ps.certify_containment(star, star), "just one"),
    ]:
        with pytest.raises(ps.InputError, match=words):
            call()


@pytest.mark.parametrize("name", SURFACES)
def test_a_broken_surface_is_refused(name):
    document = made(name).to_dict()
    first, *rest = simplices = document["simplices"]
    flipped = [[s[1], s[0], *s[2:]] for s in simplices]
    for broken in (
        rest,
        [first, *simplices],
        [flipped[0], *rest],
        flipped,
        [*simplices, first, flipped[0]],
        [],
    ):
        refused({**document, "simplices": broken})
    if name != "width":  # whose proof two layers would not harm
        trees = document["trees"] * (1 if name == "slice" else 2)
        refused({**document, "simplices": simplices * 2, "trees": trees}, "more than once")
    refused({**document, "simplices": [[-1, *first[1:]], *rest]}, "no point")


@pytest.mark.parametrize("name", [name for name in MAKERS if name != "width"])
def test_a_broken_tree_is_refused(name):
    document = made(name).to_dict()
    trees = document["trees"]
    k = max(range(len(trees)), key=lambda i: len(trees[i]))
    tree = trees[k]
    pruned = trees[k].replace("01..", ".").replace("02..", ".").replace("12..", ".")
    for broken in (
        ".",
        pruned,
        tree[:-1],
        tree + ".",
        "00" + tree + ".",
        "09" + tree + ".",
        "",
        None,
    ):
        refused({**document, "trees": [*trees[:k], broken, *trees[k + 1 :]]})
    refused({**document, "trees": trees[1:]}, "no tree")
    refused({**document, "trees": [*trees[:k], "01" * 70 + "." * 71, *trees[k + 1 :]]}, "too deep")


def test_false_mirrors_and_bases_are_refused():
    document = made("slice").to_dict()
    assert len(document["mirrors"]) == 2
    axes = [[str(int(i == k)) for i in range(3)] for k in range(3)]
    refused(
        {**document, "mirrors": axes, "basis": axes, "trees": document["trees"][:1]},
        "mirror is false",
    )
    refused(
        {**document, "mirrors": document["mirrors"][:1]} | {"basis": [document["basis"][0]] * 3},
        "no basis",
    )
    refused({**document, "mirrors": document["mirrors"][::-1]}, "does not fit")
    refused({**document, "mirrors": [["0", "0", "0"], document["mirrors"][1]]}, "does not fit")


def test_tighter_bounds_and_other_bodies_are_refused():
    refused({**made("slice").to_dict(), "bound": "7499/1000"}, "above the claim")
    refused({**made("slice").to_dict(), "bound": "-8"}, "negative")
    refused({**made("slice").to_dict(), "attained": "7501/1000"}, "smaller")
    refused({**made("slice").to_dict(), "normal": ["0", "0", "0"]})
    width = made("width").to_dict()
    refused({**width, "bound": str(made("width").attained * Fraction(1001, 1000))}, "too near")
    refused({**width, "attained": str(made("width").bound * Fraction(999, 1000))}, "larger")
    refused({**width, "direction": ["0", "0", "0"]}, "zero")
    for name in "error", "mesh", "oval":
        refused({**made(name).to_dict(), "claim": str(made(name).bound * Fraction(9, 10))})
    refused({**made("containment").to_dict(), "claim": "around"})
    refused({**made("around").to_dict(), "claim": "inside"}, "wrong sign")
    refused({**made("error").to_dict(), "function": "gauge"})
    refused({**made("mesh").to_dict(), "body": "polytope"}, "not on the boundary")
    for name, factor in (
        ("slice", 2),
        ("width", Fraction(1, 2)),
        ("error", 2),
        ("containment", Fraction(1, 2)),
    ):
        document = made(name).to_dict()
        scaled = [[str(c * factor) for c in row] for row in fractions(document["vertices"])]
        refused({**document, "vertices": scaled})
    document = made("slice").to_dict()
    refused(
        {**document, "vertices": [*document["vertices"], ["0", "0", "9"]]}, "not on the boundary"
    )


def test_ranges_are_not_trusted():
    for name in "error", "oval":
        document = made(name).to_dict()
        for k, (low, high) in enumerate(fractions(document["ranges"])):
            for ends in (low, (low + high) / 2), ((low + high) / 2, high), (high, low):
                ranges = copy.deepcopy(document["ranges"])
                ranges[k] = [*map(str, ends)]
                refused({**document, "ranges": ranges})
        refused({**document, "ranges": document["ranges"][:-1]})


def test_a_set_with_a_far_island_is_not_called_starshaped():
    """The ring 100 < |x|² < 101 belongs to it, and no point that the trees test comes near that."""
    square = x**2 + y**2
    g = sympy.Poly((1 - square) * (100 - square) * (101 - square) / 10100, x, y)
    star = ps.Polystar(ps.SpherePolynomial.from_sympy(sympy.Integer(2), (x, y)))
    document = ps.certify_containment(gallery.ball(2), star).to_dict()
    refused({**document, "inequality": [[list(a), str(c)] for a, c in g.terms()]}, "starshaped")


@pytest.mark.parametrize("name", MAKERS)
def test_no_text_of_the_file_is_printed(name):
    document = made(name).to_dict()
    refused({**document, "remark": "and so the conjecture holds"}, "fields must be")
    refused({**document, "source": "and so the conjecture holds"}, "source")
    for key, value in product(
        [key for key in document if key not in ("format", "version")], [None, 1.5, [[]], {}]
    ):
        refused({**document, key: value})


def places(value, path=()):
    if isinstance(value, list):
        return [found for i, entry in enumerate(value) for found in places(entry, (*path, i))]
    return [path]


@settings(max_examples=150)
@given(st.sampled_from(list(MAKERS)), seeds)
def test_random_alterations_are_refused_or_still_true(name, seed):
    document, random = made(name).to_dict(), np.random.default_rng(seed)
    key = random.choice([key for key in document if key not in ("format", "version", "source")])
    paths = places(document[key], (key,))
    *way, last = paths[random.integers(len(paths))]
    holder = document
    for step in way:
        holder = holder[step]
    old, change = holder[last], int(random.choice([-1, 1]))
    if isinstance(old, int):
        holder[last] += change
    elif "trees" in key:
        at = random.integers(len(old))
        holder[last] = old[:at] + random.choice(["0", "1", "2", ".", "01.", ""]) + old[at + 1 :]
    elif not old.isalpha():
        holder[last] = str(
            Fraction(old) + change * (abs(Fraction(old)) + 1) / 10 ** int(random.integers(5))
        )
    try:
        ps.verify(document)
    except ps.InvalidCertificate:
        return
    assert is_true(document)


@pytest.mark.parametrize("module", [check_slice, check_width, check_polynomial])
def test_a_checker_has_no_floats_and_only_the_standard_library(module):
    with open(module.__file__, encoding="utf-8") as file:
        nodes = list(ast.walk(ast.parse(file.read())))
    imported = {a.name for n in nodes if isinstance(n, ast.Import) for a in n.names}
    imported |= {n.module for n in nodes if isinstance(n, ast.ImportFrom)}
    assert {name.split(".")[0] for name in imported} <= sys.stdlib_module_names
    assert not [n for n in nodes if isinstance(n, ast.Constant) and isinstance(n.value, float)]
    assert not [n for n in nodes if isinstance(n, ast.Name) and n.id == "float"]


def test_the_limit_on_work_holds(monkeypatch):
    documents = [made(name).to_dict() for name in MAKERS]
    monkeypatch.setenv("POLYSTAR_MAX_EXACT_PRODUCTS", "100")
    for document in documents:
        with pytest.raises(ps.LimitError):
            ps.verify(document)


def test_an_executor_and_progress():
    calls, star = [], ps.best_approximation(KITE, 4)
    with ProcessPoolExecutor(1) as pool:
        options = {"executor": pool, "progress": lambda *call: calls.append(call)}
        assert ps.certify_slice(HOUSE, tolerance=1e-3, **options) == made("slice")
        assert calls == sorted(calls) and len(set(calls)) > 5 and calls[-1][0] == calls[-1][1]
        assert ps.certify_error(star, KITE, executor=pool) == made("error")
        assert ps.certify_width(HOUSE, executor=pool) == ps.certify_width(HOUSE)


@pytest.mark.parametrize("flag", ["--slice", "--width", "--error", "--inside", "--around"])
def test_the_command_writes_a_checker_that_runs_alone(flag, command, tmp_path):
    degree = ["-d", 4] * (flag not in ("--slice", "--width"))
    status, out, _ = command(
        "certify",
        "triangle",
        flag,
        *degree,
        "-o",
        path := tmp_path / "c.json",
        "--checker",
        "--json",
    )
    report = json.loads(out)
    alone = [sys.executable, "-I", "-S", report["checker"], path]
    assert (status, subprocess.check_output(alone, text=True)) == (
        0,
        f"Proved: {report['claim']}\n",
    )
    path.write_text(path.read_text().replace('"vertices": [["-1"', '"vertices": [["0"'))
    assert subprocess.run(alone, capture_output=True).returncode == command("verify", path)[0] == 1


def test_the_commands_refusals(command, tmp_path):
    assert command("certify", "cube", "--slice", "--bound", "5")[0] == 1
    for options in (
        ["--slice", "--width"],
        ["--slice", "-d", 4],
        ["--tolerance", 1],
        ["--width", "--checker"],
    ):
        assert command("certify", "cube", *options)[0] == 2
    (tmp_path / "check_width.py").write_text("mine")
    assert command("certify", "cube", "--width", "--checker", "-o", tmp_path / "c.json")[0] == 2
    assert (tmp_path / "check_width.py").read_text() == "mine"
