"""A bound on the largest slice of a symmetric polytope, from tangent planes of Busemann's norm.

Theorem. If K is convex and symmetric, N(x) = |x|/vol(K ∩ x⊥) is a norm. If ⟨g, ·⟩ <= N for each of
some vectors g, then no slice exceeds 1 over the inradius of conv{±g}. If the body has mirrors,
only the directions of one chamber need to be cut.

The rest of this page says how such g are found in floats. We apply the theorem to
K′ = {y : |⟨H, y⟩| <= 1}, made from half of K's facets, and measure the noise e between K′ and K's
surface of simplices. All of this is done in coordinates in which K is round.

Let u be a unit normal, S = K′ ∩ u⊥ and V its volume. Then g = (u − G/V)/V is a subgradient of N at
u, where G = (n − 1) ∫_S ⟨H(z), u⟩ z/γ(z) dz and H(z) is a facet that the ray through z meets. The
computed G errs in two ways.

1. The cones' volumes have a total error E, and |⟨H, u⟩| <= 1/r for the inner radius r.
2. A ray may be given the facet H where it meets H′. These then share a vertex to within e, and with
   d = H − H′ the ray lies in the slab |⟨d, z⟩| <= 2e. Since S holds a double cone over the slab's
   middle, the slab has a share of at most 2 (n − 1) e/(r |d − ⟨d, u⟩ u|) of S. Where u is nearly
   along d, the plane nearly holds a ridge, N has a kink, and the share is large.

So |⟨ΔG, y⟩| <= (n − 1) V h(y) T, with h the support function and T = E/(r V) + Σ_d |⟨d, u⟩| share.
Double cones also give h(y)/N(y) <= n vol(K′)/2, and Brunn's theorem vol(K′)/2 <= V R for the outer
radius R. Therefore |⟨Δg, y⟩| <= n (n − 1) R T N(y) for every y, and each cut is shrunk by so much.
"""

import math
from collections.abc import Callable

import numpy as np

from ..._common.arrays import EPS, Array, norms, unit
from ..._common.matrices import ExactMatrix
from ..._common.rounding import compounded, representable
from ..._common.threads import chunks
from ..._search import cut_down, generic_direction, scatter
from ..._shapes import Chamber, ExactSlices, Shape, Shell, nearest_planes, whitening
from ._search import SliceSearch

Cuts = Callable[[Array], tuple[Array, Array, Array]]  # the normals used, their slices, and the g


def _fits_in_memory(vertices: Array, facets: Array) -> bool:
    """The cuts keep every pair of facets that share a vertex, and so need these to be few."""
    if len(facets) * len(vertices) > 2e7:
        return False
    degrees = (facets @ vertices.T > 1 - 1e-6).sum(axis=0)
    return min(len(facets) ** 2, degrees @ degrees) < 4e6


class _FaceCuts:
    """Call it with normals, to get vectors g with ⟨g, ·⟩ <= N that nearly touch N there."""

    def __init__(self, shell: Shell, facets: Array) -> None:
        from scipy import sparse

        self._dim = dim = facets.shape[1]
        matrix = ExactMatrix.of(whitening(shell.vertices))
        self._inverse, self._matrix = matrix.inverse().rounded(), matrix.rounded()
        self._volume_ratio = representable(matrix.determinant(), "the volume")
        vertices, planes = matrix.T.applied(shell.vertices), facets @ self._inverse.T
        half = planes[planes @ generic_direction(dim) > 0]
        planes = np.vstack([half, -half])
        self._outer, self._inner = norms(vertices).max(), 1 / norms(planes).max()
        aspect, heights = self._outer / self._inner, planes @ vertices.T
        nearest, miss = nearest_planes(vertices[shell.simplices], planes)
        noise = max(miss, heights.max() - 1) + dim * EPS * aspect
        self._shell = Shell(vertices, shell.simplices, nearest, noise, aspect)
        touching = sparse.csr_array(heights >= 1 - 2 * self._shell.cut_noise)
        pairs = sparse.triu(touching @ touching.T, 1)
        self._differences = planes[pairs.row] - planes[pairs.col]
        # From K′ to K; then the rounding of a cut as it is mapped back, where N varies by n R/r.
        self._slack = compounded(2 * noise + shell.noise + EPS * aspect, dim - 1)
        self._slack += (dim + 8) * dim * EPS * aspect * dim**0.5 * np.linalg.cond(self._matrix)
        self._strip = 2.2 * (dim - 1) * self._shell.cut_noise / self._inner
        self.cost = 3 * self._shell.cost + 15 * len(self._differences)  # tuned

    def _off_kinks(self, normals: Array) -> Array:
        """Push each normal away from the nearest kink. That loses the square of the distance,
        and saves its inverse in the error of the second kind."""
        lengths = norms(self._differences)
        kinks = unit(self._differences[lengths > 1e-6 * lengths.max()])
        distance = min((self._dim**2 * self._outer * self._strip) ** (1 / 3), 0.01)  # tuned
        nearest = kinks[np.abs(normals @ kinks.T).argmax(axis=1)]
        along = np.einsum("ij,ij->i", normals, nearest)[:, None] * nearest
        across = normals - along + 1e-13 * scatter(self._dim, len(normals))
        return unit(along + across * np.maximum(distance / norms(across), 1)[:, None])

    def _misassigned(self, normals: Array) -> Array:
        """Σ_d |⟨d, u⟩| share. The square root's argument is lowered by its rounding."""
        along, squares = np.abs(normals @ self._differences.T), norms(self._differences) ** 2
        across = np.sqrt(np.maximum(squares * (1 - 4 * self._dim * EPS) - along**2, 0))
        return (along * self._strip / np.maximum(across, self._strip)).sum(axis=1)

    def __call__(self, normals: Array) -> tuple[Array, Array, Array]:
        """The normals that were used, estimates of their slices, and the cuts."""
        normals, dim = unit(normals @ self._inverse.T), self._dim
        misassigned = np.empty(len(normals))
        for part in chunks(len(normals), 2**20 // len(self._differences)):
            normals[part] = self._off_kinks(normals[part])
            misassigned[part] = self._misassigned(normals[part])
        volumes, errors, gradients = self._shell.slices(normals, gradients=True)
        # E enters three times: through G, and through each of the two V in g.
        total = 3 * errors / (self._inner * volumes) + misassigned
        slack = (1 + dim * (dim - 1) * self._outer * total) * (1 + self._slack)
        cuts = (normals - gradients / volumes[:, None]) / (volumes * slack)[:, None]
        used = normals @ self._matrix.T
        slices = volumes * norms(used) / self._volume_ratio
        return unit(used), slices, cuts @ self._inverse * self._volume_ratio


def _source(shape: Shape, exact: ExactSlices) -> tuple[Cuts, float] | None:
    def from_gradients(normals: Array) -> tuple[Array, Array, Array]:
        volumes, gradients = exact.gradients(normals)
        slopes = (normals - gradients / volumes[:, None]) / volumes[:, None]
        return normals, volumes, slopes / (1 + exact.cut_noise)

    if exact.cut_noise < math.inf:
        return from_gradients, 3 * exact.cost
    faces, hull = shape.boundary, shape.hull.boundary
    if faces and hull and _fits_in_memory(faces.vertices, hull.planes):
        return (cuts := _FaceCuts(faces.shell, hull.planes)), cuts.cost
    return None


def narrow_by_cuts(search: SliceSearch, exact: ExactSlices, chamber: Chamber | None) -> bool:
    """False if the shape has no source of cuts."""
    if (source := _source(search.shape, exact)) is None:
        return False

    def cut(normals: Array) -> Array:
        normals, volumes, cuts = source[0](normals)
        search.candidates += [*normals[np.argsort(volumes)[-5:]]]
        if volumes.max() > search.best.value:
            with search.unless_less_sure():
                search.measure_and_keep(search.candidates[-1])
        return cuts

    cone, slack = ((chamber.edges, chamber.one_sided), chamber.excess) if chamber else (None, 0.0)
    cut_down(cut, search.best, search.budget, cost=source[1], slack=slack, joggle=True, cone=cone)
    return True
