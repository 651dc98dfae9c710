"""Bodies that once got a false bound, put to the same properties as the random ones."""

import numpy as np
import pytest

import polystar as ps
from tests.soak import properties
from tests.soak.draws import Draws
from tests.soak.kinds import EVERYTHING, Recipe, oriented_hull, text
from tests.soak.oracles import curved, flat, polynomials
from tests.soak.oracles.arithmetic import vector
from tests.soak.strategies import SEED, examine

pytestmark = pytest.mark.filterwarnings("ignore::polystar.PolystarWarning")

TURN = np.array([[0.6, -0.8], [0.8, 0.6]])


def mesh(points, faces):
    truth = flat.mesh([vector(point) for point in points], faces)
    return Recipe(truth.dim, f"ps.Mesh({text(points)}, {faces})", lambda _: truth, EVERYTHING)


def cusps():
    recipe = Recipe(2, "ps.gallery.lp_ball(2, 0.05)", lambda _: curved.LpBall(2, 0.05), EVERYTHING)
    return recipe, [], [properties.slice_volume]


def polar_of_polar():
    """A pancake's hull, whose slices are known so roughly that their lower bounds are negative."""
    truth = polynomials.Polystar(lambda u: 1 + 6 * (1 - u[2] ** 2) ** 2, 3, 4, "radial")
    polynomial = 'sympy.sympify("1 + 6*(1 - x2**2)**2"), sympy.symbols("x:3")'
    code = f"ps.Polystar(ps.SpherePolynomial.from_sympy({polynomial}))"

    def largest_slice(trial, draw, body, hull):
        with trial.asking("largest_slice", "ps.largest_slice(body, time_limit=2)"):
            found = ps.largest_slice(body, time_limit=2)
            if trial.claimed(found.rigor != "estimated"):
                trial.between(0, hull.core.slice(vector([0, 0, 1])), found.upper, "the equator")

    return Recipe(3, code, lambda _: truth, EVERYTHING), [None, None], [largest_slice]


def needles():
    points = Draws(0).units(12, 6)
    points -= points.mean(axis=0)
    recipe = mesh(points * [3000, 1, 1, 1, 1, 1], oriented_hull(points))
    return recipe, [], [properties.volume, properties.contains, properties.verdicts]


def thin_rhombus_stretched_again():
    columns = (TURN @ np.diag([1, 1e-5])).T
    points = np.vstack([columns, -columns])
    truth = flat.polytope([vector(point) for point in points])
    recipe = Recipe(2, f"ps.Polytope.from_vertices({text(points)})", lambda _: truth, EVERYTHING)
    return recipe, [TURN @ np.diag([1e-5, 1e5]) @ TURN.T], [properties.volume, properties.width]


def shallow_dent():
    points = [[1, -1e-9], [1, 1], [0, 1 - 5e-6], [-1, 1], [-1, -1e-9]]
    return mesh(points, [[k, (k + 1) % 5] for k in range(5)]), [], [properties.verdicts]


def underflow():
    recipe = Recipe(
        20, "ps.gallery.lp_ball(20, 0.05)", lambda _: curved.LpBall(20, 0.05), {"volume"}
    )
    return recipe, [], [properties.volume]


@pytest.mark.parametrize(
    "fault", [cusps, polar_of_polar, needles, thin_rhombus_stretched_again, shallow_dent, underflow]
)
def test_past_fault(fault):
    examine("past faults", Draws(SEED), *fault())
