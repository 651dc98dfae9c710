"""The pieces of an intersection body, against closed forms and against slices measured directly."""

from itertools import product

import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from sympy import sqrt

import polystar as ps
from polystar import exact
from polystar.exact import Polytope

x, y, z = XYZ = sympy.symbols("x y z")


def cube(dim):
    return Polytope.from_vertices(product([-1, 1], repeat=dim))


def around_origin(dim, seed, extra):
    points = np.random.default_rng(seed).integers(-2, 3, (extra, dim))
    return Polytope.from_vertices([*np.eye(dim), -np.ones(dim), *points])


def normals(dim, count):
    return np.random.default_rng(0).integers(-(10**6), 10**6, (count, dim)).tolist()


def is_slice(polytope, function, variables, normal):
    """Compare without dividing by an irrational, which SymPy would not simplify."""
    top, bottom = (part.subs(zip(variables, normal)) for part in sympy.fraction(function))
    ratio = sympy.expand(polytope.slice_volume(normal) / sqrt(sum(t * t for t in normal)))
    return sympy.expand(top - ratio * sympy.expand(bottom)) == 0


def check_pieces(polytope, count):
    variables = sympy.symbols(f"x:{polytope.dim}")
    pieces = polytope.intersection_body(variables)
    for normal in normals(polytope.dim, count):
        point = dict(zip(variables, map(sympy.Integer, normal)))
        (function,) = (f for cone, f in pieces if all(wall.xreplace(point) for wall in cone))
        assert is_slice(polytope, function, variables, normal)
    return pieces


def test_the_cube():
    pieces = {frozenset(cone): function for cone, function in cube(3).intersection_body(XYZ)}
    assert sorted(map(len, pieces)) == [3] * 8 + [4] * 6
    assert pieces[frozenset(x + s * y + t * z > 0 for s in (1, -1) for t in (1, -1))] == 4 / x
    hexagon = pieces[frozenset([x + y - z > 0, x - y + z > 0, y + z - x > 0])]
    expected = (2 * (x * y + y * z + z * x) - x**2 - y**2 - z**2) / (x * y * z)
    assert sympy.cancel(hexagon - expected) == 0
    assert cube(3).slice_function((4, 3, 2), XYZ) == hexagon
    assert cube(3).slice_function((-1, 0, 0), XYZ) == -4 / x
    assert cube(3).slice_function((3, sqrt(2), 1), XYZ) == 4 / x


def test_the_cube_in_dim_4():
    assert len(check_pieces(cube(4), 6)) == 104  # the threshold functions of three variables


def test_the_icosahedron():
    pieces = check_pieces(Polytope.from_vertices(exact.icosahedron_vertices()), 4)
    assert sorted(len(cone) for cone, _ in pieces) == [3] * 20 + [5] * 12


def test_a_field_of_degree_4():
    check_pieces(exact.linear_image(cube(3), [(sqrt(2), 1, 0), (0, 1, 0), (1, 0, sqrt(3))]), 3)


@given(st.sampled_from([(2, 5), (3, 3), (4, 1)]), st.integers(0, 10**6))
def test_pieces_are_slices(size, seed):
    check_pieces(around_origin(size[0], seed, size[1]), 3)


@given(st.integers(0, 10**6))
def test_functions_are_in_lowest_terms(seed):
    function = around_origin(3, seed, 6).slice_function(normals(3, 1)[0], XYZ)
    assert sympy.gcd(*sympy.fraction(function)).is_number


@pytest.mark.parametrize("polytope", [cube(6), cube(4).polar(), around_origin(5, 1, 1)], ids=repr)
def test_one_function_in_higher_dimensions(polytope):
    variables, (normal,) = sympy.symbols(f"x:{polytope.dim}"), normals(polytope.dim, 1)
    function = polytope.slice_function(normal, variables)
    assert is_slice(polytope, function, variables, [1000 * t + i for i, t in enumerate(normal)])


def test_refusals():
    with pytest.raises(ps.InputError, match=r"through the vertex \(-1, 1, -1\)"):
        cube(3).slice_function((1, 1, 0), XYZ)
    for variables in [(x, y), (x, y, y), (x, y, 1), "xyz"]:
        with pytest.raises(ps.InputError, match="3 distinct SymPy symbols"):
            cube(3).intersection_body(variables)
    with pytest.raises(ps.InputError, match="origin strictly inside"):
        exact.translated(cube(3), (1, 0, 0)).intersection_body(XYZ)
    with pytest.raises(ps.LimitError, match="slice_function.*POLYSTAR_MAX_PIECES"):
        cube(7).intersection_body(sympy.symbols("x:7"))
    with pytest.raises(ps.LimitError, match="slice_volume.*POLYSTAR_MAX_ENTRIES"):
        around_origin(6, 0, 25).slice_function(normals(6, 1)[0], sympy.symbols("x:6"))
