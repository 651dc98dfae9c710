"""The body of a positive polynomial on the sphere, as an inequality on the whole space."""

import math
from typing import Any

from ._expansion import Expansion
from ._rational import Terms, to_sympy, written_terms


def _form(terms: Terms, dim: int, degree: int) -> Terms:
    """The terms with the parity of `degree`, each raised to it by a power of |x|²."""
    from .._common import flint

    square, total = flint.squared_norm(dim), flint.to_multivariate({}, dim)
    for part in range(degree % 2, degree + 1, 2):
        own = {powers: c for powers, c in terms.items() if sum(powers) == part}
        total = total * square + flint.to_multivariate(own, dim)
    return flint.to_terms(total)


def inequality_of(p: Expansion, function: str, variables: Any) -> Any:
    """Both sides vanish at the origin, or else hold there, so the origin needs no exception."""
    import sympy

    from .._common.terms import checked_variables, default_variables

    dim = p.dim
    symbols = checked_variables(default_variables(dim) if variables is None else variables, dim)
    terms, digits = written_terms(p.coefficients, dim, p.degree, p.terms)
    degree = max(map(sum, terms))
    degree += degree % 2
    if digits is not None:  # a power of |x|² multiplies the coefficients' sum by one of dim
        digits += math.ceil(degree / 2 * math.log10(dim))
    even, odd = (to_sympy(_form(terms, dim, k), digits, dim, symbols) for k in (degree, degree - 1))
    radius = sympy.sqrt(sum(x**2 for x in symbols))
    scaled = even + radius * odd  # p(x/r) r^degree
    if function == "radial":
        return sympy.Le(radius ** (degree + 1), scaled, evaluate=False)
    if degree == 0:
        return sympy.Le(scaled * radius, 1, evaluate=False)
    return sympy.Le(scaled, radius ** (degree - 1), evaluate=False)
