"""Compare a polynomial with a body, exactly. Needs only Python 3.11: check_polynomial.py FILE

The claim. P is "polynomial", on the unit sphere of R^n, for n = "dim". It is a list of terms
[exponents, coefficient]. Numbers are strings p/q, and places in a list count from 0. f is the
"function" of a body K: its "radial" function, or the reciprocal, its "gauge". An error certificate
says that |P − f| <= "claim". A containment certificate says that the body whose function is P lies
"inside" K or "around" it, as "claim" says. "source" picks a remark from SOURCES, which is no part
of what is proved.

So each claim compares f(u) with t = P(u) + shift, for one or two shifts and all unit vectors u. We
show that P > 0. If t <= 0, the shift is negative, and the claim t <= f(u) holds anyway. Otherwise
let (z, w) be (t u, 1) if f is radial, and else (u, t). The claim is that z/w is in K, or that it is
not. That follows if a form G(z, w), given by step 1 or 2, is positive there, or negative.

1. If "body" is "polytope" or "mesh", then "simplices" lists oriented simplices on "vertices". We
   check that their boundaries cancel. We drop those of area 0, whose faces cancel geometrically,
   and check that all others have a positive determinant. Then they miss the origin, and their
   projection onto the unit sphere has a degree, which counts the simplices that almost any ray
   meets. We check that it is 1, so they bound a starshaped K. On the cone over a simplex in the
   plane ⟨H, x⟩ = 1, G = w − ⟨H, z⟩. For a polytope, we check that no vertex is above these planes.

2. If it is "inequality", K is the closure of {g > 0} for g = "inequality", and G is g made
   homogeneous. "star_trees" cut the orthants of w >= 0 into cones on which G > 0, or G <= 0, or
   ∂G/∂w >= 0, as the signs of the coefficients show in the basis of a cone's edges. If G(z, w) > 0,
   it stays so as w grows, since none of the three allows a first zero. Hence K is starshaped.
   The edges of those orthants have the lengths "star_axes", and 1 along w.

3. Cells. "trees" has a string for each simplex that is kept, or for each orthant, with + before −.
   It lists cells depth first: "." is a leaf, and "ij" cuts a cell at the middle of its corners i
   and j. The half in which the middle replaces corner i comes first. The leaves cover the sphere.

4. A leaf. Let its corners have the directions a_i, with |a_i − a_j| <= ℓ <= 1/4. Let |F''| <= B on
   great circles. Then on the leaf, F is within B s of the range of the F(a_i), for
   s = 0.27 ℓ² (n − 1)/n. For take x along a mean Σ λ_i a_i, at the angles θ_i from the a_i. Under
   the weights λ_i sin θ_i/θ_i, the linear terms of Taylor's formula from x to the a_i cancel. For
   the rest, θ_i/sin θ_i < 1.02 and Σ λ_i sin² θ_i <= Σ_(i<j) λ_i λ_j ℓ² <= ℓ² (n − 1)/(2 n).

5. Ranges. A polynomial F of degree D is trigonometric on great circles. So if S = max |F − c|, then
   |F'| <= D S and |F''| <= D² S (Bernstein). If |F(a_i) − c| + D² M s < M at all corners of all
   leaves, then S < M: for D² s < 1, and S <= |F(a_i) − c| + D² S s at a corner of the leaf where S
   is attained. "ranges" has such ends c ± M for P. For an inequality it has them for G too, at each
   shift, and they must show its sign. Over a simplex, B for G follows from P's range.

6. Rounding. Values are integers, in units of 2^−b. Each comparison allows for the error that
   `Form.error` bounds, so any b >= 64 is sound.
"""

import hashlib
import json
import math
import re
import sys
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from functools import cache, partial
from itertools import chain, combinations, product
from operator import add, mul, sub
from typing import Any

__all__ = ["Invalid", "check"]

Vector = tuple[int, ...]
Tests = list[tuple[Fraction, int]]  # the claim's shifts, with the signs that G must have
Afford = Callable[[int], object]  # may refuse a long computation; no proof depends on it

SOURCES = {
    "exact": "",
    "floats": " Floats in the input were taken as the rationals that they are.",
    "around": " Not checked: K was made to contain a polytope with irrational vertices.",
    "inside": " Not checked: K was made to lie in a polytope with irrational vertices.",
}
FIELDS = "format version dim source function claim polynomial ranges trees body"
BODIES = {
    "polytope": "vertices simplices",
    "mesh": "vertices simplices",
    "inequality": "inequality star_axes star_trees",
}
DEPTH = 64  # the most halvings of a corner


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


def check_one_layer(cones: list[list[Vector]]) -> None:
    """A point inside the first cone must be in no other. Cramer's rule gives its coordinates."""
    point = tuple(map(sum, zip(*cones[0])))
    for cone in cones[1:]:
        outside = (determinant([*cone[:k], point, *cone[k + 1 :]]) < 0 for k in range(len(cone)))
        require(any(outside), "the surface goes round the origin more than once")


def leaves(tree: Any, root: Sequence[Vector]) -> Iterator[list[Vector]]:
    """The simplices into which a tree cuts its root. Their corners are scaled by 2^DEPTH."""
    require(isinstance(tree, str) and re.fullmatch("[.0-9]+", tree), "a tree has a stray character")
    waiting, marks = [[tuple(x << DEPTH for x in corner) for corner in root]], iter(tree)
    for mark in marks:
        require(waiting, "a tree goes on after its last leaf")
        cell = waiting.pop()
        if mark == ".":
            yield cell
            continue
        ends = mark + next(marks, ".")
        require(ends.isdigit() and ends[0] < ends[1] < str(len(cell)), "a cut names no edge")
        total = [*map(add, cell[i := int(ends[0])], cell[j := int(ends[1])])]
        require(not any(x % 2 for x in total), "a tree is too deep")
        middle = tuple(x // 2 for x in total)
        waiting += [[*cell[:k], middle, *cell[k + 1 :]] for k in (j, i)]
    require(not waiting, "a tree is cut short")


class Form:
    """A polynomial, as {exponents: coefficient}, with integer coefficients over `scale`."""

    def __init__(self, terms: dict[Vector, int], scale: int) -> None:
        self.terms, self.scale, self.columns = terms, scale, list(zip(*terms))
        self.degree, self.size = max(1, *map(sum, terms)), sum(map(abs, terms.values()))

    def at(self, point: Sequence[int], bits: int) -> int:
        """The value, in units of 2^−bits. Each power is rounded, and then the sum."""
        products: Iterable[int] = self.terms.values()
        for x, exponents in zip(point, self.columns):
            powers = [power := 1 << bits]
            powers += [power := power * x >> bits for _ in range(self.degree)]
            products = map(mul, products, map(powers.__getitem__, exponents))
        return (sum(products) >> bits * (len(point) - 1)) // self.scale

    def error(self, reach: int, drift: int) -> int:
        """By how many units `at` errs, if each coordinate errs by `drift` units and, like the true
        one, is within ±`reach`. By induction x^e errs by e reach^(e−1) (drift + 1)."""
        return self.size * self.degree * reach ** (self.degree - 1) * (drift + 1) // self.scale + 2

    def cost(self, bits: int) -> int:
        """The work of `at`, for `afford`."""
        length = len(self.columns) * bits + max(self.size, self.scale).bit_length()
        return (len(self.terms) + 2 * self.degree + 8) * (1024 + length) ** 2 >> 21

    def written(self) -> str:
        parts = (
            [str(Fraction(c, self.scale)), *(f"x{i}^{e}" for i, e in enumerate(a, 1) if e)]
            for a, c in sorted(self.terms.items(), reverse=True)
        )
        return " + ".join(map("*".join, parts))


def form(value: Any, dim: int, name: str, afford: Afford) -> Form:
    exponents = rows([powers for powers, _ in rows(value, 2, name)], dim, name)
    sound = all(type(e) is int and 0 <= e < 1000 for e in chain(*exponents))
    require(value and sound, f"{name} has no terms, or a bad exponent")
    (coefficients,), scale = integer_rows([[c for _, c in value]], len(value), name, afford)
    terms = dict(zip(map(tuple, exponents), coefficients))
    require(len(terms) == len(value), f"{name} has a monomial twice")
    return Form(terms, scale)


def orthants(dim: int) -> list[list[Vector]]:
    axes = ([tuple(sign * (i == k) for i in range(dim)) for sign in (1, -1)] for k in range(dim))
    return [list(cone) for cone in product(*axes)]


def on_cone(terms: dict[Vector, int], cone: list[Vector]) -> Counter[Vector]:
    """The terms at Σ λ_i cone_i, as a polynomial in λ. The key (0, 0, 2) stands for λ_0 λ_0 λ_2."""
    total = Counter[Vector]()
    for powers, c in terms.items():
        part = Counter[Vector]({(): c})
        for axis in (axis for axis, e in enumerate(powers) for _ in range(e)):
            part, before = Counter(), part
            for (key, value), (i, edge) in product(before.items(), enumerate(cone)):
                part[tuple(sorted((*key, i)))] += value * edge[axis]
        total.update(part)
    return total


Piece = tuple[list[Vector], Form]  # a cone, and G on it


def inequality(document: dict[str, Any], dim: int, afford: Afford) -> tuple[list[Piece], str]:
    """Step 2. The answer also says what K is."""
    g, trees = form(document["inequality"], dim, "inequality", afford), document["star_trees"]
    require(g.terms.get((0,) * dim, 0) > 0, "the inequality does not hold at the origin")
    require(isinstance(trees, list) and len(trees) == 2**dim, "an orthant has no star tree")
    (axes,), unit = integer_rows([document["star_axes"]], dim, "star_axes", afford)
    require(min(axes := (*axes, unit)) > 0, "an axis is not positive")
    roots = [[tuple(map(mul, edge, axes)) for edge in cone] for cone in orthants(dim + 1)[::2]]
    words = 1 + (g.degree * (DEPTH + max(axes).bit_length()) + g.size.bit_length()) // 1024
    each = len(g.terms) * math.comb(g.degree + dim + 1, g.degree) * 8 * dim * words**2
    afford(str(trees).count(".") * each)
    terms = {(*a, g.degree - sum(a)): c for a, c in g.terms.items()}
    slope = {(*a[:-1], a[-1] - 1): c * a[-1] for a, c in terms.items() if a[-1]}
    for cone in chain(*map(leaves, trees, roots)):
        c = on_cone(terms, cone)
        positive = min(c.values()) >= 0 and all(c[(i,) * g.degree] for i in range(dim + 1))
        sound = positive or max(c.values()) <= 0 or min(on_cone(slope, cone).values()) >= 0
        require(sound, "the set is not shown to be starshaped")
    pieces = [(cone, Form(terms, g.scale)) for cone in orthants(dim)]
    return pieces, f"the closure of the set where {named(g.written())} > 0"


def surface(document: dict[str, Any], dim: int, afford: Afford) -> tuple[list[Piece], str]:
    """Step 1. The answer also says what K is."""
    vertices, scale = integer_rows(document["vertices"], dim, "vertices", afford)
    simplices = closed_surface(document["simplices"], len(vertices), dim)
    words = 1 + dim * max(map(int.bit_length, chain(*vertices, [scale]))) // 1024
    convex, axes = document["body"] == "polytope", orthants(dim + 1)[0]
    afford(len(simplices) * (dim**4 + 700 + len(vertices) * dim * convex) * words**2)
    pieces = []
    for cone in ([vertices[i] for i in simplex] for simplex in simplices):
        normal, size = plane(cone)
        if any(normal):  # or else the area is 0
            require(size > 0, "a simplex is edge-on, or turns towards the origin")
            top = max(dot(normal, x) for x in vertices) if convex else size
            require(top == size, "a simplex is not on the boundary")
            terms = dict(zip(axes, [*(-scale * c for c in normal), size]))
            pieces.append((cone, Form(terms, size)))
    require(pieces, "every simplex is flat")
    check_one_layer([cone for cone, _ in pieces])
    points = named(listed(vertices, scale))
    if convex:
        return pieces, f"the convex hull of {points}"
    faces = f"the simplices of positive area among {named(listed(simplices))}"
    return pieces, f"bounded by {faces}, on the points {points}, counted from 0"


def check_leaves(
    document: dict[str, Any], p: Form, pieces: list[Piece], tests: Tests, afford: Afford
) -> None:
    """Steps 3 to 6."""
    dim, trees, radial = document["dim"], document["trees"], document["function"] == "radial"
    require(isinstance(trees, list) and len(trees) == len(pieces), "a cone has no tree")
    ranges = [[*map(number, ends)] for ends in rows(document["ranges"], 2, "ranges")]
    curved, offset = document["body"] == "inequality", abs(tests[0][0])
    require(len(ranges) == 1 + curved * len(tests), "a range is missing, or spare")
    require(all(low < high for low, high in ranges), "a range is empty")
    require(ranges[0][0] >= 0, "the range of P is not positive")
    for (_, sign), ends in zip(tests, ranges[1:]):
        require(min(sign * end for end in ends) >= 0, "a range allows the wrong sign")

    # No coordinate of (z, w) exceeds `reach`. Those of u err by 2 units, t by 1 more than P does,
    # and so those of t u by `drift`. `error` then serves for P and for each G.
    reach = math.ceil(Fraction(p.size, p.scale) + offset) + 2
    drift = p.error(1, 2) + 2 * reach + 2
    afford((pieces[0][1].degree * reach.bit_length() // 64) ** 2)
    error = max(drift, *(g.error(reach, drift) for _, g in pieces))
    narrowest = min([Fraction(1), *(high - low for low, high in ranges)])
    one = 1 << (bits := 64 + math.ceil(error / narrowest).bit_length())
    corners = {x for cone, _ in pieces for x in cone}
    each = p.cost(bits) + len(tests) * max(g.cost(bits) for _, g in pieces) + 8 * dim**2
    words = 1 + max(map(int.bit_length, chain(*corners))) // 256
    afford((str(trees).count(".") + len(corners)) * (each + 20 * words**2))

    def limit(place: int, sign: int, end: Fraction | int, bend: Fraction) -> Vector:
        """Stands for sign (F − end) > B s, where F is P if place = 0, and else G at a shift."""
        return place, sign, math.ceil(sign * end * one) + error, math.ceil(bend * one)

    limits, shifts = [], [math.floor(shift * one) for shift, _ in tests]
    for place, (low, high) in enumerate(ranges):
        degree = pieces[0][1].degree * (p.degree + radial) if place else p.degree
        bend = degree**2 * (high - low) / 2
        limits += [limit(place, 1, low, bend), limit(place, -1, high, bend)]

    def signs_over_simplex(g: Form) -> list[Vector]:
        """G is 1 − t ⟨H, u⟩ or t − ⟨H, u⟩, with |H| <= steep. The product rule bounds G''."""
        *normal, size = g.terms.values()
        steep = Fraction(math.isqrt(dot(normal, normal) << 64) + 1, size << 32)
        (low, high), d = ranges[0], p.degree
        if radial:
            bend = steep * ((d**2 + 2 * d) * (high - low) / 2 + high + offset)
        else:
            bend = d**2 * (high - low) / 2 + steep
        return [limit(place, sign, 0, bend) for place, (_, sign) in enumerate(tests, 1)]

    @cache
    def direction(corner: Vector) -> tuple[list[int], int]:
        """u, and P(u)."""
        length = math.isqrt(dot(corner, corner) << 2 * bits) + 1
        return (u := [(c << 2 * bits) // length for c in corner]), p.at(u, bits)

    def measured(g: Form, limits: list[Vector], corner: Vector) -> tuple[list[int], int]:
        """The corner's direction; and the greatest s that it allows, in units squared."""
        u, *values = direction(corner)
        for t in (values[0] + shift for shift in shifts):
            values.append(g.at([*(t * c >> bits for c in u), one] if radial else [*u, t], bits))
        return u, min(((sign * values[k] - end) << 2 * bits) // b for k, sign, end, b in limits)

    for tree, (cone, g) in zip(trees, pieces):
        at = cache(partial(measured, g, limits if curved else limits + signs_over_simplex(g)))
        for cell in leaves(tree, cone):
            units, allowed = zip(*map(at, cell))
            square = max(dot(d := [*map(sub, a, b)], d) for a, b in combinations(units, 2))
            square += 8 * one  # ℓ², as a chord of at most 1/4 errs by less than 12 units
            require(16 * square <= one * one, "a leaf is too large")
            s = 27 * square * (dim - 1) // (100 * dim) + 1
            require(s < min(allowed), "a leaf leaves a range, or does not show the claim")


def check(document: Any, afford: Afford = lambda products: None) -> str:
    """The statement that the document proves. Raises Invalid if it proves none."""
    require(isinstance(document, dict) and document.get("body") in [*BODIES], "the body is unknown")
    names = f"{FIELDS} {BODIES[document['body']]}"
    require({*document} == {*names.split()}, f"the fields must be: {names}")
    require(repr(document["version"]) == "1", "this checker reads only version 1 of the format")
    require(type(dim := document["dim"]) is int and 2 <= dim <= 8, "dim is not from 2 to 8")
    require(document["source"] in [*SOURCES], "the source is unknown")
    require((function := document["function"]) in ["radial", "gauge"], "the function is unknown")
    claim, sphere = document["claim"], f"the unit sphere of R^{dim}"
    if document["format"] == "polystar-error-certificate":
        require((bound := number(claim)) >= 0, "the bound is negative")
        inward = -bound if function == "radial" else bound
        tests = [(inward, 1), (-inward, -1)]
        text = f"|P - f| <= {bound} on {sphere}, for K's {function} function f."
    else:
        require(document["format"] == "polystar-containment-certificate", "the format is another")
        require(claim in ["inside", "around"], "the claim is neither inside nor around")
        tests = [(Fraction(0), 1 if claim == "inside" else -1)]
        text = f"The body whose {function} function is P on {sphere} lies {claim} K."
    p = form(document["polynomial"], dim, "polynomial", afford)
    pieces, body = (inequality if "inequality" in document else surface)(document, dim, afford)
    check_leaves(document, p, pieces, tests, afford)
    return f"{text} P is {named(p.written())}. K is {body}.{SOURCES[document['source']]}"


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
        print(f"usage: check_polynomial.py FILE, a certificate in JSON ({error})", file=sys.stderr)
        return 2
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
