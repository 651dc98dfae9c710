"""Whether a body is convex."""

from __future__ import annotations

import numpy as np

from .. import _checks
from .._checks import frozen, unit
from ..bodies import Body
from ..results import Verdict
from ..sphere import SpherePolynomial, _curvature
from ..sphere._cells import scatter
from ..sphere._search import Effort


def _by_curvature(p: SpherePolynomial, function: str, effort: Effort) -> Verdict:
    if p.dim == 2 and p._terms is not None:
        from ..exact._integrals import rational_point
        from ..exact._signs import concave_point

        guess = _curvature.concavity(p, function, effort.share(0.01), 0.0).direction
        point = concave_point(p._terms, function, rational_point(guess))
        if point is None:
            return Verdict("holds", "proved")
        return Verdict("fails", "proved", frozen(np.array(point, dtype=float)))
    best = _curvature.concavity(p, function, effort, 0.0)
    if best.lower > 0:
        return Verdict("fails", "bounded", frozen(best.direction))
    return Verdict("holds", "bounded") if best.upper <= 0 else Verdict("undecided", "estimated")


def _by_chords(body: Body) -> Verdict:
    """Look for a chord whose middle is outside, among long ones and short ones."""
    count = int(min(body._affordable / 30, 50_000))
    starts, steps = scatter(body.dim, 2 * count).reshape(2, count, -1)
    ends = unit(starts + steps * np.geomspace(1e-3, 0.99, count)[:, None])
    middles = (starts * body._radial(starts)[:, None] + ends * body._radial(ends)[:, None]) / 2
    gauges = body._gauge_at(middles)
    if gauges.max() > 1 + 100 * body._noise + 1e-9:  # a black box may be noisier than it says
        rigor = "bounded" if body._trusted else "estimated"
        return Verdict("fails", rigor, frozen(unit(middles[gauges.argmax()])))  # type: ignore[arg-type]
    return Verdict("undecided", "estimated")


def is_convex(body: Body, time_limit: float | None = 60) -> Verdict:
    """Decide convexity. If it fails, `witness` is a direction in which the boundary is dented.

    For a polystar body the verdict is proved in dim 2 with rational coefficients, and otherwise
    bounded, or undecided if the margin is too thin for the search. Any other body fails if a chord
    is found to leave it, holds if it is known or declared to be convex, and is otherwise undecided.

    >>> import polystar as ps, sympy
    >>> x, y = sympy.symbols("x y")
    >>> p = ps.SpherePolynomial.from_sympy(32 * x**6 + 32 * y + 128, (x, y))
    >>> is_convex(ps.Polystar(p, "radial")), is_convex(ps.Polystar(p, "gauge")).status
    (Verdict(holds, proved), 'fails')
    """
    _checks.instance("body", body, Body)._audit()
    effort = Effort(None, time_limit, allowance=20 if body.dim <= 3 else 3)
    effort.tolerance = 1e-12
    form = body._polynomial_form()
    exact = form is not None and body.dim == 2 and form[0]._terms is not None
    if not exact and body.convex:
        refuted = not (form or body._has_support) and (found := _by_chords(body)).status == "fails"
        return found if refuted else Verdict("holds", "bounded")
    return _by_curvature(*form, effort) if form and body._trusted else _by_chords(body)
