"""SymPy inequalities, read into rational terms, and the kind of body that they make."""

from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np
import sympy

from ..._common.arrays import Array
from ..._common.checks import brief
from ..._common.flint import Terms
from ..._common.limits import Limit
from ..._common.terms import Symbols, checked_variables, nearby_terms, polynomial_in
from ..._definitions import Deferred, Definition, exact_array
from ...errors import InputError
from .. import _centres
from .._declared import Declarations
from .._shape import Shape
from ..faceted import PolytopeShape, from_halfspaces
from ._established import Established
from ._logic import Formula


def _parsed(join: Any, parts: Any, leaves: list[Any]) -> Formula:
    """The formula over the indices of the inequalities, which are appended to `leaves`."""
    if not parts:
        raise InputError("there are no inequalities, so the set is unbounded")
    formulas: list[Formula] = []
    for part in parts:
        if isinstance(part, (sympy.And, sympy.Or)):
            inner = np.logical_and if isinstance(part, sympy.And) else np.logical_or
            formulas.append(_parsed(inner, part.args, leaves))
        elif hasattr(part, "gts"):
            formulas.append(len(leaves))
            leaves.append(part)
        else:
            raise InputError(
                f"{brief(part)} is not an inequality; write one such as x**2 + y**2 <= 1"
            )
    return join, formulas


def _margin(inequality: Any, symbols: Symbols) -> sympy.Poly:
    """The g of g >= 0."""
    greater, less = (
        polynomial_in(e, symbols, lambda c: c) for e in (inequality.gts, inequality.lts)
    )
    return greater - less


def _normalised(inequality: Any, margin: sympy.Poly, center: Array) -> tuple[Terms, Fraction]:
    """The terms of g about the centre, scaled so that its value there is ±1; and a bound on their
    relative errors, which is 0 if they are rational.

    A root of multiplicity k moves by the k-th root of that error, so the digits follow the degree.
    """
    if center.any():
        shift = {x: x + sympy.Rational(c) for x, c in zip(margin.gens, center.tolist())}
        margin = sympy.Poly(margin.as_expr().xreplace(shift), *margin.gens)
    digits, text = 40 + 20 * margin.total_degree(), brief(inequality)
    terms, is_exact = nearby_terms(margin, digits + 2), all(c.is_Number for c in margin.coeffs())
    if not (at_origin := terms.get((0,) * len(center))):
        raise InputError(
            f"the origin is on the boundary of {text}. It must be inside the set, and on no "
            "inequality's boundary: name another point with center=, or if another part of a "
            "union covers the origin, move this boundary a little within that part"
        )
    if max(map(abs, terms.values())) > abs(at_origin) * 10**250:
        raise InputError(f"{text} has coefficients beyond the range of floats")
    error = Fraction(0 if is_exact else 1, 10**digits)
    return {powers: c / abs(at_origin) for powers, c in terms.items()}, error


def _unless_inexact(definition: Definition, leaves: list[Any]) -> Definition:
    """The margins have each Float as the fraction that it is, which it may not have meant."""
    floats = [c for leaf in leaves for c in leaf.atoms(sympy.Float)]
    return Deferred(partial(_checked, definition, floats), with_floats=definition)


def _checked(definition: Definition, floats: list[sympy.Float]) -> Definition:
    exact_array("a number in the inequalities", floats)
    return definition


def _defined(formula: Formula, margins: list[sympy.Poly]) -> Definition:
    if isinstance(formula, int):
        return Definition("nonnegative", [[c, *powers] for powers, c in margins[formula].terms()])
    join, parts = formula
    kind = "all" if join is np.logical_and else "any"
    return Definition(kind, *(_defined(part, margins) for part in parts))


def _polytope(margins: list[sympy.Poly], dim: int, center: Any) -> tuple[Shape, Definition]:
    powers, rows = [*map(tuple, np.eye(dim + 1, dim, dtype=int).tolist())], []
    for terms in map(nearby_terms, margins):
        size = max(map(abs, terms.values())) or Fraction(1)
        rows.append([float(terms.get(power, 0) / size) for power in powers])
    shape = PolytopeShape(*from_halfspaces(-np.array(rows)[:, :-1], np.array(rows)[:, -1], center))
    given = np.array([[g.coeff_monomial(power) for power in powers] for g in margins], object)
    return shape, Definition("inequalities", -given[:, :-1], given[:, -1])


def shape_of_inequalities(
    inequalities: Any, variables: Any, declared: Declarations, center: Any
) -> Shape:
    symbols = checked_variables(variables)
    Limit.DIM.check(len(symbols), "the body")
    listed = inequalities if isinstance(inequalities, (list, tuple, set)) else [inequalities]
    leaves: list[Any] = []
    formula = _parsed(np.logical_and, listed, leaves)
    margins = [_margin(leaf, symbols) for leaf in leaves]
    if all(g.total_degree() <= 1 for g in margins) and not any(p.has(sympy.Or) for p in listed):
        shape, definition = _polytope(margins, len(symbols), center)
    elif (point := _centres.requested(center, len(symbols))) is None:
        raise InputError('center "auto" needs linear inequalities; name a point inside the set')
    else:
        polynomials, errors = zip(
            *(_normalised(leaf, g, point) for leaf, g in zip(leaves, margins))
        )
        shape, definition = (
            Established(formula, [*polynomials], [*errors], point, declared),
            _defined(formula, margins),
        )
    shape.definition = _centres.centred(_unless_inexact(definition, leaves), center, shape.center)
    return shape
