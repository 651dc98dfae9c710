"""A certificate as a Python object. None exists that the checker has not accepted."""

import json
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from itertools import combinations
from typing import Any

from .._common import checks, files
from .._common.limits import Limit
from .._common.notation import coordinate_names
from .._common.numerals import downward, fraction_text, latex_number, upward
from ..errors import InputError, InvalidCertificate
from ..results import Rigor
from ..sphere import Terms
from . import checker

Squares = list[tuple[Fraction, Terms]]

_CONVENTIONS = (
    "+-(polynomial - bound) = sum of weight * square^2 + (1 - |x|^2) multiplier + sum over nodes "
    "(w, y) of w * (sum of a q(<x,y>)^2 over zonal_squares + (|x|^2 |y|^2 - <x,y>^2) * sum of "
    "b r(<x,y>)^2 over sine_squares); a term is [exponents, coefficient]; notes are not checked"
)


def _listed(terms: Terms) -> list[Any]:
    return [[list(powers), fraction_text(c)] for powers, c in sorted(terms.items()) if c]


def _listed_squares(squares: Squares | None) -> list[Any]:
    return [[fraction_text(weight), _listed(terms)] for weight, terms in squares or []]


def _fraction(text: str) -> Fraction:
    above, _, below = text.partition("/")
    return Fraction(Decimal(above)) / Fraction(Decimal(below or 1))


def check_cost(products: int) -> None:
    Limit.EXACT_PRODUCTS.check(products, "the certificate", "Lower the degree or the exactness")


def _check_wording(document: dict[str, Any]) -> None:
    """Refuse words that a reader would take for part of what is proved."""
    if document.get("conventions", _CONVENTIONS) != _CONVENTIONS:
        raise InvalidCertificate(f"the certificate's conventions must be: {_CONVENTIONS}")
    notes = document.get("notes") or {}
    if not isinstance(notes, dict) or not all(
        value in ("radial", "gauge")
        if key == "function"
        else key in ("distance", "error_bound") and isinstance(value, int | float | None)
        for key, value in notes.items()
    ):
        raise InvalidCertificate(
            f"the notes are {checks.brief(notes)}; they may give only the function, and the "
            "numbers distance and error_bound"
        )


class Certificate:
    """An exact identity ±(P − bound) = Σ w s² + (1 − |x|²) h, with every w > 0.

    It proves that P >= bound on the sphere, or P <= bound if `relation` is "<=". The constructor
    takes a saved certificate's parsed JSON, and checks it.
    """

    def __init__(self, document: dict[str, Any]) -> None:
        try:
            self._json = json.dumps(document)
        except (TypeError, ValueError, RecursionError) as error:
            raise InputError(f"a certificate must be given as parsed JSON: {error}") from None
        self._document = json.loads(self._json)
        files.kind_of(self._document)
        if isinstance(names := self._document.get("variables"), list):
            Limit.DIM.check(len(names), "the certificate")
        try:
            self._claim = checker.check(self._document, check_cost)
        except checker.Invalid as error:
            raise InvalidCertificate(str(error)) from None
        _check_wording(self._document)

    def to_dict(self) -> dict[str, Any]:
        """A copy of what `save` writes."""
        return json.loads(self._json)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Certificate) and self._json == other._json

    def __hash__(self) -> int:
        return hash(self._json)

    def __repr__(self) -> str:
        return f"Certificate(P {self.relation} {bound_text(self)} on S^{self.dim - 1}, proved)"

    def _repr_latex_(self) -> str:
        sign, bound = r"\ge" if self.relation == ">=" else r"\le", latex_number(bound_text(self))
        return rf"$P {sign} {bound} \text{{ on }} S^{{{self.dim - 1}}} \text{{ (proved)}}$"

    @property
    def claim(self) -> str:
        """The statement that is proved."""
        return self._claim

    @property
    def rigor(self) -> Rigor:
        """Always "proved"."""
        return "proved"

    @property
    def dim(self) -> int:
        """The number of variables."""
        return len(self._document["variables"])

    @property
    def relation(self) -> str:
        """How P stands to `bound`: ">=" or "<="."""
        return self._document["relation"]

    @property
    def bound(self) -> Fraction:
        """The bound on P that is proved."""
        return _fraction(self._document["bound"])

    def _note(self, key: str) -> float | None:
        value = (self._document.get("notes") or {}).get(key)
        return None if value is None else checks.real(key, value, zero=True)

    @property
    def distance(self) -> float | None:
        """If P stands for a float polynomial: a bound on their difference. Bounded, not proved."""
        return self._note("distance")

    @property
    def error_bound(self) -> float | None:
        """If P approximates a body's function: a bound on their difference. Bounded, not proved."""
        return self._note("error_bound")

    @cached_property
    def variables(self) -> tuple[Any, ...]:
        """The SymPy symbols of the coordinates."""
        import sympy

        return tuple(sympy.Symbol(name) for name in self._document["variables"])

    def _expression(self, listed: list[Any], variables: Sequence[Any] | None = None) -> Any:
        from .._common.terms import to_expression

        terms = {tuple(powers): _fraction(c) for powers, c in listed}
        return to_expression(terms, variables or self.variables)

    @cached_property
    def polynomial(self) -> Any:
        """P, as a SymPy expression with rational coefficients."""
        return self._expression(self._document["polynomial"])

    @cached_property
    def multiplier(self) -> Any:
        """h, as a SymPy expression."""
        return self._expression(self._document["multiplier"])

    @cached_property
    def squares(self) -> tuple[tuple[Fraction, Any], ...]:
        """Every pair (w, s), with s a SymPy expression that may be unexpanded."""
        import sympy

        from .._common.flint import to_rational

        document, x = self._document, self.variables
        found = [(_fraction(w), self._expression(s)) for w, s in document["squares"]]
        for weight, node in document["nodes"]:
            y = [to_rational(_fraction(c)) for c in node]
            inner = [sympy.Add(*(c * v for c, v in zip(y, x)))]
            # Lagrange's identity writes |x|²|y|² − ⟨x, y⟩² as a sum of squares.
            minors = [x[i] * y[j] - x[j] * y[i] for i, j in combinations(range(self.dim), 2)]
            for key, factors in (("zonal_squares", [1]), ("sine_squares", minors)):
                for a, q in document[key]:
                    w, s = _fraction(weight) * _fraction(a), self._expression(q, inner)
                    found += [(w, s * factor) for factor in factors if factor != 0]
        return tuple(found)


def assemble(
    names: Sequence[str],
    polynomial: Terms,
    relation: str = ">=",
    bound: Fraction = Fraction(0),
    *,
    squares: Squares | None = None,
    multiplier: Terms | None = None,
    nodes: Sequence[tuple[Fraction, Sequence[Fraction]]] = (),
    zonal_squares: Squares | None = None,
    sine_squares: Squares | None = None,
    notes: dict[str, Any] | None = None,
) -> Certificate:
    plain = all(name.isidentifier() for name in names) and len({*names}) == len(names)
    document = {
        **files.header("certificate"),
        "conventions": _CONVENTIONS,
        "variables": list(names) if plain else coordinate_names(len(names)),
        "relation": relation,
        "bound": fraction_text(bound),
        "notes": notes or {},
        "polynomial": _listed(polynomial),
        "squares": _listed_squares(squares),
        "multiplier": _listed(multiplier or {}),
        "zonal_squares": _listed_squares(zonal_squares),
        "sine_squares": _listed_squares(sine_squares),
        "nodes": [[fraction_text(w), [*map(fraction_text, y)]] for w, y in nodes],
    }
    return Certificate(document)


def bound_text(certificate: Certificate) -> str:
    """Rounded so that it is still proved."""
    return (downward if certificate.relation == ">=" else upward)(certificate.bound, 12)
