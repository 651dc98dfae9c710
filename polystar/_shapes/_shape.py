"""The mathematics of a body: a dimension, a gauge, and the interfaces for all else that it knows.

A kind of body subclasses `Shape`, and defines `gauge` or `radial`. Each interface is an attribute
that is None unless the shape has it. All functions here take rows of unit vectors.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cached_property
from itertools import product
from typing import NamedTuple, Protocol

import numpy as np

from .._common import checks
from .._common.arrays import EPS, Array, norms
from .._common.matrices import ExactMatrix
from .._common.rounding import ARITHMETIC, MOST_NOISE, compounded, direction_error, representable
from .._definitions import Definition
from .._search import Cells, scatter
from ..results import Measurement
from ..sphere import Cubature, Expansion, integrate_subspheres
from ._equation import Equation
from ._linear_map import LinearMap
from ._regularity import Regularity
from ._round_survey import RoundSurvey
from ._shell import Shell

# Tuned. A body is thin from this ratio of axes. That is tested up to this dimension and this cost.
_THIN, _HIGHEST_THIN_DIM, _DEAR = 100.0, 6, 5e4


class Support(NamedTuple):
    """The support function h(x) = max ⟨x, y⟩ over the body."""

    at: Callable[[Array], tuple[Array, Array | None]]  # h, and if known points y that attain it
    noise: float  # of h, and of the points; infinite if it has no bound
    cost: float


class Tangents(NamedTuple):
    """Tangent planes of a convex body."""

    at: Callable[[Array], tuple[Array, Array]]  # γ(x), and vectors g with ⟨g, x⟩ = γ(x)
    noise: float  # ⟨g, y⟩ <= (1 + noise) γ(y) for all y


class SupportingPlanes(NamedTuple):
    """Planes that nearly touch a convex body, each with an allowance of its own.

    `at` returns vectors H and heights r with ⟨H, ·⟩ <= r on the body, where ⟨H, x⟩ is about γ(x).
    Where it knows no plane, as on a ridge, r is infinite.
    """

    at: Callable[[Array], tuple[Array, Array]]
    excess: float  # a typical r − 1, on which no bound rests


class Boundary(Protocol):
    """A boundary that is made of flat pieces."""

    @property
    def vertices(self) -> Array: ...

    @property
    def planes(self) -> Array:
        """A row H for each piece, on which ⟨H, ·⟩ = 1."""

    @property
    def shell(self) -> Shell:
        """The pieces cut into simplices, which may take long."""


class ExactSlices(NamedTuple):
    """The volumes of central slices, given their normals, with no error but rounding."""

    volumes: Callable[[Array], tuple[Array, Array]]  # the volumes, and bounds on their errors
    gradients: Callable[[Array], tuple[Array, Array]]  # the volumes, and gradients along the sphere
    cost: float
    # If finite, N(x) = |x|/V(x) is within this noise of a norm, and the vectors g = (x − ∇V/V)/V
    # have |⟨g, ·⟩| <= (1 + cut_noise) N, even where x is a kink.
    cut_noise: float = math.inf


class Chamber(NamedTuple):
    """A part of the sphere that stands for all of it, because of the body's mirrors.

    For each x, some orthogonal map takes x or −x into the `cones`, and takes the body to one
    within `noise` of itself.
    """

    walls: Array  # inward unit normals
    edges: Array  # unit vectors: one opposite each wall, then a basis of what lies in all walls
    mirrors: int  # how many there are
    noise: float

    @property
    def one_sided(self) -> int:
        """How many edges, from the first, count only with positive coefficients. That is one more
        than there are walls, since no mirror changes that coefficient and −x has its opposite."""
        return min(len(self.walls) + 1, len(self.edges))

    @property
    def cones(self) -> Array:
        """Simplicial cones, indexed [cone, edge, coordinate]."""
        free = product((1.0, -1.0), repeat=len(self.edges) - self.one_sided)
        return np.array([(1.0,) * self.one_sided + signs for signs in free])[..., None] * self.edges

    @property
    def excess(self) -> float:
        """The noise between a slice and the one, with a normal in the cones, that stands for it."""
        return compounded(self.noise, len(self.edges) - 1)


# Given a relative distance: a chamber of the reflections that keep the body to within about that,
# or None if none is found.
Mirrors = Callable[[float], Chamber | None]


class LinearBounds(NamedTuple):
    """Two linear functions between which the gauge lies, on each of many simplicial cones.

    `at` takes the cones' edges a_i, as unit vectors indexed [cone, edge, coordinate], which may be
    dependent. It returns `low` and `high`, indexed [cone, edge], such that for all λ >= 0

        Σ λ_i low_i  <=  γ(Σ λ_i a_i)  <=  Σ λ_i high_i.

    That includes rounding. Where nothing is known, `low` is 0 and `high` is infinite. Where γ is
    smooth, the gap should fall as the square of the cone's size.
    """

    at: Callable[[Array], tuple[Array, Array]]
    cost: float  # of one cone


# Given a polynomial q and "radial" or "gauge": a bound on the distance from q to that function of
# the body, over the whole sphere. It is infinite if none is found in a few seconds. For a body with
# an analytic boundary, it should be within some tens of times the true distance, down to rounding.
DistanceFrom = Callable[[Expansion, str], float]


class Polynomial(NamedTuple):
    """The radial function or the gauge as a polynomial on the sphere."""

    expansion: Expansion
    function: str


class Preimage(NamedTuple):
    """The body is the image of another under a linear map."""

    base: Shape
    map: LinearMap


class Shape:
    """A compact set that is starshaped about the origin. A cost is nominal nanoseconds a value."""

    dim: int
    convex = False
    symmetric = False
    center: Array | None = None  # the point of the input that was moved to the origin
    name: str | None = None  # in the gallery
    noise = 1e-14  # relative error of ρ and γ; for the user's function, a documented hypothesis
    trusted = True  # False if that is only a guess
    cost = 100.0
    runs_user_code = False  # which may be slow, and is kept to one thread

    regularity = Regularity()  # radii and Lipschitz constants
    is_deferred = False  # whether those take seconds to find, and so wait until they are needed
    support: Support | None = None
    tangents: Tangents | None = None
    supporting_planes: SupportingPlanes | None = None
    boundary: Boundary | None = None
    exact_slices: ExactSlices | None = None
    mirrors: Mirrors | None = None
    linear_bounds: LinearBounds | None = None
    equation: Equation | None = None  # one that holds on the whole boundary
    polynomial: Polynomial | None = None
    preimage: Preimage | None = None
    definition: Definition | None = None  # the exact input, from which values in balls follow

    def gauge(self, x: Array) -> Array:
        return 1 / self.radial(x)

    def radial(self, x: Array) -> Array:
        return 1 / self.gauge(x)

    def description(self) -> str:
        return f"Body(dim={self.dim})"

    # Closed forms. Without them, an answer is found from the gauge.

    @cached_property
    def volume(self) -> Measurement:
        self.check_declarations()
        tolerance = 1e-13 if self.dim == 2 else 1e-10
        values, errors = self.sections(np.eye(self.dim)[None], tolerance, self.max_evaluations)
        return Measurement(representable(values[0], "the volume"), errors[0], "estimated")

    @property
    def hull(self) -> Shape:
        """The convex hull if it is known, and else the shape itself."""
        return self

    def known_polar(self) -> Shape | None:
        return None

    def known_image(self, matrix: ExactMatrix) -> Shape | None:
        return None

    def dent(self) -> Array | None:
        """A direction in which the boundary is known to be dented."""
        return None

    def landmarks(self) -> Array:
        """Directions in which an extreme slice or width is likely to be."""
        return np.eye(self.dim)

    # For shapes that rest on the user's word

    is_declared = False  # whether `convex` and `symmetric` are only that

    @property
    def stated_regularity(self) -> Regularity:
        """The part of `regularity` that needs no survey of the user's function."""
        return self.regularity

    def searched_regularity(self, evaluations: int) -> Regularity:
        """What about so many values of the user's function add to that."""
        return self.regularity

    def check_declarations(self) -> None:
        """Test what the user declared, before a bound relies on it."""

    def check_samples(self, rule: Cubature, function: str, values: Array) -> None:
        """Hold a declared Lipschitz constant against the values at all of a rule's nodes."""

    # What follows from the above

    def values(self, function: str, x: Array) -> Array:
        return self.radial(x) if function == "radial" else self.gauge(x)

    @cached_property
    def distance_from(self) -> DistanceFrom | None:
        return self._distance_by_equation if self.is_deferred or self.equation else None

    def _distance_by_equation(self, q: Expansion, function: str) -> float:
        if self.equation is None:
            return math.inf
        first, outer = float(self.values(function, np.eye(self.dim)[:1])[0]), self.regularity.outer
        noise = self.noise if self.trusted else math.inf
        return self.equation.distance(q, function, outer=outer, first=first, noise=noise)

    def gauge_at(self, points: Array) -> Array:
        """γ at nonzero vectors of any length and shape."""
        rows = points.reshape(-1, self.dim)
        lengths = norms(rows)
        return (self.gauge(rows / lengths[:, None]) * lengths).reshape(points.shape[:-1])

    @cached_property
    def point_noise(self) -> float:
        """The noise of ρ at a direction that was itself computed; infinite if it has no bound."""
        if not self.trusted:
            return math.inf
        turning = self.regularity.log * direction_error(self.dim)
        noise = self.noise + turning + ARITHMETIC
        return noise if noise < MOST_NOISE else math.inf

    @property
    def nearly_convex(self) -> bool:
        """Whether the body is convex to within its noise."""
        return self.convex

    @property
    def likely_noise(self) -> float:
        """The noise as far as it is known at no cost, which is enough for an estimate."""
        return self.noise

    def check_size(self, power: int) -> None:
        """Refuse a body whose radii, to this power, leave the range of floats."""
        checks.raisable(self.radial(np.eye(self.dim)), power)

    @cached_property
    def _is_thin(self) -> bool:
        """Whether quadrature could miss the far parts of a convex body, if that is cheap to see."""
        is_cheap = self.dim <= _HIGHEST_THIN_DIM and self.cost < _DEAR and not self.runs_user_code
        if not (self.convex and is_cheap) or self.stated_regularity.aspect < _THIN:
            return False
        return self.round_survey.aspect > _THIN

    def sections(self, frames: Array, tolerance: float, nodes: float) -> tuple[Array, Array]:
        """The volume of the section by each frame's span, and an estimate of its error."""
        size, noise = frames.shape[1], self.likely_noise
        scales: Array = np.ones(len(frames))
        if is_thin := self._is_thin:
            frames, scales = self.round_survey.stretched(frames)
            noise += size * EPS * self.round_survey.aspect  # from the rounding of the directions

        def powers(x: Array) -> Array:
            return self.gauge_at(x) ** -size if is_thin else self.radial(x) ** size

        totals, errors = integrate_subspheres(
            powers, frames, max(tolerance, noise), nodes, even=self.symmetric
        )
        return scales * totals / size, scales * (errors / size + noise * totals)

    @property
    def max_evaluations(self) -> float:
        """The values that one integral may take: about a second's worth."""
        return min(max(1e9 / self.cost, 1e3), 1e7)

    @cached_property
    def survey(self) -> Array:
        """Some thousands of points on the boundary."""
        return self.boundary_points(1000 * self.dim)

    @cached_property
    def round_survey(self) -> RoundSurvey:
        """Such points, spread so that they show a convex body's form even if it is thin."""
        if self.dim <= 4:
            return RoundSurvey.of(self.survey, self.radial)
        # Here the grid is so coarse that none of its rays is near an axis.
        directions = scatter(self.dim, 2000 * self.dim)
        return RoundSurvey.of(directions * self.radial(directions)[:, None], self.radial)

    def boundary_points(self, count: int) -> Array:
        directions = Cells.cover(self.dim, count).directions
        return directions * self.radial(directions)[:, None]

    def tangents_from(self, formula: Callable[[Array], tuple[Array, Array]]) -> Tangents:
        """For a formula that gives each coordinate of g to 32 u |g|; |g| |y| <= aspect γ(y)."""
        return Tangents(formula, self.noise + 16 * self.dim * EPS * self.regularity.aspect)
