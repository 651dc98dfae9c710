"""The body of a positive polynomial on the sphere, as an inequality on the whole space."""

from typing import Any

from ._expansion import Expansion
from ._rational import to_sympy
from ._written import written_forms


def inequality_of(p: Expansion, function: str, variables: Any) -> Any:
    """Both sides vanish at the origin, or else hold there, so the origin needs no exception."""
    import sympy

    from .._common.terms import checked_variables, default_variables

    dim = p.dim
    symbols = checked_variables(default_variables(dim) if variables is None else variables, dim)
    degree, *forms, digits = written_forms(p)
    even, odd = (to_sympy(form, digits, dim, symbols) for form in forms)
    radius = sympy.sqrt(sum(x**2 for x in symbols))
    scaled = even + radius * odd  # p(x/r) r^degree
    if function == "radial":
        return sympy.Le(radius ** (degree + 1), scaled, evaluate=False)
    if degree == 0:
        return sympy.Le(scaled * radius, 1, evaluate=False)
    return sympy.Le(scaled, radius ** (degree - 1), evaluate=False)
