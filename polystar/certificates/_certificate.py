"""A certificate as a Python object. None exists that the checker has not accepted."""

import json
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from itertools import combinations
from pathlib import Path
from types import ModuleType
from typing import Any

from .._common import checks, files
from .._common.limits import Limit
from .._common.notation import coordinate_names
from .._common.numerals import downward, fraction_text, latex_number, upward
from ..errors import InputError, InvalidCertificate
from ..results import Rigor
from ..sphere import Terms
from . import check_polynomial, check_slice, check_width, checker

Squares = list[tuple[Fraction, Terms]]

# For each format: the kind of claim, and its checker.
FORMATS: dict[str, tuple[str, ModuleType]] = {
    "certificate": ("squares", checker),
    "slice-certificate": ("slice", check_slice),
    "width-certificate": ("width", check_width),
    "error-certificate": ("error", check_polynomial),
    "containment-certificate": ("containment", check_polynomial),
}
_SUBJECTS = {"slice": "every central slice", "width": "every width", "error": "|P - f|"}

_CONVENTIONS = (
    "+-(polynomial - bound) = sum of weight * square^2 + (1 - |x|^2) multiplier + sum over nodes "
    "(w, y) of w * (sum of a q(<x,y>)^2 over zonal_squares + (|x|^2 |y|^2 - <x,y>^2) * sum of "
    "b r(<x,y>)^2 over sine_squares); a term is [exponents, coefficient]; notes are not checked"
)


class _Absent(InputError, AttributeError):
    """This kind of certificate has no such part."""


def listed_terms(terms: Terms) -> list[Any]:
    return [[list(powers), fraction_text(c)] for powers, c in sorted(terms.items()) if c]


def _listed_squares(squares: Squares | None) -> list[Any]:
    return [[fraction_text(weight), listed_terms(terms)] for weight, terms in squares or []]


def _fraction(text: str) -> Fraction:
    above, _, below = text.partition("/")
    return Fraction(Decimal(above)) / Fraction(Decimal(below or 1))


def check_cost(products: int) -> None:
    Limit.EXACT_PRODUCTS.check(products, "the certificate", "Lower the degree or the exactness")


def _afford(products: int) -> None:
    Limit.EXACT_PRODUCTS.check(products, "the certificate", "Ask for a smaller proof")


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
    """A claim with an exact proof, which a stand-alone checker has accepted. By `kind`:

    - "squares": P >= bound on the sphere, or P <= bound if `relation` is "<=". The proof is an
      identity ±(P − bound) = Σ w s² + (1 − |x|²) h, with every w > 0.
    - "slice": every central slice of a polytope is at most `bound`.
    - "width": every width of a polytope is at least `bound`.
    - "error": |P − f| <= bound on the sphere, for a body's radial function or gauge f.
    - "containment": the polystar body of P lies inside a body, or around it.

    The constructor takes a saved certificate's parsed JSON, and checks it.
    """

    def __init__(self, document: dict[str, Any]) -> None:
        try:
            self._json = json.dumps(document)
        except (TypeError, ValueError, RecursionError) as error:
            raise InputError(f"a certificate must be given as parsed JSON: {error}") from None
        self._document = json.loads(self._json)
        self._format = kind if (kind := files.kind_of(self._document)) in FORMATS else "certificate"
        own_checker = FORMATS[self._format][1]
        if isinstance(names := self._document.get("variables"), list):
            Limit.DIM.check(len(names), "the certificate")
        try:
            self._claim = own_checker.check(
                self._document, check_cost if own_checker is checker else _afford
            )
        except own_checker.Invalid as error:
            raise InvalidCertificate(str(error)) from None
        except ValueError as error:
            if isinstance(error, InputError):
                raise
            raise InvalidCertificate(
                f"the certificate has a number too long to print: {error}"
            ) from None
        if own_checker is checker:
            _check_wording(self._document)

    def to_dict(self) -> dict[str, Any]:
        """A copy of what `save` writes."""
        return json.loads(self._json)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Certificate) and self._json == other._json

    def __hash__(self) -> int:
        return hash(self._json)

    def __repr__(self) -> str:
        if self.kind == "containment":
            return f"Certificate(P's body lies {self._document['claim']} K, proved)"
        if self.kind != "squares":
            return f"Certificate({_SUBJECTS[self.kind]} {self.relation} {bound_text(self)}, proved)"
        return f"Certificate(P {self.relation} {bound_text(self)} on S^{self.dim - 1}, proved)"

    def _repr_latex_(self) -> str:
        sign, bound = r"\ge" if self.relation == ">=" else r"\le", latex_number(bound_text(self))
        if self.kind == "containment":
            return rf"$\text{{the body of $P$ lies {self._document['claim']} $K$ (proved)}}$"
        if self.kind != "squares":
            subject = "|P - f|" if self.kind == "error" else rf"\text{{{_SUBJECTS[self.kind]}}}"
            return rf"${subject} {sign} {bound} \text{{ (proved)}}$"
        return rf"$P {sign} {bound} \text{{ on }} S^{{{self.dim - 1}}} \text{{ (proved)}}$"

    def _field(self, key: str, name: str) -> Any:
        if key not in self._document:
            raise _Absent(f"a certificate of the kind {self.kind!r} has no {name}")
        return self._document[key]

    @property
    def kind(self) -> str:
        """What is claimed: "squares", "slice", "width", "error" or "containment"."""
        return FORMATS[self._format][0]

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
        return self._document.get("dim") or len(self._document["variables"])

    @property
    def relation(self) -> str:
        """How the claim's subject stands to `bound`: ">=" or "<="."""
        if self.kind == "containment":
            is_below = (self._document["claim"] == "inside") == (
                self._document["function"] == "radial"
            )
            return "<=" if is_below else ">="
        if self.kind != "squares":
            return ">=" if self.kind == "width" else "<="
        return self._document["relation"]

    @property
    def bound(self) -> Fraction:
        """The bound that is proved. For containment it is 0, a bound on P − f."""
        if self.kind == "containment":
            return Fraction(0)
        return _fraction(self._document["claim" if self.kind == "error" else "bound"])

    @property
    def direction(self) -> tuple[Fraction, ...]:
        """For a slice or a width: the normal, or the direction, that comes near to the bound."""
        return tuple(
            map(
                _fraction,
                self._field("normal" if self.kind == "slice" else "direction", "direction"),
            )
        )

    @property
    def attained(self) -> Fraction:
        """The slice in `direction` is proved to be at least this, or the width at most this."""
        return _fraction(self._field("attained", "attained value"))

    def save_checker(self, folder: files.PathLike = ".") -> Path:
        """Write the stand-alone checker of this kind of certificate into a folder, and return its
        path. A referee runs it as `python CHECKER CERTIFICATE.json`. A different file of the same
        name is never replaced."""
        source = Path(str(FORMATS[self._format][1].__file__))
        target, text = files.as_path(folder) / source.name, source.read_bytes()
        if target.exists() and (not target.is_file() or target.read_bytes() != text):
            raise InputError(f"{target} exists and differs from the checker; move it away")
        with files.replacing(target) as stream:
            stream.write(text)
        return target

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

        return tuple(
            sympy.Symbol(name)
            for name in self._document.get("variables") or coordinate_names(self.dim)
        )

    def _expression(self, listed: list[Any], variables: Sequence[Any] | None = None) -> Any:
        from .._common.terms import to_expression

        terms = {tuple(powers): _fraction(c) for powers, c in listed}
        return to_expression(terms, variables or self.variables)

    @cached_property
    def polynomial(self) -> Any:
        """P, as a SymPy expression with rational coefficients."""
        return self._expression(self._field("polynomial", "polynomial"))

    @cached_property
    def multiplier(self) -> Any:
        """h, as a SymPy expression."""
        return self._expression(self._field("multiplier", "multiplier"))

    @cached_property
    def squares(self) -> tuple[tuple[Fraction, Any], ...]:
        """Every pair (w, s), with s a SymPy expression that may be unexpanded."""
        import sympy

        from .._common.flint import to_rational

        document, x = self._document, self.variables
        found = [(_fraction(w), self._expression(s)) for w, s in self._field("squares", "squares")]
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
        "polynomial": listed_terms(polynomial),
        "squares": _listed_squares(squares),
        "multiplier": listed_terms(multiplier or {}),
        "zonal_squares": _listed_squares(zonal_squares),
        "sine_squares": _listed_squares(sine_squares),
        "nodes": [[fraction_text(w), [*map(fraction_text, y)]] for w, y in nodes],
    }
    return Certificate(document)


def bound_text(certificate: Certificate) -> str:
    """Rounded so that it is still proved."""
    return (downward if certificate.relation == ">=" else upward)(certificate.bound, 12)
