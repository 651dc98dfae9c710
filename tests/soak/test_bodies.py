"""Every bounded answer about a body is true of the exact body."""

import pytest

from tests.soak import kinds, properties
from tests.soak.strategies import examine, for_draws, steps

pytestmark = pytest.mark.filterwarnings("ignore::polystar.PolystarWarning")

# How many hard bodies of each kind get the direct questions in a quick run. Tuned for time, as are
# the fractions below: searches are slow and mild bodies find little, so a long run has fewer.
BODIES = {
    kinds.vertices: 3,
    kinds.inequalities: 3,
    kinds.convex_mesh: 3,
    kinds.dented_mesh: 3,
    kinds.regular: 3,
    kinds.ellipsoid: 6,
    kinds.lp_ball: 5,
    kinds.cylinder_or_elliptope: 1,
    kinds.spectrahedron: 1,
    kinds.polystar: 1,
    kinds.approximation: 0.5,
    kinds.polynomial_inequalities: 0.4,
    kinds.black_box: 1.5,
}
each_kind = pytest.mark.parametrize("kind", BODIES, ids=lambda kind: kind.__name__)


def hold(kind, claims, examples, mild=False):
    @for_draws(examples, f"{claims[0].__name__} of {kind.__name__}", mild)
    def holds(draw):
        recipe = kind(draw)
        examine(kind.__name__, draw, recipe, steps(draw, recipe), claims)

    holds()


@each_kind
def test_direct_answers(kind):
    hold(kind, properties.DIRECT, BODIES[kind])


@each_kind
def test_searches(kind):
    hold(kind, properties.SEARCHES, 0.3)


@each_kind
def test_mild_bodies_get_sharp_bounds(kind):
    hold(kind, properties.DIRECT + properties.SEARCHES, 0.05, mild=True)


def test_volume_of_high_dim_ball():
    @for_draws(6, "high_dim_ball")
    def holds(draw):
        examine("high_dim_ball", draw, kinds.high_dim_ball(draw), [], [properties.volume])

    holds()
