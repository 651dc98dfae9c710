"""Whether a body is convex."""

from dataclasses import replace

import numpy as np

from .._common.arrays import frozen, unit
from .._common.progress import Progress
from .._search import Budget, scatter
from .._shapes import Shape, chord_excess
from ..bodies import Body, shape_of
from ..results import Verdict
from ..sphere import Expansion, concavity


def _by_curvature(p: Expansion, function: str, budget: Budget) -> Verdict:
    if p.dim == 2 and p.terms is not None:
        from ..exact import concave_point, rational_point

        guess = concavity(p, function, budget.share(0.01), 0.0).direction
        point = concave_point(p.terms, function, rational_point(guess))
        if point is None:
            return Verdict("holds", "proved")
        return Verdict("fails", "proved", frozen(np.array(point, dtype=float)))
    best = concavity(p, function, budget, 0.0)
    if best.lower > 0:
        return Verdict("fails", "bounded", frozen(best.direction))
    return Verdict("holds", "bounded") if best.upper <= 0 else Verdict("undecided", "estimated")


def _by_chords(shape: Shape) -> Verdict:
    """Look for a chord whose middle is outside, among long ones and short ones."""
    count = int(min(shape.max_evaluations / 30, 50_000))
    starts, steps = scatter(shape.dim, 2 * count).reshape(2, count, -1)
    ends = unit(starts + steps * np.geomspace(1e-3, 0.99, count)[:, None])
    starts, ends = (x * shape.radial(x)[:, None] for x in (starts, ends))
    if (excess := chord_excess(shape, starts, ends)).max() > 0:
        witness = frozen(unit((starts + ends)[excess.argmax()]))
        return Verdict("fails", "bounded" if shape.trusted else "estimated", witness)
    return Verdict("undecided", "estimated")


def _decided(shape: Shape, budget: Budget) -> Verdict:
    if shape.preimage:  # a linear map neither makes a dent nor removes one
        verdict, matrix = _decided(shape.preimage.base, budget), shape.preimage.map.matrix
        witness = None if verdict.witness is None else frozen(unit(matrix @ verdict.witness))
        return replace(verdict, witness=witness)
    form = shape.polynomial
    exact = form is not None and shape.dim == 2 and form.expansion.terms is not None
    if not exact and shape.convex:
        refuted = shape.is_declared and (found := _by_chords(shape)).status == "fails"
        return found if refuted else Verdict("holds", "bounded")
    if (dent := shape.dent()) is not None:
        return Verdict("fails", "bounded", frozen(dent))
    return _by_curvature(*form, budget) if form and shape.trusted else _by_chords(shape)


def is_convex(body: Body, time_limit: float | None = 60, *, progress: Progress = None) -> Verdict:
    """Decide convexity. If it fails, `witness` is a direction in which the boundary is dented.

    For a polystar body the verdict is proved in dim 2 with rational coefficients, and otherwise
    bounded, or undecided if the margin is too thin for the search. A mesh is decided exactly, for
    the floats that were given. Any other body fails if a chord is found to leave it, holds if it is
    known or declared to be convex, and is otherwise undecided.

    >>> import polystar as ps, sympy
    >>> x, y = sympy.symbols("x y")
    >>> p = ps.SpherePolynomial.from_sympy(32 * x**6 + 32 * y + 128, (x, y))
    >>> is_convex(ps.Polystar(p, "radial")), is_convex(ps.Polystar(p, "gauge")).status
    (Verdict(holds, proved), 'fails')
    """
    shape = shape_of(body)
    budget = Budget(None, time_limit, allowance=20 if body.dim <= 3 else 3)
    budget.tolerance = 1e-12
    with budget.running("convexity", progress):
        shape.check_declarations()
        return _decided(shape, budget)
    return Verdict("undecided", "estimated")
