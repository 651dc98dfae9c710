"""Check a bound on a polytope's slices, exactly. Needs only Python 3.11: check_slice.py FILE

The claim. K is the convex hull of "vertices" in R^n, for n = "dim". The slice of K by every
hyperplane through the origin has volume at most "bound", and that by "normal"⊥ has at least
"attained". Numbers are strings p/q, and places in a list count from 0. "source" picks a remark from
SOURCES, which is no part of what is proved.

1. The boundary. "simplices" lists oriented simplices by the places of their corners. We check that
   their boundaries cancel and their determinants are positive. Then they miss the origin, and their
   projection onto the unit sphere has a degree, which counts the simplices that almost any ray
   meets. We check that it is 1, and that each simplex lies in a plane ⟨H, x⟩ = 1 with K below it.
   So they tile the boundary of K, and the origin is inside.

2. Mirrors. The reflection along each of the k vectors α_i in "mirrors" permutes the vertices. So
   they generate a finite group that keeps the volumes of slices. "basis" has ⟨α_i, b_j⟩ > 0 for
   i = j, and 0 otherwise. Among the images of a normal, one with the greatest product with
   b_1 + ... + b_k has all ⟨α_i, ·⟩ >= 0, or a reflection would raise that product. So it is in a
   cone on b_1, ..., b_k, ±b_(k+1), ..., ±b_n. If k = 0, we keep only +b_1, as ±v give one slice.

3. Cells. "trees" has one string for each of those cones, with + before −. It lists cells depth
   first: "." is a leaf, and "ij" cuts a cell at the middle of its corners i and j. The half in
   which the middle replaces corner i comes first. So the leaves cover their cone.

4. The cone bound. Take vectors u and e with ⟨u, e⟩ = 1. For a normal v with ⟨v, e⟩ = 1, let G(v) be
   the volume of the slice by v⊥, over |v|. That is its measure when a parallelepiped in v⊥ is given
   the determinant of its edges and e, which the map y → y − ⟨v, y⟩ e from u⊥ to v⊥ keeps.
   Tile the boundary of the slice by u⊥ with simplices w_1, ..., w_(n−1), each in the plane of some
   H, and spanning the measure V with the origin. If y = Σ s_j w_j is mapped into K, then
   Σ s_j (1 − ⟨H, e⟩⟨v, w_j⟩) <= 1. So if all these factors are positive,

       G(v) <= Σ V / Π_j (1 − ⟨H, e⟩⟨v, w_j⟩).

   The right side is log-convex in v, and is exact at v = u.

5. The tiles. Let a simplex of step 1 have the determinant d, corners x_i with ⟨u, x_i⟩ = −a_i <= 0,
   and corners x_k with ⟨u, x_k⟩ = b_k > 0. Its cut by u⊥ is the hull of the grid of points
   w_ik = (b_k x_i + a_i x_k)/(a_i + b_k), and the monotone paths through the grid triangulate it.
   (A corner in u⊥ is the limit of one just below, so no tile is counted twice.) A path has
   V = d/(n − 1)!, times b_k for each step in i, times a_i for each step in k, over the a_i + b_k of
   all its points. `measure` sums over the paths by Pascal's rule, and rounds always the same way.

6. A leaf. Scale its corners v_i to ⟨v_i, e⟩ = 1, and let L_i = |v_i|². A mean v = Σ λ_i v_i has
   |v|² <= Σ λ_i L_i <= κ Π L_i^λ_i, with κ = (max L + min L)²/(4 max L min L) (Kantorovich). So the
   square of its slice is at most κ times the greatest of the L_i (bound on G(v_i))².
"""

import hashlib
import json
import math
import re
import sys
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import chain, combinations, product
from operator import add, mul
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
FIELDS = "format version dim source vertices simplices bound normal attained mirrors basis trees"
DEPTH, BITS = 64, 48  # the most halvings of a corner; the binary digits that `measure` keeps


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


class Polytope:
    """Step 1."""

    def __init__(self, vertices: list[Vector], simplices: list[list[int]]) -> None:
        self.vertices, self.simplices = vertices, simplices
        cones = [[vertices[i] for i in simplex] for simplex in simplices]
        self.planes = [plane(cone) for cone in cones]
        for normal, size in self.planes:
            require(size > 0, "a simplex is flat, or turns towards the origin")
            top = max(dot(normal, x) for x in vertices)
            require(top == size, "a simplex is not on the boundary")
        check_one_layer(cones)

    def measure(self, u: Vector, e: Vector, normals: list[Vector], up: bool) -> list[Fraction]:
        """Steps 4 and 5: the bound on G(v/⟨v, e⟩) for each v, rounded up or down."""
        heights, scales = [dot(u, x) for x in self.vertices], [dot(v, e) for v in normals]
        require(min(scales) > 0 and dot(u, e) > 0, "a leaf is too large")
        others = [[dot(v, x) for x in self.vertices] for v in normals]
        one, totals = max(heights) << BITS, [0] * len(normals)
        for simplex, (normal, size) in zip(self.simplices, self.planes):
            below = [i for i in simplex if heights[i] <= 0]
            if not (below and (above := [k for k in simplex if heights[k] > 0])):
                continue
            tilt = dot(normal, e)
            for place, (scale, other) in enumerate(zip(scales, others)):
                unit = size * scale  # the denominator of the factors 1 − ⟨H, e⟩⟨v, x⟩
                factors, sums = {i: unit - tilt * other[i] for i in simplex}, [0] * len(above)
                for i in below:
                    a, last = -heights[i], 0
                    for column, k in enumerate(above):
                        b = heights[k]
                        paths = one if i == below[0] and not column else b * sums[column] + a * last
                        divisor = b * factors[i] + a * factors[k]
                        require(divisor > 0, "a leaf is too large")
                        last = sums[column] = (unit * paths + up * (divisor - 1)) // divisor
                totals[place] += size * last
        return [Fraction(t * dot(u, e), one * math.factorial(len(u) - 1)) for t in totals]


def chamber(mirrors: list[Vector], basis: list[Vector], points: list[Vector]) -> list[list[Vector]]:
    """Step 2."""
    dim = len(points[0])
    require(len(mirrors) <= len(basis) == dim and determinant(basis), "the basis is no basis")
    for i, mirror in enumerate(mirrors):
        signs = (dot(mirror, b) > 0 if i == j else dot(mirror, b) == 0 for j, b in enumerate(basis))
        require(all(signs), "the basis does not fit the mirrors")
        square, pairs = dot(mirror, mirror), ((x, 2 * dot(mirror, x)) for x in points)
        images = {tuple(square * c - step * m for c, m in zip(x, mirror)) for x, step in pairs}
        require(images == {tuple(square * c for c in x) for x in points}, "a mirror is false")
    kept = max(len(mirrors), 1)
    choices = [[b] for b in basis[:kept]] + [[b, tuple(-c for c in b)] for b in basis[kept:]]
    return [list(cone) for cone in product(*choices)]


def check(document: Any, afford: Afford = lambda products: None) -> str:
    """The statement that the document proves. Raises Invalid if it proves none."""
    sound = isinstance(document, dict) and {*document} == {*FIELDS.split()}
    require(sound, f"the fields must be: {FIELDS}")
    require(document["format"] == "polystar-slice-certificate", "this is no certificate of slices")
    require(repr(document["version"]) == "1", "this checker reads only version 1 of the format")
    require(type(dim := document["dim"]) is int and 2 <= dim <= 9, "dim is not from 2 to 9")
    require(document["source"] in [*SOURCES], "the source is unknown")
    vertices, scale = integer_rows(document["vertices"], dim, "vertices", afford)
    simplices, trees = closed_surface(document["simplices"], len(vertices), dim), document["trees"]
    bound, attained = number(document["bound"]), number(document["attained"])
    require(bound > 0 and attained >= 0, "a volume is negative")
    (normal,), _ = integer_rows([document["normal"]], dim, "normal", afford)
    mirrors, basis = (integer_rows(document[k], dim, k, afford)[0] for k in ("mirrors", "basis"))
    words = 1 + dim * max(map(int.bit_length, chain(*vertices, *mirrors, *basis, normal))) // 1024
    cells = str(trees).count(".") + len(vertices) + dim**2
    afford(cells * (len(simplices) * dim**2 + len(vertices) * dim + 100) * 4 * words**2)

    cones = chamber(mirrors, basis, vertices)
    require(isinstance(trees, list) and len(trees) == len(cones), "a cone has no tree of its own")
    body, volume = Polytope(vertices, simplices), scale ** (dim - 1)  # of the unit cube in a plane
    least, most = (attained * volume) ** 2, (bound * volume) ** 2
    (found,) = body.measure(normal, normal, [normal], up=False)  # the slice, times |normal|
    require(found**2 >= least * dot(normal, normal), "the normal's slice is smaller")
    moments = [[dot(p, q) for q in zip(*vertices)] for p in zip(*vertices)]
    for cell in chain(*map(leaves, trees, cones)):  # step 6; any u and e would be sound
        u = tuple(map(sum, zip(*cell)))
        e = tuple(dot(row, u) for row in moments)
        bounds = body.measure(u, e, cell, up=True)
        squares = [Fraction(dot(v, v), dot(v, e) ** 2) for v in cell]
        kappa = (max(squares) + min(squares)) ** 2 / (4 * max(squares) * min(squares))
        greatest = kappa * max(square * g**2 for square, g in zip(squares, bounds))
        require(greatest <= most, "the bound on a leaf is above the claim")
    return (
        f"Every slice of K by a hyperplane through the origin has volume at most {bound}, and that "
        f"with the normal {listed([normal])} has at least {attained}. K is the convex hull of "
        f"{named(listed(vertices, scale))}.{SOURCES[document['source']]}"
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
        print(f"usage: check_slice.py FILE, a certificate in JSON ({error})", file=sys.stderr)
        return 2
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
