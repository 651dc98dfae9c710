"""No sampled direction falls outside a bracket, whatever the kind, shape and size of the body."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import polystar as ps
from polystar import gallery
from polystar._search._cells import Cells
from polystar.bodies import shape_of
from polystar.geometry._slices._lipschitz import log_variation, rounder
from tests.support import (
    bumpy,
    directions,
    random_mesh,
    random_polynomial,
    random_polytope,
    rotation,
    seeds,
)


def pencil(seed):
    matrices = np.random.default_rng(seed).normal(size=(3, 4, 4))
    matrices += matrices.swapaxes(1, 2)
    return ps.Spectrahedron([m - np.trace(m) / 4 * np.eye(4) for m in matrices])


KINDS = {
    "polygon": lambda seed: random_polytope(2, seed),
    "polytope": lambda seed: random_polytope(3, seed),
    "symmetric polytope": lambda seed: random_polytope(3 + seed % 2, seed, symmetric=True),
    "mesh": random_mesh,
    "lp ball": lambda seed: gallery.lp_ball(2 + seed % 2, 1.2 + seed % 7),
    "spectrahedron": pencil,
    "black box": lambda seed: ps.Body.from_radial(bumpy, 2 + seed % 2, lipschitz=1.5),
    "polyradial": lambda seed: ps.Polystar(random_polynomial(3, 3, seed) + 8),
    "polygauge": lambda seed: ps.Polystar(random_polynomial(2 + seed % 2, 3, seed) + 8, "gauge"),
}

pytestmark = pytest.mark.filterwarnings("ignore:the search stopped")


@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=4)
@given(seeds, st.sampled_from([1, 20]), st.sampled_from([1, 1e-6, 1e6]))
def test_slices_and_widths(kind, seed, stretch, scale):
    body = KINDS[kind](seed)
    dim = body.dim
    axes = scale * np.array([stretch] + [1] * (dim - 1))
    if (stretch, scale) != (1, 1):
        body = body.transformed(rotation(dim, seed) * axes @ rotation(dim, seed + 1))
    searches = ps.smallest_slice, ps.largest_slice, ps.width, ps.diameter
    small, large, width, diameter = results = [f(body, 1e-2, 0.4) for f in searches]
    assert all(best.rigor == "bounded" for best in results)

    def around(*found):
        near = [best.direction + 0.03 * directions(dim, 30, seed) for best in found]
        points = np.vstack([directions(dim, 100, seed), *near, *(b.direction for b in found)])
        return points / np.linalg.norm(points, axis=1, keepdims=True)

    slices = ps.slice_volume(body, around(small, large))
    assert small.lower <= slices.min() <= small.upper
    assert large.lower <= slices.max() <= large.upper
    normals = around(width, diameter)
    widths = body.polar().gauge(normals) + body.polar().gauge(-normals)
    assert width.lower <= widths.min() * (1 + 1e-9) <= width.upper * (1 + 2e-9)
    assert diameter.lower <= widths.max() * (1 + 1e-9) <= diameter.upper * (1 + 2e-9)


@given(seeds, st.booleans(), st.sampled_from([10, 1e4]), st.sampled_from([10, 3000]))
def test_no_slice_of_a_flat_body_drifts_beyond_its_cells_bound(seed, mesh, aspect, count):
    random = np.random.default_rng(seed)
    matrix = np.linalg.qr(random.normal(size=(3, 3))).Q * [1, aspect**0.5, aspect]
    body = (random_mesh(seed) if mesh else random_polytope(3, seed)).transformed(matrix)
    cells = Cells.cover(3, count)
    points = cells.centres + cells.halves * random.uniform(-1.5, 1.5, cells.halves.shape).clip(
        -1, 1
    )
    ratios = ps.slice_volume(body, points) / ps.slice_volume(body, cells.directions)
    shape = shape_of(body)
    assert (np.abs(np.log(ratios)) <= log_variation(shape, rounder(shape), cells)).all()
