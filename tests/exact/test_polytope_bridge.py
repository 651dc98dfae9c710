"""What the rest of the package uses: maps, floats and JSON."""

import json
from fractions import Fraction
from itertools import product

import pytest
import sympy
from sympy import Rational, sqrt

import polystar as ps
from polystar import exact
from polystar.exact import Polytope

CUBE = Polytope.from_vertices(product([-1, 1], repeat=3))
ICOSAHEDRON = Polytope.from_vertices(exact.icosahedron_vertices())
TRIANGLE = [["0", "0"], ["1", "0"], ["0", "1"]]
T = sympy.Symbol("t")


def through_text(data):
    return json.loads(json.dumps(data))


def test_maps_may_enlarge_the_field():
    turn = sympy.Matrix([[1, -1, 0], [1, 1, 0], [0, 0, -sqrt(2)]]) / sqrt(2)
    image = exact.translated(exact.linear_image(ICOSAHEDRON, turn), (sqrt(3), 0, 1))
    assert (image.volume(), image.centroid()) == (ICOSAHEDRON.volume(), (sqrt(3), 0, 1))
    assert Polytope.from_vertices(image.vertices).inequalities == image.inequalities
    assert exact.linear_image(exact.linear_image(CUBE, turn), turn.T) == CUBE
    with pytest.raises(ps.InputError, match="singular"):
        exact.linear_image(CUBE, [(1, sqrt(2), 0), (sqrt(2), 2, 0), (0, 0, 1)])
    with pytest.raises(ps.InputError, match=r"must be \(3, 3\)"):
        exact.linear_image(CUBE, [(1, 0), (0, 1)])


def test_floats_as_the_rationals_that_they_are():
    triangle = exact.from_float_vertices([(0, 0), (2, 0), (0, 0.1)])
    assert triangle.volume() == Rational(3602879701896397, 2**55)
    assert exact.from_float_inequalities([(-1, 0), (0, -1), (0.05, 1)], [0, 0, 0.1]) == triangle


@pytest.mark.parametrize(
    "number",
    [
        Fraction(-10, 3),
        1 - sqrt(5) / 3,
        sqrt(3) - sqrt(2),
        sympy.cbrt(2),
        sympy.root(2, 4),
        sympy.cos(3 * sympy.pi / 7),
        *(sympy.CRootOf(p, i) for p in (T**2 - T - 1, T**4 - 2, T**6 - 3) for i in (0, 1)),
        sympy.CRootOf(T**5 + 2, 0),
    ],
    ids=str,
)
def test_numbers_come_back(number):
    back = exact.number_from_json(through_text(exact.number_to_json(number)))
    assert abs(back.evalf(80) - sympy.N(number, 80)) < 1e-70


def test_long_numbers_come_back():
    number = Rational(10**5000 + 1, 3)
    assert exact.number_from_json(exact.number_to_json(number)) == number


def test_polytopes_come_back():
    sheared = exact.linear_image(CUBE, [(sqrt(2), 1, 0), (0, 1, 0), (1, 0, sqrt(3))])
    for polytope in (CUBE, CUBE.polar(), ICOSAHEDRON, ICOSAHEDRON.polar(), sheared):
        back = exact.polytope_from_json(through_text(exact.polytope_to_json(polytope)))
        assert back == polytope == Polytope.from_vertices(back.vertices)
    assert list(exact.polytope_to_json(CUBE)) == ["inequalities"]
    back = exact.polytope_from_json(exact.polytope_to_json(ICOSAHEDRON))
    assert back.vertices == ICOSAHEDRON.vertices


def over(polynomial, interval=("1", "2")):
    field = {"minimal_polynomial": polynomial, "interval": list(interval)}
    return {"field": field, "vertices": TRIANGLE}


@pytest.mark.parametrize(
    ("data", "complaint"),
    [
        ([], "must be an object"),
        ({"vertices": TRIANGLE, "inequalities": TRIANGLE}, "must be an object"),
        ({"vertices": []}, "length 1 or more"),
        ({"vertices": [*TRIANGLE, ["1"]]}, "length 2"),
        ({"vertices": TRIANGLE[:2]}, "lower-dimensional"),
        *(
            ({"vertices": [*TRIANGLE, ["1", bad]]}, "must be a string")
            for bad in (1, 0.5, None, "1/0", "1e9", "sqrt(2)", "1\n", "٣", ["0", "1"])
        ),
        ({"vertices": [*TRIANGLE, ["1", "1" * 200_000]]}, "POLYSTAR_MAX_EXPONENT"),
        (over(["-2", "0", "1"], ["-2", "2"]), "exactly one root"),
        (over(["-2", "0", "1"], ["2", "1"]), "exactly one root"),
        (over(["2", "0", "1"]), "exactly one root"),
        (over(["-9", "0", "4"]), "irreducible"),
        (over(["4", "0", "-4", "0", "1"]), "irreducible"),
        (over(["-2", "0", "1", "0"]), "irreducible"),
        (over(["0", "0", "0"]), "irreducible"),
        (over(["1"] * 1000), "POLYSTAR_MAX_FIELD_DEGREE"),
        (over(["-" + "2" * 20_000, "0", "1"]), "POLYSTAR_MAX_DIGITS"),
    ],
)
def test_damaged_documents(data, complaint):
    with pytest.raises(ps.InputError, match=complaint):
        exact.polytope_from_json(data)


def test_an_exact_polytope_in_place_of_a_body_gets_advice():
    with pytest.raises(ps.InputError, match="Polytope.from_exact"):
        ps.largest_slice(ps.gallery.cube(3).exact)
