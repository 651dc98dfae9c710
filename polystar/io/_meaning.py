"""What an exported polynomial says of itself: what it is, where it holds, and how well."""

import re
from dataclasses import dataclass
from fractions import Fraction

from .._common.numerals import latex_number, upward
from ..bodies import Polystar
from ..sphere import SpherePolynomial

FUNCTION_NAMES = {"radial": "radial function", "gauge": "gauge"}
_BODIES = {"radial": "|x| <= p(x/|x|)", "gauge": "|x| p(x/|x|) <= 1"}


@dataclass(frozen=True)
class Meaning:
    """`star` is None for a bare polynomial. What is written is within `rounding` of `p`."""

    p: SpherePolynomial
    star: Polystar | None
    rounding: float

    @property
    def error_bound(self) -> str | None:
        """Of the polynomial as it is written."""
        if self.star is None or self.star.error_bound is None:
            return None
        return upward(Fraction(self.star.error_bound) + Fraction(self.rounding), 17)

    def fields(self) -> dict[str, str]:
        """For programs."""
        fields = {"function": "none", "dim": str(self.p.dim), "degree": str(self.p.degree)}
        if star := self.star:
            fields |= {
                "function": star.function,
                "center": " ".join(map(repr, star.center.tolist())),
                "error_bound": self.error_bound or "none",
                "rigor": star.rigor,
            }
        return fields

    def sentences(self, *, inequality: bool = False) -> list[str]:
        """For people. Mathematics stands between dollar signs, for `as_plain` and `as_latex`."""
        star, space = self.star, f"$R^{self.p.dim}$"
        if star is None:
            lines = [
                f"The polynomial $p$ has degree {self.p.degree} on the unit sphere in {space}."
            ]
        else:
            name = FUNCTION_NAMES[star.function]
            lines = [
                f"The polynomial $p$, of degree {star.degree}, is the {name} of a body in {space}."
            ]
        if inequality:
            lines.append(f"This inequality holds just on that body, for $x$ in all of {space}.")
        else:
            lines.append("It is meant on the unit sphere only: elsewhere its values mean nothing.")
        if star and not inequality:
            lines.append(f"The body is the set where ${_BODIES[star.function]}$, not $p(x) <= 1$.")
        if star and star.center.any():
            center = "$, $".join(map(repr, star.center.tolist()))
            lines.append(f"The origin is the centre: the point (${center}$) of the input.")
        if self.error_bound:
            lines += [
                f"On the sphere $|p - f| <= {upward(Fraction(self.error_bound), 4)}$, for the "
                f"{name} $f$ that was approximated.",
                "That is bounded: it is a theorem's bound, evaluated in floating point.",
            ]
        elif star:
            lines.append("No bound is known on its distance from any other body.")
        if self.rounding:
            lines.append(
                f"Writing it out moved its values by at most ${upward(self.rounding, 2)}$."
            )
        return lines


def as_plain(sentence: str) -> str:
    return sentence.replace("$", "")


def as_latex(sentence: str) -> str:
    sentence = re.sub(r"R\^([0-9]+)", r"\\mathbf{R}^{\1}", sentence).replace("<=", r"\le")
    return re.sub(r"[0-9.]+e[+-]?[0-9]+", lambda number: latex_number(number[0]), sentence)


def note_lines(fields: dict[str, str], sentences: list[str]) -> list[str]:
    """What goes into a file's comments."""
    return [*(f"{key}: {value}" for key, value in fields.items()), *map(as_plain, sentences)]
