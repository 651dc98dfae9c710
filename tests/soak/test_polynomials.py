"""The brackets on a polynomial's extrema are true."""

import math

import numpy as np
import pytest
import sympy

from tests.soak import properties
from tests.soak.kinds import sympy_code, text, variables
from tests.soak.ledger import Trial
from tests.soak.oracles.arithmetic import eigenvalues, length, matrix, vector
from tests.soak.oracles.polynomials import from_coefficients, from_expression
from tests.soak.strategies import for_draws, run

pytestmark = pytest.mark.filterwarnings("ignore::polystar.PolystarWarning")


def of_expression(expression, dim, optima):
    code = f"ps.SpherePolynomial.from_sympy({sympy_code(expression, dim)})"
    return code, from_expression(expression, variables(dim)), optima


def harmonic_sum(draw):
    """Coefficients of very different sizes, perhaps on top of a large constant."""
    dim = draw.dim()
    degree = draw.pick(*{2: (1, 5, 40), 3: (1, 4, 8)}.get(dim, (1, 2, 3)))
    count = math.comb(degree + dim - 1, dim - 1) + math.comb(degree + dim - 2, dim - 1)
    coefficients = draw.normal(count) * draw.size()
    if draw.hard(0.5):
        coefficients *= 10 ** draw.random.uniform(-12, 0, count)
    if draw.hard(0.3):
        coefficients[0] *= draw.power(0, 15)
    code = f"ps.SpherePolynomial({text(coefficients)}, {dim})"
    return code, from_coefficients(coefficients, degree), (None, None)


def quadratic_form(draw):
    """Its extrema are eigenvalues, which may be far apart or nearly equal."""
    dim = draw.dim()
    turn, sizes = draw.rotation(dim), draw.stretches(dim)
    close = 1 + sizes / sizes.max() * 1e-9
    form = turn @ np.diag(draw.pick(sizes, sizes, -sizes, close)) @ turn.T
    form, x = form + form.T, sympy.Matrix(variables(dim))
    expression = x.dot(sympy.Matrix(form).applyfunc(sympy.Rational) * x)
    least, *_, greatest = eigenvalues(matrix(form))
    return of_expression(sympy.expand(expression), dim, (least, greatest))


def ridge(draw):
    """An odd power of a linear form: flat on a great sphere, with two sharp peaks."""
    dim = draw.dim(4)
    power, weights = draw.pick(1, 3, 7 if dim > 2 else 25), draw.random.integers(1, 9, dim).tolist()
    expression = sum(w * x for w, x in zip(weights, variables(dim))) ** power
    peak = length(vector(weights)) ** power
    return of_expression(expression, dim, (-peak, peak))


@pytest.mark.parametrize("mild", [False, True], ids=["hard", "mild"])
@pytest.mark.parametrize("kind", [harmonic_sum, quadratic_form, ridge])
def test_extrema(kind, mild):
    @for_draws(0.05 if mild else 1, kind.__name__, mild)
    def holds(draw):
        code, p, optima = kind(draw)
        promised = {"minimum", "maximum", "reciprocal_minimum", "reciprocal_maximum"}
        trial, polynomial = Trial(kind.__name__, code, mild, promised), None
        with trial.asking("construction", "while the polynomial was made"):
            polynomial = run(code)
        if polynomial is not None:
            properties.extrema(trial, draw, polynomial, p, optima)
            if kind is quadratic_form and optima[0] > 0:
                properties.reciprocal_extrema(trial, draw, polynomial, p, optima)
        trial.finish()

    holds()
