"""Check a polystar certificate in exact arithmetic. Needs only Python 3.11: checker.py FILE

A certificate claims that P >= bound (or, with relation "<=", that P <= bound) on the unit sphere.
It gives positive weights w, a, b and polynomials s, h, q, r such that, identically in x,

    ±(P − bound) = Σ w s(x)²  +  (1 − |x|²) h(x)                        "squares", "multiplier"
        + Σ_(w, y) w Σ a q(⟨x, y⟩)²                                     "nodes", "zonal_squares"
        + Σ_(w, y) w (|x|²|y|² − ⟨x, y⟩²) Σ b r(⟨x, y⟩)²                "sine_squares"

On the sphere the term in h vanishes, and the others are nonnegative by Cauchy and Schwarz.
"""

import hashlib
import json
import math
import re
import sys
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from operator import add, mul
from typing import Any

__all__ = ["Invalid", "check"]

Polynomial = dict[tuple[int, ...], Fraction]  # {exponents: coefficient}
Afford = Callable[[int], object]  # is told the number of products before each long computation

FIELDS = """format version conventions notes variables relation bound polynomial
squares multiplier zonal_squares sine_squares nodes"""


class Invalid(Exception):
    """The document does not prove its claim."""


def require(condition: object, complaint: str) -> None:
    if not condition:
        raise Invalid(complaint)


def number(text: Any, where: str, positive: bool = False) -> Fraction:
    pattern = "(-?[0-9]+)(?:/([1-9][0-9]*))?"
    if not (match := isinstance(text, str) and re.fullmatch(pattern, text)):
        raise Invalid(f"{where} is not a rational number written as a string p/q")
    value = Fraction(int(Decimal(match[1])), int(Decimal(match[2] or 1)))  # int(str) has a limit
    require(value > 0 or not positive, f"{where} is not positive")
    return value


def pairs(entries: Any, where: str) -> list[list[Any]]:
    sound = isinstance(entries, list) and all(isinstance(e, list) and len(e) == 2 for e in entries)
    require(sound, f"{where} is not a list of pairs")
    return entries


def polynomial(entries: Any, dim: int, where: str) -> Polynomial:
    terms: Polynomial = {}
    for powers, c in pairs(entries, where):
        sound = isinstance(powers, list) and all(type(e) is int and e >= 0 for e in powers)
        require(sound and len(powers) == dim, f"{where} has a term without {dim} exponents")
        require(tuple(powers) not in terms, f"{where} has the exponents {powers} twice")
        terms[tuple(powers)] = number(c, f"in {where}, the coefficient at {powers}")
    return terms


def add_product(total: Polynomial, factor: Fraction | int, p: Polynomial, q: Polynomial) -> None:
    for a, c in p.items():
        for b, d in q.items():
            key = tuple(map(add, a, b))
            total[key] = total.get(key, 0) + factor * c * d


def sum_of_squares(document: dict[str, Any], key: str, dim: int, afford: Afford) -> Polynomial:
    total: Polynomial = {}
    for i, (weight, entries) in enumerate(pairs(document.get(key), key)):
        s = polynomial(entries, dim, f"{key}[{i}]")
        afford(20 * len(s) ** 2)
        add_product(total, number(weight, f"the weight of {key}[{i}]", positive=True), s, s)
    return total


def zonal_sum(
    u: Polynomial, weights: list[Fraction], nodes: list[list[Fraction]], afford: Afford
) -> Polynomial:
    """Σ w u(⟨x, y⟩). Its coefficient at x^a is u_|a| · multinomial(a) · Σ w y^a."""
    if not (u and nodes):
        return {}
    (degree,), dim = max(u), len(nodes[0])
    afford(len(nodes) * math.comb(degree + dim, dim))
    scale = math.lcm(*(c.denominator for y in nodes for c in y))
    mass = math.lcm(*(w.denominator for w in weights))
    points, sums = [tuple(int(c * scale) for c in y) for y in nodes], {}
    stages = []  # points that differ only in the coordinates that are done are summed at once
    for _ in range(dim):
        heads = {head: i for i, head in enumerate(dict.fromkeys(y[:-1] for y in points))}
        stages.append(([y[-1] for y in points], [heads[y[:-1]] for y in points], len(heads)))
        points = list(heads)

    def descend(powers: tuple[int, ...], products: list[int]) -> None:
        column, places, count = stages[len(powers)]
        for e in range(degree - sum(powers) + 1):
            products = list(map(mul, products, column)) if e else products
            if len(powers) == dim - 1:
                sums[(e, *powers)] = sum(products)
                continue
            merged = [0] * count
            for place, product in zip(places, products):
                merged[place] += product
            descend((e, *powers), merged)

    descend((), [int(w * mass) for w in weights])
    total: Polynomial = {}
    for powers, moment in sorted(sums.items()):
        if ((order := sum(powers)),) in u:
            multinomial = math.factorial(order) // math.prod(map(math.factorial, powers))
            total[powers] = u[order,] * Fraction(multinomial * moment, mass * scale**order)
    return total


def written(value: Fraction) -> str:
    return f"{Decimal(value.numerator):f}/{Decimal(value.denominator):f}".removesuffix("/1")


def monomial(powers: tuple[int, ...], names: list[str]) -> str:
    return "*".join(x if e == 1 else f"{x}^{e}" for x, e in zip(names, powers) if e) or "1"


def statement(p: Polynomial, names: list[str], relation: str, bound: Fraction) -> str:
    parts = (f"{written(c)}*{monomial(a, names)}" for a, c in sorted(p.items(), reverse=True))
    shown = " + ".join(part.removesuffix("*1").removeprefix("1*") for part in parts) or "0"
    if len(shown := shown.replace("+ -", "- ")) > 2000:
        digest = hashlib.sha256(shown.encode()).hexdigest()
        shown = f"the certificate's polynomial, of degree {max(map(sum, p))} and SHA-256 {digest}"
    sphere = " + ".join(f"{x}^2" for x in names)
    return f"P {relation} {written(bound)} wherever {sphere} = 1, for P = {shown}"


def check(document: Any, afford: Afford | None = None) -> str:
    """The statement that the document proves. Raises Invalid if it proves none."""
    afford = afford or (lambda products: None)
    require(isinstance(document, dict), "this is not a certificate")
    require(document.get("format") == "polystar-certificate", "this is not a certificate")
    require(document.get("version") == 1, "this checker reads only version 1 of the format")
    for field in document:
        require(field in FIELDS.split(), f"the field {field!r} cannot be checked; remove it")
    names, relation = document.get("variables"), document.get("relation")
    require(isinstance(names, list) and names, "variables is not a list of names")
    require(all(isinstance(x, str) and x.isidentifier() for x in names), "a variable has no name")
    require(len(set(names)) == (dim := len(names)), "two variables have the same name")
    require(relation in (">=", "<="), "relation is neither >= nor <=")
    p = polynomial(document.get("polynomial"), dim, "polynomial")
    bound, sign = number(document.get("bound"), "bound"), 1 if relation == ">=" else -1
    weights, nodes = [], []
    for i, (weight, y) in enumerate(pairs(document.get("nodes"), "nodes")):
        require(isinstance(y, list) and len(y) == dim, f"nodes[{i}] has not {dim} coordinates")
        weights.append(number(weight, f"the weight of nodes[{i}]", positive=True))
        nodes.append([number(c, f"a coordinate of nodes[{i}]") for c in y])

    one = {(0,) * dim: Fraction(1)}
    radius2 = {tuple(2 * (i == k) for i in range(dim)): Fraction(1) for k in range(dim)}
    h = polynomial(document.get("multiplier"), dim, "multiplier")
    u = sum_of_squares(document, "zonal_squares", 1, afford)
    v = sum_of_squares(document, "sine_squares", 1, afford)
    add_product(u, -1, v, {(2,): Fraction(1)})
    stretched = [w * sum(c * c for c in y) for w, y in zip(weights, nodes)]

    difference = sum_of_squares(document, "squares", dim, afford)  # right side less left side
    add_product(difference, 1, h, one)
    add_product(difference, -1, h, radius2)
    add_product(difference, 1, zonal_sum(u, weights, nodes, afford), one)
    add_product(difference, 1, zonal_sum(v, stretched, nodes, afford), radius2)
    add_product(difference, -sign, p, one)
    add_product(difference, sign * bound, one, one)
    for powers, c in difference.items():
        require(not c, f"the identity is false at the coefficient of {monomial(powers, names)}")
    return statement(p, names, relation, bound)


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
        print(f"usage: checker.py FILE, a certificate in JSON ({error})", file=sys.stderr)
        return 2
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
