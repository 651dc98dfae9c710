"""Exact numbers and polytopes as JSON values, and readers that trust nothing in them.

A rational is a string, "p" or "p/q". A field Q(θ) is {"minimal_polynomial": […], "interval":
[lower, upper]}, with θ the only root in the interval. An irrational in it is the list of its
coefficients of 1, θ, θ², …; a polynomial's coefficients also go from the constant term up.

A polytope is {"vertices": rows} or {"inequalities": rows}, with a "field" if it needs one. Only
the shorter description is written. The reader computes the other, so they cannot disagree.
"""

from __future__ import annotations

import re
from typing import Any

import sympy
from flint import fmpq, fmpq_poly, fmpz

from ..._common.checks import brief
from ..._common.limits import Limit
from ...errors import InputError
from . import _input
from ._extension import check_degree
from ._field import Algebraic, Field, Number, coefficients_of, field_of, to_sympy
from ._hull import hull_of_inequalities, hull_of_points
from ._public import Polytope, unwrap, wrap
from ._roots import count_roots

_RATIONAL = re.compile(r"(-?[0-9]+)(?:/(0*[1-9][0-9]*))?")


def number_to_json(value: Any) -> Any:
    """A string for a rational; else {"field": …, "coefficients": […]}."""
    ((number,),), _ = _input.to_numbers([[_input.entry("the number", value)]])
    if isinstance(number, Algebraic):
        return {"field": _field_to_json(number.field), "coefficients": _element_to_json(number)}
    return str(number)


def number_from_json(data: Any) -> sympy.Expr:
    if not isinstance(data, dict):
        return to_sympy(_read_rational(data))
    _require_keys("an irrational number", data, {"field", "coefficients"})
    return to_sympy(_read_element(data["coefficients"], _read_field(data["field"])))


def polytope_to_json(polytope: Polytope) -> dict[str, Any]:
    geometry = unwrap(polytope)
    descriptions = {"vertices": geometry.vertices, "inequalities": geometry.facets}
    key, rows = min(descriptions.items(), key=lambda item: len(item[1]))
    data = {key: [[_element_to_json(x) for x in row] for row in rows]}
    field = field_of(rows)
    return {"field": _field_to_json(field), **data} if field else data


def polytope_from_json(data: Any) -> Polytope:
    by_inequalities = isinstance(data, dict) and "inequalities" in data
    key = "inequalities" if by_inequalities else "vertices"
    has_field = isinstance(data, dict) and "field" in data
    _require_keys("an exact polytope", data, {key, "field"} if has_field else {key})
    table = _read_list(key, data[key], least=1)
    width = len(_read_list(f"a row of {key}", table[0], least=2 + by_inequalities))
    Limit.DIM.check(width - by_inequalities, "the polytope")
    Limit.ENTRIES.check(len(table) * width, "the polytope", "Give fewer rows")
    field = _read_field(data["field"]) if has_field else None
    rows = [
        tuple(_read_element(x, field) for x in _read_list(f"a row of {key}", row, width, width))
        for row in table
    ]
    return wrap(hull_of_inequalities(rows) if by_inequalities else hull_of_points(rows))


def _element_to_json(number: Number) -> str | list[str]:
    return list(map(str, coefficients_of(number))) if isinstance(number, Algebraic) else str(number)


def _short_interval(field: Field) -> tuple[fmpq, fmpq]:
    """The field's interval, rounded outward as far as leaves just one root in it."""
    (lower, upper), scale = field.interval, 1
    while True:
        ends = fmpq((lower * scale).floor(), scale), fmpq((upper * scale).ceil(), scale)
        if count_roots(field.minimal, *ends) == 1:
            return ends
        scale = 10 * scale**2


def _field_to_json(field: Field) -> dict[str, Any]:
    return {
        "minimal_polynomial": list(map(str, field.minimal.numer().coeffs())),
        "interval": list(map(str, _short_interval(field))),
    }


def _require_keys(name: str, data: Any, keys: set[str]) -> None:
    if not isinstance(data, dict) or set(data) != keys:
        wanted = " and ".join(sorted(keys))
        raise InputError(f"{name} is {brief(data)}; it must be an object with just {wanted}")


def _read_list(name: str, data: Any, least: int, most: int | None = None) -> list[Any]:
    if not (isinstance(data, list) and least <= len(data) <= (most or len(data))):
        length = least if most == least else f"{least} to {most}" if most else f"{least} or more"
        raise InputError(f"{name} is {brief(data)}; it must be a list of length {length}")
    return data


def _read_rational(data: Any) -> fmpq:
    if isinstance(data, str):
        Limit.EXPONENT.check(len(data), "the text of a number", "Use shorter numbers")
        if match := _RATIONAL.fullmatch(data):
            return fmpq(fmpz(match[1]), fmpz(match[2] or "1"))
    raise InputError(f'a number is {brief(data)}; it must be a string such as "-2" or "10/3"')


def _read_element(data: Any, field: Field | None) -> Number:
    if field is None or not isinstance(data, list):
        return _read_rational(data)
    coefficients = _read_list("an element of the field", data, 1, field.degree)
    return field.element([_read_rational(c) for c in coefficients])


def _read_field(data: Any) -> Field:
    _require_keys("field", data, {"minimal_polynomial", "interval"})
    texts = _read_list("minimal_polynomial", data["minimal_polynomial"], least=3)
    check_degree(len(texts) - 1)
    ends = _read_list("interval", data["interval"], 2, 2)
    *coefficients, lower, upper = map(_read_rational, texts + ends)
    Limit.DIGITS.check(sum(map(len, texts + ends)), "the number field", "Use a simpler generator")
    polynomial = fmpq_poly(coefficients)
    if [factor.degree() for factor, _ in polynomial.factor()[1]] != [len(texts) - 1]:
        raise InputError(
            f"minimal_polynomial is {brief(texts)}; it must be irreducible, and not end with 0"
        )
    if not lower < upper or count_roots(polynomial, lower, upper) != 1:
        raise InputError(
            f"interval is {brief(ends)}; it must hold exactly one root of minimal_polynomial"
        )
    return Field(coefficients, (lower, upper))
