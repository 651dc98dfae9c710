"""Check a bound on a polytope's widths, exactly. Needs only Python 3.11: check_width.py FILE

The claim. K is the convex hull of "vertices" in R^n, for n = "dim". Its width in every direction is
at least "bound", and in "direction" at most "attained". Numbers are strings p/q, and places in a
list count from 0. "source" picks a remark from SOURCES, which is no part of what is proved.

The proof. Each pair [i, j] in "differences" stands for the point vertex i − vertex j of K − K.
"simplices" lists oriented simplices by the places of their corners among these points. We check
that their boundaries cancel and their determinants are positive. Then they miss the origin, and
their projection onto the unit sphere has a degree, which counts the simplices that almost any ray
meets. It is positive, so every ray meets one. We check that the plane of each simplex is at least
"bound" from the origin. So for every unit vector x, the convex set K − K holds a point t x with
t >= bound. That is the difference of two points of K, whose heights along x then differ by t.
"""

import hashlib
import json
import math
import re
import sys
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from itertools import chain, combinations
from operator import mul, sub
from typing import Any

__all__ = ["Invalid", "check"]

Vector = tuple[int, ...]
Afford = Callable[[int], object]  # may refuse a long computation; no proof depends on it

SOURCES = {
    "exact": "",
    "floats": " Floats in the input were taken as the rationals that they are.",
    "around": " Not checked: K was made to contain a polytope with irrational vertices.",
    "inside": " Not checked: K was made to lie in a polytope with irrational vertices.",
}
FIELDS = "format version dim source vertices differences simplices bound direction attained"


class Invalid(Exception):
    """The document does not prove its claim."""


def require(condition: object, complaint: str) -> None:
    if not condition:
        raise Invalid(complaint)


def number(text: Any) -> Fraction:
    sound = isinstance(text, str) and re.fullmatch("-?[0-9]{1,4000}(/[1-9][0-9]{0,3999})?", text)
    require(sound, "a number is not a string p/q, of at most 4,000 digits each")
    return Fraction(text)


def rows(value: Any, width: int, name: str) -> list[Any]:
    sound = isinstance(value, list) and all(isinstance(r, list) and len(r) == width for r in value)
    require(sound, f"{name} is not a list of rows with {width} entries")
    return value


def integer_rows(value: Any, dim: int, name: str, afford: Afford) -> tuple[list[Vector], int]:
    """Rational vectors, times their common denominator; and that denominator."""
    vectors, scale = [[number(x) for x in row] for row in rows(value, dim, name)], 1
    for denominator in {x.denominator for x in chain(*vectors)}:
        scale = math.lcm(scale, denominator)
        require(scale.bit_length() < 27_000, f"{name} has too many digits")
    afford(len(vectors) * dim * (1 + scale.bit_length() // 32))
    return [tuple(int(x * scale) for x in vector) for vector in vectors], scale


def dot(a: Sequence[int], b: Sequence[int]) -> int:
    return sum(map(mul, a, b))


def determinant(matrix: Sequence[Sequence[int]]) -> int:
    """By Bareiss's elimination, in which every division is exact."""
    rest, sign, previous = list(matrix), 1, 1
    while rest:
        if (place := next((i for i, row in enumerate(rest) if row[0]), None)) is None:
            return 0
        pivot, *top = rest.pop(place)
        rest = [
            [(pivot * x - row[0] * y) // previous for x, y in zip(row[1:], top)] for row in rest
        ]
        sign, previous = sign * (-1) ** place, pivot
    return sign * previous


def plane(corners: Sequence[Vector]) -> tuple[Vector, int]:
    """N and the determinant d, with ⟨N, x⟩ = d at each corner (Cramer's rule)."""
    columns = range(len(corners))
    normal = (determinant([(*a[:k], 1, *a[k + 1 :]) for a in corners]) for k in columns)
    return tuple(normal), determinant(corners)


def closed_surface(value: Any, count: int, dim: int) -> list[list[int]]:
    """Oriented simplices on so many points, whose boundaries cancel."""
    simplices, ridges = rows(value, dim, "simplices"), Counter[tuple[int, ...]]()
    for simplex in simplices:
        require(all(type(i) is int and 0 <= i < count for i in simplex), "a corner is no point")
        require(len(set(simplex)) == dim, "a simplex has a corner twice")
        swaps, ordered = sum(i > j for i, j in combinations(simplex, 2)), sorted(simplex)
        for k in range(dim):
            ridges[(*ordered[:k], *ordered[k + 1 :])] += (-1) ** (swaps + k)
    require(simplices and not any(ridges.values()), "the simplices do not form a closed surface")
    return simplices


def check(document: Any, afford: Afford = lambda products: None) -> str:
    """The statement that the document proves. Raises Invalid if it proves none."""
    sound = isinstance(document, dict) and {*document} == {*FIELDS.split()}
    require(sound, f"the fields must be: {FIELDS}")
    require(document["format"] == "polystar-width-certificate", "this is no certificate of widths")
    require(repr(document["version"]) == "1", "this checker reads only version 1 of the format")
    require(type(dim := document["dim"]) is int and 2 <= dim <= 100, "dim is not from 2 to 100")
    require(document["source"] in [*SOURCES], "the source is unknown")
    vertices, scale = integer_rows(document["vertices"], dim, "vertices", afford)
    pairs = rows(document["differences"], 2, "differences")
    sound = all(type(i) is int and 0 <= i < len(vertices) for i in chain(*pairs))
    require(sound, "a pair names no vertex")
    afford(len(pairs) * dim * (1 + max(map(int.bit_length, chain([0], *vertices))) // 32))
    points = [tuple(map(sub, vertices[i], vertices[j])) for i, j in pairs]
    simplices = closed_surface(document["simplices"], len(points), dim)
    bound, attained = number(document["bound"]), number(document["attained"])
    require(bound >= 0 and attained >= 0, "a width is negative")
    (direction,), _ = integer_rows([document["direction"]], dim, "direction", afford)
    above, below = (bound * scale).as_integer_ratio()
    words = 1 + dim * max(map(int.bit_length, chain(*vertices, direction, [above, below]))) // 1024
    afford((len(simplices) * (dim**4 + 100) + len(vertices)) * words**2)

    for simplex in simplices:
        normal, size = plane([points[i] for i in simplex])  # at the distance size/|normal|
        require(size > 0, "a simplex is flat, or turns towards the origin")
        far = (size * below) ** 2 >= above**2 * dot(normal, normal)
        require(far, "a simplex is too near the origin")
    heights, square = [dot(direction, x) for x in vertices], dot(direction, direction)
    require(square > 0, "the direction is zero")
    breadth = max(heights) - min(heights)
    require(breadth**2 <= (attained * scale) ** 2 * square, "the width in the direction is larger")
    return (
        f"Every width of K is at least {bound}, and that in the direction {listed([direction])} is "
        f"at most {attained}. K is the convex hull of {named(listed(vertices, scale))}."
        f"{SOURCES[document['source']]}"
    )


def named(text: str) -> str:
    """The text itself, or if it is long a digest that a paper can quote."""
    digest = hashlib.sha256(text.encode()).hexdigest()
    return text if len(text) <= 2000 else f"[a text with SHA-256 {digest}]"


def listed(vectors: Iterable[Sequence[int]], scale: int = 1) -> str:
    return ", ".join(f"({', '.join(str(Fraction(x, scale)) for x in v)})" for v in vectors)


def fields(items: list[tuple[str, Any]]) -> dict[str, Any]:
    require(len(dict(items)) == len(items), "a field occurs twice")
    return dict(items)


def main(arguments: list[str]) -> int:
    try:
        (path,) = arguments
        with open(path, "rb") as file:
            print("Proved:", check(json.load(file, object_pairs_hook=fields)))
    except Invalid as error:
        print("NOT proved:", error, file=sys.stderr)
        return 1
    except (OSError, ValueError, RecursionError) as error:
        print(f"usage: check_width.py FILE, a certificate in JSON ({error})", file=sys.stderr)
        return 2
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
