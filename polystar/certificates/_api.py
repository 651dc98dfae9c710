"""The ways to get a certificate. SymPy and FLINT are imported only when one is sought."""

import math
from collections.abc import Sequence
from concurrent.futures import Executor
from fractions import Fraction
from typing import Any

import numpy as np

from .._common import checks
from .._common.files import PathLike
from .._common.limits import Limit
from .._common.notation import coordinate_names
from .._common.progress import Progress
from .._common.recurrence import sphere_area
from .._shapes import FUNCTIONS, known
from ..approximation import Dispatch, Samples, checked_source, plan, taken
from ..bodies import Body, Polystar
from ..errors import InputError
from ..sphere import Rule, Terms, expansion_of, to_terms
from ._certificate import Certificate, assemble, check_cost


def sos_certificate(
    body: Body | Samples,
    degree: int | None = None,
    *,
    function: str = "radial",
    filter: Any = "optimal",
    exactness: int | None = None,
    rule: Rule | None = None,
    executor: Executor | None = None,
    checkpoint: PathLike | None = None,
    progress: Progress = None,
) -> Certificate:
    """An exact rational sum of squares within `distance` of what `approximate` gives.

    The options are those of `approximate`. The filter must be nonnegative on [−1, 1], and the
    rule's weights too. The squares are q(⟨x, y_i⟩)², with u = c q², or come from
    u = s_0 + (1 − t²) s_1 for the user's own filter.

    >>> import polystar as ps
    >>> c = sos_certificate(ps.gallery.triangle(), degree=4)
    >>> c, len(c.squares), c.distance < 1e-12
    (Certificate(P >= 0 on S^1, proved), 10, True)
    """
    from . import _filters, _zonal

    source, function = checked_source(body), checks.choice("function", function, FUNCTIONS)
    mollifier = plan(source, degree, None, filter, exactness, rule, lambda r: r.constant(function))
    dim, degree, cubature = source.dim, mollifier.degree, mollifier.rule
    Limit.EXACT_DEGREE.check(degree, "the certificate")
    check_cost(len(cubature) * math.comb(degree + degree % 2 + dim, dim))
    if cubature.weights.min() < 0:
        raise InputError("the rule has a negative weight; a sum of squares needs a positive rule")
    sine: _filters.Squares = []
    if mollifier.multipliers is None:
        zonal = _filters.optimal_squares(dim, degree)
    else:
        own = [1] * (degree + 1) if isinstance(filter, str) else filter
        zonal, sine = _filters.own_squares(own, dim, degree)
    samples = taken(source, function, cubature, Dispatch(executor, checkpoint, progress))
    result = mollifier.apply(samples, samples.values_of(function), samples.value_range(function))
    nodes = _zonal.rational_nodes(
        cubature.weights * samples.values_of(function) / sphere_area(dim), cubature.nodes
    )
    terms = _zonal.expanded(nodes, zonal, sine, dim)
    distance = result.polynomial.distance_to(terms)
    notes = {
        "function": function,
        "distance": distance,
        "error_bound": known(result.error_bound + distance),
    }
    return assemble(
        coordinate_names(dim),
        terms,
        nodes=nodes,
        zonal_squares=zonal,
        sine_squares=sine,
        notes=notes,
    )


def _certified(
    terms: Terms,
    names: Sequence[str],
    sign: int,
    level: int | None,
    bound: Any,
    notes: dict[str, Any] | None = None,
) -> Certificate:
    from ._rounding import lower_bound

    Limit.DIM.check(len(names), "the polynomial")
    degree = max(map(sum, terms), default=0)
    if level is not None:
        level = checks.integer(
            f"for a polynomial of degree {degree}, level", level, (degree + 1) // 2
        )
        Limit.EXACT_DEGREE.check(2 * level, "the certificate")
    wanted = None if bound is None else sign * checks.rational("bound", bound)
    signed = {powers: sign * c for powers, c in terms.items()}
    proved, squares, multiplier = lower_bound(signed, len(names), level, wanted, sign)
    relation = ">=" if sign > 0 else "<="
    return assemble(
        names, terms, relation, sign * proved, squares=squares, multiplier=multiplier, notes=notes
    )


def _exact_input(expr: Any, variables: Any) -> tuple[Terms, list[str]]:
    from .._common.terms import checked_variables, polynomial_in

    def exact(c: Any) -> Fraction:
        short_float = c.is_Float and Fraction(str(c)) == Fraction(repr(float(c)))
        return checks.rational("a coefficient", float(c) if short_float else c)

    symbols = checked_variables(variables)
    terms = {powers: exact(c) for powers, c in polynomial_in(expr, symbols, exact).terms() if c}
    return terms, [symbol.name for symbol in symbols]


def certify_minimum(
    expr: Any, variables: Any, level: int | None = None, bound: Any = None
) -> Certificate:
    """Prove a lower bound on a rational polynomial over the unit sphere. Needs the [sdp] extra.

    `level` is the degree of the polynomials that are squared, by default half that of `expr`.
    With no `bound`, the result's is just below the best at that level. With one, it is proved, if
    need be at a few higher levels, or `CertificateNotFound` is raised, which disproves nothing.

    >>> import sympy
    >>> x, y, z = sympy.symbols("x y z")
    >>> certify_minimum(x**4 + y**4 + z**4, (x, y, z), bound=Fraction(1, 3)).claim
    'P >= 1/3 wherever x^2 + y^2 + z^2 = 1, for P = x^4 + y^4 + z^4'
    """
    return _certified(*_exact_input(expr, variables), 1, level, bound)


def certify_maximum(
    expr: Any, variables: Any, level: int | None = None, bound: Any = None
) -> Certificate:
    """Prove an upper bound. The arguments are those of `certify_minimum`."""
    return _certified(*_exact_input(expr, variables), -1, level, bound)


def certify_polar_diameter(
    star: Polystar, level: int | None = None, bound: Any = None
) -> Certificate:
    """Prove that p(x) + p(−x) <= bound for a polygauge body. Needs the [sdp] extra.

    That bounds the greatest width of the polar body, sharply if the body is convex. A float p is
    first rounded to a rational one; then add the result's `distance` to its bound.

    >>> import polystar as ps
    >>> star = ps.approximate(ps.gallery.ball(3), 2, function="gauge")
    >>> round(float(certify_polar_diameter(star).bound), 6)
    2.0
    """
    if checks.instance("star", star, Polystar).function != "gauge":
        raise InputError(
            'star is polyradial; this needs a polygauge body, as function="gauge" gives'
        )
    p, notes = star.polynomial, None
    if (exact := expansion_of(p).terms) is not None:
        terms = {powers: 2 * c for powers, c in exact.items() if sum(powers) % 2 == 0}
    else:
        widths = p.convolve(2.0 * (np.arange(p.degree // 2 * 2 + 1) % 2 == 0))
        # Rounding noise would hide the symmetries that make the problem small.
        kept = widths.coefficients * (abs(widths.coefficients) > 1e-13 * widths.coefficients[0])
        terms = to_terms(kept, p.dim, widths.degree)
        notes = {"distance": expansion_of(widths).distance_to(terms)}
    return _certified(terms, coordinate_names(p.dim), -1, level, bound, notes)
