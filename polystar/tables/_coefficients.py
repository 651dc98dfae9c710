"""The table of a body's coefficients. Its command holds the body itself, exactly."""

from fractions import Fraction
from typing import Any

from .._common import checks
from .._common.notation import coordinate_names
from .._common.numerals import rounded
from .._definitions import Definition, to_text
from ..approximation import proved_coefficients
from ..errors import InputError
from ..results import Enclosure
from ..sphere import degrees
from ._grid import SPARE_DIGITS, Grid, checked_digits

OPTIONS = ("degree", "function", "filter", "exactness", "basis")

_SUMS = "Algorithm 2 on the product rule of that exactness"
_INTEGRALS = "Algorithm 2 with true integrals in place of a rule"
_BASES = {
    "harmonic": "coefficients of the real spherical harmonics of degree j, orthonormal for surface "
    "area, in the order of SpherePolynomial.coefficients",
    "monomial": "coefficients of the monomials with these exponents, of a polynomial that is meant "
    "on the unit sphere only, and that is harmonic in the coordinates after the first; those that "
    "are not listed are 0",
}
_ZEROS = (
    "a coefficient shown as 0 is enclosed absolutely: in size it is below 10^(-digits) times "
    "the largest one, and whether it is exactly 0 is not decided"
)


def _with_round_zeros(cells: tuple[Enclosure, ...], digits: int) -> list[Enclosure]:
    """Widen each absolute enclosure to a power of ten, so that a file does not depend on the radii
    that one version of Arb happens to give."""
    largest = max(max(-cell.lower, cell.upper) for cell in cells)
    room = Fraction(10) ** (rounded(largest, 3).adjusted() - digits - SPARE_DIGITS // 2)
    return [
        Enclosure(min(cell.lower, -room), max(cell.upper, room))
        if cell.lower < 0 < cell.upper
        else cell
        for cell in cells
    ]


def coefficient_grid(body: Definition, given: dict[str, Any], digits: Any) -> Grid:
    if "degree" not in given:
        raise InputError("this table needs degree")
    if stray := [name for name in given if name not in OPTIONS]:
        raise InputError(
            f"the coefficients table takes body, {', '.join(OPTIONS)}, and not {stray[0]}"
        )
    function, exactness = given.get("function", "radial"), given.get("exactness")
    filter = checks.choice("filter", given.get("filter", "optimal"), ("optimal", "none"))
    basis = checks.choice("basis", given.get("basis", "harmonic"), tuple(_BASES))
    digits, text = checked_digits(30 if digits is None else digits), to_text(body)
    proved = proved_coefficients(
        body, given["degree"], function, filter, exactness, digits + SPARE_DIGITS, basis
    )
    command = (
        f"polystar table coefficients --body '{text}' --degree {proved.degree} "
        f"--function {function} --filter {filter} --exactness {proved.exactness or 'exact'} "
        f"--basis {basis} --digits {digits}"
    )
    if basis == "monomial":
        names, keys = coordinate_names(proved.dim), proved.powers
    else:
        names, keys = ["index", "j"], enumerate(degrees(proved.dim, proved.degree).tolist())
    rows = tuple(
        (*key, cell) for key, cell in zip(keys, _with_round_zeros(proved.enclosures, digits))
    )
    method = f"{_SUMS if proved.exactness else _INTEGRALS}, for the body's {function} function"
    meaning = f"{_BASES[basis]}; {method}; {_ZEROS}"
    return Grid("coefficients", command, digits, (*names, "coefficient"), rows, meaning, len(names))
