"""The shape whose radial function or gauge is a formula on the unit sphere."""

import math
import warnings
from functools import cached_property, partial
from typing import Any

import numpy as np
import sympy

from ..._common.arrays import Array
from ..._common.programs import Program
from ..._common.rounding import LENIENCE, above
from ..._common.terms import checked_variables
from ..._definitions import Deferred, Definition, exact_array
from ..._search import scatter
from ...errors import PolystarWarning
from ...sphere import Expansion
from .._regularity import Regularity
from .._shape import LinearBounds, Shape
from ._analytic import Grid, Strip, strips_of
from ._cones import linear_bounds
from ._floats import ELEMENTARY
from ._reading import checked_expression, compiled
from ._slopes import cost_of_enclosures
from ._survey import Findings, survey
from ._values import checked_values


class FormulaShape(Shape):
    """`program` computes its `function`. The constants are established when first asked for."""

    is_deferred = True

    def __init__(self, program: Program, function: str) -> None:
        self._program, self._function = program, function
        self.dim, self.symmetric = program.dim, program.is_even()
        self.cost = 20.0 + sum(12 if step.name in ELEMENTARY else 2 for step in program.steps)
        self._found: Findings | None = None
        self._strips: dict[str, list[Strip]] = {}
        axes = np.eye(self.dim)
        self.radial(np.vstack([axes, -axes, scatter(self.dim, 200)]))  # refuses a plain fault early

    def description(self) -> str:
        return f"Body(dim={self.dim}, from a formula for its {self._function} function)"

    def values(self, function: str, x: Array) -> Array:
        values = checked_values(self._program, self._function, x)
        return values if function == self._function else 1 / values

    def radial(self, x: Array) -> Array:
        return self.values("radial", x)

    def gauge(self, x: Array) -> Array:
        return self.values("gauge", x)

    def _program_of(self, function: str) -> Program:
        return self._program if function == self._function else self._program.reciprocal()

    @property
    def _findings(self) -> Findings:
        if self._found is None:
            self._found = survey(self._program, self._function)
            if shortfall := self._found.shortfall:
                message = f"{shortfall}. Answers that need it are estimated"
                warnings.warn(message, PolystarWarning, stacklevel=4)
        return self._found

    @property
    def regularity(self) -> Regularity:  # type: ignore[override]
        return self._findings.regularity

    @property
    def stated_regularity(self) -> Regularity:
        return Regularity()

    @property
    def trusted(self) -> bool:  # type: ignore[override]
        return self._findings.noise < math.inf

    @property
    def noise(self) -> float:  # type: ignore[override]
        return self._findings.noise if self.trusted else LENIENCE

    @property
    def likely_noise(self) -> float:
        return Shape.noise

    @cached_property
    def linear_bounds(self) -> LinearBounds:  # type: ignore[override]
        gauge = self._program_of("gauge")
        return LinearBounds(partial(linear_bounds, gauge), 2 * cost_of_enclosures(gauge))

    def distance_from(self, q: Expansion, function: str) -> float:  # type: ignore[override]
        if not (grid := Grid(q, self.cost)).is_affordable:
            return math.inf
        if function not in self._strips:
            self._strips[function] = strips_of(self._program_of(function))
        if not (self._strips[function] and self.trusted):
            return math.inf
        known = self.regularity
        greatest = known.outer if function == "radial" else 1 / known.inner
        error, slope = above(self.noise * greatest), known.constant(function)
        return grid.distance(partial(self.values, function), self._strips[function], error, slope)


def _unless_inexact(definition: Definition, floats: list[sympy.Float]) -> Definition:
    """The program has each Float as the fraction that it is, which it may not have meant."""
    exact_array("a number in the formula", floats)
    return definition


def shape_of_formula(expr: Any, variables: Any, function: str) -> Shape:
    expr = checked_expression(expr)
    shape = FormulaShape(program := compiled(expr, checked_variables(variables)), function)
    definition = Definition(f"{function}_formula", program)
    shape.definition = Deferred(
        partial(_unless_inexact, definition, sorted(expr.atoms(sympy.Float)))
    )
    return shape
