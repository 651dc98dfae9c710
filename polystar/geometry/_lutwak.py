"""Whether a polystar body is an intersection body.

Theorem (Lutwak). A symmetric star body is an intersection body just if its radial function is the
Radon transform of a nonnegative measure. For a polynomial, that measure has a polynomial density.
"""

import numpy as np

from .._common import checks
from .._common.arrays import Array, frozen
from .._common.progress import Progress
from .._search import Budget
from ..bodies import Polystar
from ..errors import InputError
from ..results import Verdict
from ..sphere import Expansion, expansion_of, inverse_radon, maximise_smooth


def _in_floats(density: Expansion, error: float, budget: Budget) -> tuple[Verdict, Array]:
    """The verdict for a density that is known to within `error`, and where it seems least."""
    best = maximise_smooth(
        lambda x: -density.values(x),
        density.dim,
        budget,
        bend=density.bend,
        error=density.rounding + error,
        cost=density.evaluator.cost,
        even=True,
        ceiling=error - density.value_range[0],
        scale=density.size,
        threshold=0.0,
    )
    if best.lower > 0:
        return Verdict("fails", "bounded", frozen(best.direction)), best.direction
    if best.upper <= 0:
        return Verdict("holds", "bounded"), best.direction
    return Verdict("undecided", "estimated"), best.direction


def is_intersection_body(
    star: Polystar, time_limit: float | None = 60, *, progress: Progress = None
) -> Verdict:
    """Whether a symmetric polyradial body is an intersection body, or a limit of such.

    It is just if `star.polynomial.inverse_radon()` is nonnegative. If that fails, `witness` is a
    direction in which it is negative. The verdict is bounded, or undecided if the least value is
    too near 0. For rational coefficients a failure is proved, and so is a success if the polynomial
    is quadratic or has one variable. A body that is not symmetric is refused.

    >>> import polystar as ps, sympy
    >>> x = sympy.symbols("x1:5")
    >>> for dim in 3, 4:
    ...     p = ps.SpherePolynomial.from_sympy(1 + x[0] ** 2, x[:dim])
    ...     print(is_intersection_body(ps.Polystar(p)).status)
    holds
    fails
    """
    if not isinstance(star, Polystar) or star.function != "radial":
        raise InputError(
            f"star is {checks.brief(star)}; it must be a Polystar whose polynomial is the radial "
            "function. `approximate` makes one from any body"
        )
    p, budget = expansion_of(star.polynomial), Budget(None, time_limit, 20 if star.dim <= 4 else 10)
    (density, error), budget.tolerance = inverse_radon(p), 1e-12
    verdict = Verdict("undecided", "estimated")
    with budget.running("intersection body", progress):
        if p.terms is None:
            return _in_floats(density, error, budget)[0]
        from .. import exact

        exact_density = exact.inverse_radon_terms(p.terms, p.dim)
        if exact.is_plainly_nonnegative(exact_density, p.dim):
            return Verdict("holds", "proved")
        verdict, least = _in_floats(density, error, budget)
        if (point := exact.negative_direction(exact_density, p.dim, least)) is not None:
            return Verdict("fails", "proved", frozen(np.array(point, dtype=float)))
    return verdict
