"""The coefficients of Algorithms 1 and 2, proved."""

from typing import Any

from .._common import checks
from .._definitions import Definition
from .._shapes import FUNCTIONS
from ..bodies import Body, definition_of
from ..errors import InputError
from ..results import Enclosure
from ._true_integrals import NEEDS_A_POLYTOPE, asks_for_true_integrals


def _exact_filter(filter: Any, dim: int, degree: int) -> Any:
    """A filter's name, or its multipliers up to `degree`, as `approximate` takes them."""
    if isinstance(filter, str):
        return filter
    from .._definitions import exact_array
    from .._definitions.evaluation import ball_number
    from ..exact import zonal_multipliers

    polynomial = hasattr(filter, "free_symbols") and not hasattr(filter, "shape")
    given = zonal_multipliers(filter, dim) if polynomial else getattr(filter, "multipliers", filter)
    multipliers = exact_array("a multiplier of the filter", given)
    if multipliers.ndim != 1 or not len(multipliers) or not multipliers[0] > 0:
        raise InputError(
            f"filter is {checks.brief(filter)}; its mass, the multiplier m_0, must be positive"
        )
    return [ball_number(m / multipliers[0] if polynomial else m) for m in multipliers[: degree + 1]]


def proved_coefficients(
    definition: Definition,
    degree: int,
    function: str,
    filter: Any,
    exactness: Any,
    digits: int,
    basis: str,
) -> Any:
    """A `precise.ProvedCoefficients`."""
    from .. import exact, precise
    from .._definitions.evaluation import ball_number, gauge_of, is_even, polytope_of

    function, degree = (
        checks.choice("function", function, FUNCTIONS),
        checks.integer("degree", degree),
    )
    gauge = gauge_of(definition)
    options: dict[str, Any] = {"digits": digits, "basis": basis}
    options["filter"] = _exact_filter(filter, gauge.dim, degree)
    if not asks_for_true_integrals(exactness):
        values = gauge.radii if function == "radial" else gauge.at
        return precise.rule_coefficients(
            values, gauge.dim, degree, even=gauge.even, exactness=exactness, **options
        )
    if gauge.dim > 3 or not (polytope := polytope_of(definition)):
        raise InputError(NEEDS_A_POLYTOPE)
    vertices = [[*map(ball_number, vertex)] for vertex in polytope.vertices]
    options |= {"function": function, "even": is_even(polytope)}
    return precise.polytope_coefficients(vertices, exact.incidences(polytope), degree, **options)


def coefficients(
    body: Body,
    degree: int,
    function: str = "radial",
    filter: Any = "optimal",
    exactness: int | str | None = None,
    digits: int = 30,
) -> tuple[Enclosure, ...]:
    """Enclosures of the coefficients that `approximate` gives: m_j Σ W_i f(y_i) Y(y_i).

    They are in the order of `SpherePolynomial.coefficients`, and are proved in ball arithmetic from
    the nodes on. With `filter="none"` they are Algorithm 1's. With `exactness="exact"`, for a
    polytope in dim 2 or 3, the sum is replaced by the true integral of f Y.

    The body must be made from exact input, and cannot be a black box. Each enclosure has `digits`
    significant digits, unless it contains 0. Such a coefficient is enclosed absolutely, to within
    10^(−digits − 20) times the first one, and whether it is exactly 0 is not decided.

    >>> import polystar as ps
    >>> c = coefficients(ps.gallery.cube(3), 4, filter="none", exactness="exact", digits=12)
    >>> round(float(c[16]), 12), 0 in c[4]
    (-0.381384032663, True)
    """
    options = function, filter, exactness, digits, "harmonic"
    return proved_coefficients(definition_of(body), degree, *options).enclosures
