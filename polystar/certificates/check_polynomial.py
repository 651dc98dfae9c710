"""Check how a polynomial stands to a body, exactly. Needs only Python 3.11: check_polynomial.py
FILE

The claim. P is "polynomial", on the unit sphere of R^n, for n = "dim". It is a list of terms
[exponents, coefficient], and numbers are strings p/q. f is the "function" of a body K: its "radial"
function ρ, or its "gauge" 1/ρ. For an error certificate, |P − f| <= "claim". For a containment
certificate, the body whose function is P lies "inside" K or "around" it, as "claim" says. "source"
picks one of the remarks in SOURCES.

So each claim says, for every unit vector u and some t = P(u) + shift, that a point is in K, or is
not in its interior. In homogeneous coordinates (z, w) that point is (t u, 1) if f is radial, and
else (u, t). We show that a form G(z, w) is positive there, or negative, and that P > 0. If t <= 0,
which only a negative shift allows, then t <= f holds anyway.

1. If "body" is "polytope" or "mesh", then "simplices" lists oriented simplices on "vertices". If
their
   boundaries cancel and no determinant is negative, the cones over them cover almost every
   direction equally often; we check that it is once. They bound K. On the cone over a simplex that
   lies in the plane ⟨H, x⟩ = 1, G = w − ⟨H, z⟩. For a polytope all the vertices are below those
   planes.

2. If it is "inequality", K is the closure of {g > 0} for g = "inequality", and G is g made
   homogeneous. "star_trees" cover w >= 0 by cones on which G > 0, or G <= 0, or ∂G/∂w >= 0: we
   write z and w in a cone's edges, and look at the coefficients' signs. So if G > 0 at (z, w), it
   stays so as w grows, since none of the three allows a first zero. Hence K is starshaped.

3. Cells. "trees" has a string for each simplex with a positive determinant, or for each orthant,
with
   + before −. It lists cells depth first: "." is a leaf, and "ij" cuts a cell at the middle of its
   corners i and j. The half in which the middle replaces corner i comes first.

4. A leaf. Let F have second derivatives of at most B along great circles, and first ones too. Let a
   cone have unit edges a_i, with chords of at most ℓ <= 1/4, and hold the direction x of Σ λ_i a_i,
   at angles θ_i from them. Under weights λ_i sin θ_i/θ_i, the linear terms of Taylor's formula from
   x to the a_i cancel. With Σ λ_i = 1, Σ λ_i sin² θ_i <= Σ_(i<j) λ_i λ_j ℓ² <= ℓ² (n − 1)/(2 n),
   and θ_i/sin θ_i < 1.02. So F(x) is within B s of the range of the F(a_i), for s = 0.27 ℓ² (n −
   1)/n. We take rational unit vectors within 2^−32 of the a_i, and add 2^−30 to s for that.

5. Ranges. A polynomial F of degree D is trigonometric on great circles. So if |F − c| <= S, then
   B = D² S will do (Bernstein). If |F(a_i) − c| + D² M s < M on every leaf, then S < M: for
   D² s < 1, and S <= |F(a_i) − c| + D² S s on the leaf where S is attained. "ranges" has such ends
   c ± M for P, and for an inequality for G at each of the claim's points. Over a simplex, B follows
   from P's range by the product rule.
"""

import hashlib
import json
import math
import re
import sys
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from functools import cache
from itertools import accumulate, chain, combinations, product
from operator import add, getitem, mul, sub
from typing import Any, NamedTuple

__all__ = ["Invalid", "check"]

Vector = tuple[int, ...]
Afford = Callable[[int], object]  # is told the number of products before each long computation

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
    "inequality": "inequality star_trees",
}
DEPTH = 64  # the most halvings of a corner
ONE = 2**256  # values are rounded down to multiples of 1/ONE, and each slack allows for that


class Invalid(Exception):
    """The document does not prove its claim."""


def require(condition: object, complaint: str) -> None:
    if not condition:
        raise Invalid(complaint)


def number(text: Any) -> Fraction:
    match = isinstance(text, str) and re.fullmatch(
        "(-?[0-9]{1,4000})(?:/([1-9][0-9]{0,3999}))?", text
    )
    require(match, "a number is not a string p/q, of at most 4,000 digits each")
    return Fraction(text)


def rows(value: Any, width: int, name: str) -> list[Any]:
    sound = isinstance(value, list) and all(isinstance(r, list) and len(r) == width for r in value)
    require(sound, f"{name} is not a list of rows with {width} entries")
    return value


def integer_rows(value: Any, dim: int, name: str) -> tuple[list[Vector], int]:
    """Rational vectors, times their common denominator; and that denominator."""
    vectors = [[number(x) for x in row] for row in rows(value, dim, name)]
    scale = 1
    for x in chain(*vectors):
        require((scale := math.lcm(scale, x.denominator)) < 10**8000, f"{name} has too many digits")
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


class Form(NamedTuple):
    """A polynomial that a last variable makes homogeneous. Its coefficients are over `scale`."""

    terms: dict[Vector, int]
    scale: int
    degree: int

    @property
    def bits(self) -> int:
        return max(c.bit_length() for c in [*self.terms.values(), self.scale])

    def at(self, point: Sequence[int]) -> int:
        tables = [[*accumulate([x] * self.degree, mul, initial=1)] for x in point]
        return sum(math.prod(map(getitem, tables, a), start=c) for a, c in self.terms.items())

    def signs_on(self, cone: list[Vector]) -> set[bool]:
        """Whether each nonzero coefficient is positive, at Σ λ_i cone_i as a polynomial in λ."""
        total = Counter[Vector]()
        for powers, c in self.terms.items():
            part = Counter({(0,) * len(cone): c})
            for axis in (axis for axis, e in enumerate(powers) for _ in range(e)):
                part, before = Counter(), part
                for (key, value), (i, edge) in product(before.items(), enumerate(cone)):
                    part[(*key[:i], key[i] + 1, *key[i + 1 :])] += value * edge[axis]
            total.update(part)
        return {c > 0 for c in total.values() if c}

    def written(self) -> str:
        parts = (
            [str(Fraction(c, self.scale)), *(f"x{i}^{e}" for i, e in enumerate(a[:-1], 1) if e)]
            for a, c in sorted(self.terms.items(), reverse=True)
        )
        return " + ".join(map("*".join, parts))


def form(value: Any, dim: int, name: str) -> Form:
    exponents = rows([powers for powers, _ in rows(value, 2, name)], dim, name)
    sound = all(type(e) is int and 0 <= e < 1000 for e in chain(*exponents))
    require(value and sound, f"{name} has no terms, or a bad exponent")
    (coefficients,), scale = integer_rows([[c for _, c in value]], len(value), name)
    degree = max(1, *map(sum, exponents))
    terms = {(*powers, degree - sum(powers)): c for powers, c in zip(exponents, coefficients)}
    require(len(terms) == len(value), f"{name} has a monomial twice")
    return Form(terms, scale, degree)


def orthants(dim: int) -> list[list[Vector]]:
    axes = ([tuple(sign * (i == k) for i in range(dim)) for sign in (1, -1)] for k in range(dim))
    return [list(cone) for cone in product(*axes)]


def check_starshaped(g: Form, trees: Any, dim: int, afford: Afford) -> None:
    """Step 2. A form with no negative coefficient is positive on a cone if it is so at the
    edges."""
    require(g.at((0,) * dim + (1,)) > 0, "the inequality does not hold at the origin")
    require(isinstance(trees, list) and len(trees) == 2**dim, "an orthant has no star tree")
    each = len(g.terms) * math.comb(g.degree + dim + 1, g.degree) * 8 * dim
    afford(str(trees).count(".") * each * (1 + (g.degree * DEPTH + g.bits) // 1024) ** 2)
    rising = g._replace(
        terms={(*a[:-1], a[-1] - 1): c * a[-1] for a, c in g.terms.items() if a[-1]}
    )
    for cone in chain(*map(leaves, trees, orthants(dim + 1)[::2])):
        signs = g.signs_on(cone)
        positive = signs == {True} and min(map(g.at, cone)) > 0
        sound = positive or True not in signs or False not in rising.signs_on(cone)
        require(sound, "the set is not shown to be starshaped")


def on_sphere(x: Vector) -> Vector:
    """Numerators and the denominator of a unit vector near x, by stereographic projection."""
    pole, square = max(range(len(x)), key=lambda i: abs(x[i])), dot(x, x)
    y = [(c << 36) // (math.isqrt(square) + abs(x[pole])) * (i != pole) for i, c in enumerate(x)]
    u, below = [c << 37 for c in y], 4**36 + dot(y, y)
    u[pole] = (4**36 - dot(y, y)) * (1 if x[pole] > 0 else -1)
    near = dot(u, x) > 0 and dot(u, x) ** 2 << 65 >= (2**65 - 1) * square * below**2
    require(near and dot(u, u) == below**2, "no rational point was found near a corner")
    return (*u, below)


class Claim:
    """P, and the claim's points: `tests` has their shifts, and the signs that G must have."""

    def __init__(self, document: dict[str, Any]) -> None:
        claim, function, self.dim = (document[key] for key in ("claim", "function", "dim"))
        require(function in ["radial", "gauge"], "the function is unknown")
        self.p, self.radial = (
            form(document["polynomial"], self.dim, "polynomial"),
            function == "radial",
        )
        if document["format"] == "polystar-error-certificate":
            require((bound := number(claim)) >= 0, "the bound is negative")
            self.tests = [(-bound, 1), (bound, -1)] if self.radial else [(bound, 1), (-bound, -1)]
            self.text = f"|P - f| <= {bound} on the unit sphere, for K's {function} function f."
        else:
            require(
                document["format"] == "polystar-containment-certificate", "the format is another"
            )
            require(claim in ["inside", "around"], "the claim is neither inside nor around")
            self.tests = [(Fraction(0), 1 if claim == "inside" else -1)]
            self.text = f"The body whose {function} function is P on the sphere lies {claim} K."
        self.ranges = [
            [int(number(end) * ONE) for end in r] for r in rows(document["ranges"], 2, "ranges")
        ]
        require(self.ranges and self.ranges[0][0] >= 0, "the range of P is not positive")
        require(all(low < high for low, high in self.ranges), "a range is empty")
        self.trees = document["trees"]

    def leaves(
        self, roots: list[list[Vector]], g: Form | None, afford: Afford
    ) -> Iterator[tuple[int, int, Any]]:
        """Steps 4 and 5. For each leaf: its root's place; s, in units of 2^−80; and for each of the
        claim's points, that point at each corner."""
        p, forms = self.p, [g] * len(self.tests) if g else []
        degrees = [p.degree, *(g.degree * (p.degree + self.radial) for g in forms)]
        require(len(self.ranges) == len(degrees), "a range is missing, or spare")
        require(
            isinstance(self.trees, list) and len(self.trees) == len(roots), "a cone has no tree"
        )
        sizes = chain(*self.ranges, *chain(*roots), self.tests[0][0].as_integer_ratio())
        bits = 72 * p.degree + max(p.bits, g.bits if g else 0, *(x.bit_length() for x in sizes))
        words, terms = 1 + (g.degree if g else 1) * bits // 2048, len(g.terms) if g else 0
        afford(str(self.trees).count(".") * (len(p.terms) + 4 * terms + 50) * words**2)

        @cache
        def at(corner: Vector) -> tuple[Vector, list[int], list[Vector]]:
            *u, below = on_sphere(corner)
            top, bottom = p.at([*u, below]), p.scale * below**p.degree  # of P(u)
            values, points = [top * ONE // bottom], []
            for shift, _ in self.tests:
                t, unit = (
                    top * shift.denominator + bottom * shift.numerator,
                    bottom * shift.denominator,
                )
                z, w = (t, unit) if self.radial else (unit, t)
                point, divisor = [*(z * c for c in u), w * below], unit * below
                if g:
                    values.append(g.at(point) * ONE // (g.scale * divisor**g.degree))
                points.append(tuple(c * ONE // divisor for c in point))
            return tuple((c << 40) // below for c in u), values, points

        for place, (tree, root) in enumerate(zip(self.trees, roots)):
            for cell in leaves(tree, root):
                units, values, points = zip(*map(at, cell))
                square = max(dot(d := [*map(sub, a, b)], d) for a, b in combinations(units, 2))
                require(square < 2**80 // 17, "a leaf is too large")
                s = 27 * square * (self.dim - 1) // (100 * self.dim) + 2**50
                for found, (low, high), degree in zip(zip(*values), self.ranges, degrees):
                    slack = (degree**2 * (high - low) * s >> 81) + 2
                    require(
                        low + slack < min(found) and max(found) + slack < high, "a range is left"
                    )
                yield place, s, zip(*points)


def check_inequality(document: dict[str, Any], claim: Claim, afford: Afford) -> str:
    """Here the ranges of G are the claim. The answer says what K is."""
    g = form(document["inequality"], claim.dim, "inequality")
    check_starshaped(g, document["star_trees"], claim.dim, afford)
    for (_, sign), ends in zip(claim.tests, claim.ranges[1:]):
        require(min(sign * end for end in ends) >= 0, "a range allows the wrong sign")
    list(claim.leaves(orthants(claim.dim), g, afford))
    return f"the closure of the set where {named(g.written())} > 0"


def check_surface(document: dict[str, Any], claim: Claim, afford: Afford) -> str:
    """Step 1, and G on each leaf. Each G and B is taken times `size`, which is so large that
    rounding a root up to an integer loses little."""
    dim, degree, convex = claim.dim, claim.p.degree, document["body"] == "polytope"
    vertices, scale = integer_rows(document["vertices"], dim, "vertices")
    simplices = closed_surface(document["simplices"], len(vertices), dim)
    words = 1 + dim * max(x.bit_length() for x in chain(*vertices, [scale])) // 1024
    afford(len(simplices) * (dim**4 + len(vertices) * convex) * words**2)
    cones = [[vertices[i] for i in simplex] for simplex in simplices]
    require(min(map(determinant, cones)) >= 0, "a simplex turns towards the origin")
    require(cones := [cone for cone in cones if determinant(cone)], "every simplex is flat")
    check_one_layer(cones)
    planes, (least, most) = [plane(cone) for cone in cones], claim.ranges[0]
    for normal, size in planes if convex else ():
        require(max(dot(normal, x) for x in vertices) == size, "a simplex is not on the boundary")
    swing, greatest = (most - least + 1) // 2, most + math.ceil(abs(claim.tests[0][0]) * ONE)
    for place, s, points in claim.leaves(cones, None, afford):
        normal, size = tuple(x << 32 for x in planes[place][0]), planes[place][1] << 32
        steepness = scale * (math.isqrt(dot(normal, normal)) + 1)  # at least |H|
        if claim.radial:  # G = 1 − t ⟨H, u⟩, with |t| at most `greatest`
            bend = steepness * ((degree**2 + 2 * degree) * swing + greatest)
        else:  # G = t − ⟨H, u⟩
            bend = size * degree**2 * swing + steepness * ONE
        for corners, (_, sign) in zip(points, claim.tests):
            worst = min(sign * (size * w - scale * dot(normal, z)) for *z, w in corners)
            require(
                worst > (bend * s >> 80) + size + dim * steepness, "a leaf does not show the claim"
            )
    corners = named(listed(vertices, scale))
    if convex:
        return f"the convex hull of {corners}"
    return f"bounded by the simplices {named(listed(simplices))} on the points {corners}"


def check(document: Any, afford: Afford = lambda products: None) -> str:
    """The statement that the document proves. Raises Invalid if it proves none."""
    require(isinstance(document, dict) and document.get("body") in [*BODIES], "the body is unknown")
    names = f"{FIELDS} {BODIES[document['body']]}"
    require({*document} == {*names.split()}, f"the fields must be: {names}")
    require(document["version"] == 1, "this checker reads only version 1 of the format")
    require(type(dim := document["dim"]) is int and 2 <= dim <= 8, "dim is not from 2 to 8")
    require(document["source"] in [*SOURCES], "the source is unknown")
    claim = Claim(document)
    body = (check_inequality if "inequality" in document else check_surface)(
        document, claim, afford
    )
    return (
        f"{claim.text} P is {named(claim.p.written())}. K is {body}.{SOURCES[document['source']]}"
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
        print(f"usage: check_polynomial.py FILE, a certificate in JSON ({error})", file=sys.stderr)
        return 2
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
