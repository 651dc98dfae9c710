"""A body of polynomial inequalities, which establishes its own constants when they are needed."""

import math
import warnings
from fractions import Fraction
from functools import cached_property

import numpy as np

from ..._common.arrays import Array, norms, unit
from ..._common.checks import vector_text
from ..._common.rounding import LENIENCE
from ..._common.threads import chunks
from ..._search import scatter
from ...errors import ContradictionError, InputError, PolystarWarning
from .._equation import Equation
from .._regularity import Regularity
from .._shape import LinearBounds, SupportingPlanes
from ._cones import ConeBounds
from ._gradients import Gradients
from ._rays import Semialgebraic
from ._survey import Survey, survey

_STEP = 1e-5  # tuned: the angle over which a slope is measured
_DENOMINATORS = (1, 4, 12, 100, 1000)  # tuned: of the directions that are tried near an obstacle


class Established(Semialgebraic):
    is_deferred = True

    @cached_property
    def _survey(self) -> Survey:
        self.refuse_endless([Fraction(i == 0) for i in range(self.dim)])
        found = survey(self._formula, self._polynomials, self.radial, self.dim, even=self.symmetric)
        for direction in found.suspects:  # a horn of no width is met only by an exact ray
            ratios = (direction / np.abs(direction).max()).tolist()
            for most in _DENOMINATORS:
                self.refuse_endless([Fraction(ratio).limit_denominator(most) for ratio in ratios])
        if found.suspects:
            self._seek_an_end(np.array(found.suspects))
        return found

    @cached_property
    def regularity(self) -> Regularity:  # type: ignore[override]
        self.check_declarations()
        found, is_declared = self._survey, self.convex or self._kappa < math.inf
        if found.obstacle and not is_declared:
            warnings.warn(
                "the set could not be shown to be a starshaped body with a Lipschitz constant: "
                f"{found.obstacle}. Results that need one are only estimated; if you know one, "
                "declare it with lipschitz= or convex=True",
                PolystarWarning,
                stacklevel=3,
            )
        known = self.declared_regularity() if found.obstacle else self.stated_regularity
        known &= found.regularity
        if self.convex:
            known &= Regularity.of_kernel(known.inner, known.outer)
        if is_declared and found.steepest is not None:
            self._check_steepest(found.steepest, known.radial)
        return known

    def _check_steepest(self, direction: Array, constant: float) -> None:
        """Hold the declarations against the slopes where the boundary is steepest."""
        around = unit(direction + _STEP * scatter(self.dim, 200 * self.dim))
        points = np.stack([around, np.broadcast_to(direction, around.shape)], axis=1)
        radii = self.radial(points.reshape(-1, self.dim))  # which checks a declared constant
        rises = np.abs(radii[::2] - radii[1::2]) - LENIENCE * radii[::2]
        if self.convex and (rises > 1.001 * constant * norms(around - direction)).any():
            raise InputError(
                "the body is declared convex, but is too steep for that in the direction "
                f"{vector_text(direction)}; pass convex=False, or leave out --assume-convex"
            )

    @cached_property
    def equation(self) -> Equation | None:  # type: ignore[override]
        found = self._survey
        if len(found.active) != 1:
            return None
        terms = self._polynomials[found.active[0]]
        return Equation.of_terms(terms, found.steepness, found.regularity.outer)

    @cached_property
    def _gradients(self) -> Gradients:
        return Gradients(self._polynomials, self.dim, self.regularity.outer, self.noise)

    @cached_property
    def supporting_planes(self) -> SupportingPlanes | None:  # type: ignore[override]
        if not self.convex:
            return None
        excess = float(np.median(self._planes_at(scatter(self.dim, 201))[1])) - 1
        return SupportingPlanes(self._planes_at, excess) if excess < math.inf else None

    def _planes_at(self, x: Array) -> tuple[Array, Array]:
        """Each plane is held against the point before it, which shows a dent between the two."""
        radii, planes, heights = self.radial(x), np.empty(x.shape), np.empty(len(x))
        for part in chunks(len(x), 2**12):
            planes[part], heights[part] = self._gradients.planes(x[part], radii[part])
        products = planes * np.roll(x * radii[:, None], 1, axis=0)
        dented = products.sum(axis=1) > heights + LENIENCE * np.abs(products).sum(axis=1)
        if dented.any():
            raise ContradictionError(
                "the body is declared convex, but its boundary has a dent in the direction "
                f"{vector_text(x[dented.argmax()])}; pass convex=False, or leave out "
                "--assume-convex"
            )
        return planes, heights

    @property
    def linear_bounds(self) -> LinearBounds:  # type: ignore[override]
        return LinearBounds(self._bounds_on_cones, self.cost + 1500 * len(self._polynomials))

    @cached_property
    def _cones(self) -> ConeBounds | None:
        known = self._survey.regularity
        if not known.inner:
            return None
        return ConeBounds(self._formula, self._polynomials, known, self.gauge, self.noise)

    def _bounds_on_cones(self, edges: Array) -> tuple[Array, Array]:
        if self._cones is None:
            return np.zeros(edges.shape[:2]), np.full(edges.shape[:2], np.inf)
        return self._cones.at(edges)
