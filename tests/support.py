"""Random inputs, and second methods that share no code with the package."""

import math
from fractions import Fraction
from itertools import product
from pathlib import Path

import numpy as np
import sympy
from hypothesis import strategies as st
from scipy import special

import polystar as ps

ROOT = Path(__file__).parents[1]
x, y, z = XYZ = sympy.symbols("x y z")
seeds = st.integers(0, 2**32 - 1)

CUBE_VERTICES = np.array(list(product((-1.0, 1.0), repeat=3)))
CUBE_SQUARES = [[0, 1, 3, 2], [4, 6, 7, 5], [0, 4, 5, 1], [2, 3, 7, 6], [0, 2, 6, 4], [1, 5, 7, 3]]
CUBE_TRIANGLES = [t for a, b, c, d in CUBE_SQUARES for t in ([a, b, c], [a, c, d])]


def symbols(dim):
    return sympy.symbols(f"x1:{dim + 1}")


def directions(dim, count, seed=0):
    points = np.random.default_rng([seed, 7]).normal(size=(count, dim))
    return points / np.linalg.norm(points, axis=1, keepdims=True)


def rotation(dim, seed):
    return np.linalg.qr(np.random.default_rng([seed, 1]).normal(size=(dim, dim)))[0]


def random_polytope(dim, seed, symmetric=False):
    random = np.random.default_rng(seed)
    points = random.normal(size=(dim + 3, dim))
    others = -points if symmetric else 0.5 * np.vstack([np.eye(dim), -np.eye(dim)])
    return ps.Polytope.from_vertices(np.vstack([points, others]))


def random_mesh(seed, count=30):
    """A starshaped surface with random dents."""
    from scipy.spatial import ConvexHull

    units = np.vstack([directions(3, count, seed), np.eye(3), -np.eye(3)])
    radii = np.random.default_rng(seed).uniform(0.8, 1.2, size=(len(units), 1))
    return ps.Mesh(units * radii, ConvexHull(units).simplices)


def random_polynomial(dim, degree, seed):
    count = ps.theory.polynomial_dimension(dim, degree)
    return ps.SpherePolynomial(np.random.default_rng(seed).normal(size=count), dim)


def random_expression(variables, degree, seed):
    random = np.random.default_rng(seed)
    terms = []
    for total in [degree, *random.integers(0, degree + 1, size=5)]:
        powers = random.multinomial(total, np.ones(len(variables)) / len(variables))
        coefficient = sympy.Rational(int(random.integers(1, 9)), int(random.choice([-3, 1, 7])))
        terms.append(coefficient * math.prod(v ** int(e) for v, e in zip(variables, powers)))
    return sympy.Add(*terms)


def area(dim):
    return 2 * math.pi ** (dim / 2) / math.gamma(dim / 2)


def monomial_integral(powers):
    """Folland's formula, as a SymPy number."""
    if any(e % 2 for e in powers):
        return sympy.S.Zero
    halves = [sympy.Rational(int(e) + 1, 2) for e in powers]
    return 2 * math.prod(map(sympy.gamma, halves)) / sympy.gamma(sum(halves))


def zonal(dim, j, t):
    if dim == 2:
        return (2 if j else 1) * special.eval_chebyt(j, t) / area(2)
    return (2 * j + dim - 2) / (dim - 2) * special.eval_gegenbauer(j, dim / 2 - 1, t) / area(dim)


def literal_sum(rule, values, multipliers, points):
    """The paper's Σ_i W_i f(y_i) Σ_j m_j Z_j(⟨x, y_i⟩)."""
    t = points @ rule.nodes.T
    kernel = sum(m * zonal(rule.dim, j, t) for j, m in enumerate(multipliers) if m)
    return kernel @ (rule.weights * values)


def fraction(number, digits=120):
    """A SymPy number, exactly if it is rational and else to many digits."""
    exact = sympy.Rational(number if number.is_Rational else number.evalf(digits))
    return Fraction(int(exact.p), int(exact.q))


def brackets(result, truth, slack=1e-13):
    """Whether an Extremum holds a true value that is itself a rounded float."""
    return result.lower - slack * abs(truth) <= truth <= result.upper + slack * abs(truth)


def gap(result):
    return (result.upper - result.lower) / abs(result.value)


def bumpy(points):
    """A radial function that pickles."""
    return 2 + points[:, 0] * points[:, 1] + np.abs(points[:, -1]) / 2
