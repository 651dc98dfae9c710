"""Exact and proved numbers, certificates, and the paper's checks."""

import tempfile
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

import mpmath
import numpy as np
import sympy
from sympy.core.cache import clear_cache

import polystar as ps
from polystar import _paper

from .harness import Row, agree, compared, directions, figure, measure, require, row


def gauss_rule() -> Iterator[Row]:
    ours = measure(lambda: ps.precise.gauss_rule(200, Fraction(1, 2), 100), memory=False)
    with mpmath.workdps(100):
        theirs = measure(lambda: mpmath.gauss_quadrature(200, "legendre"), memory=False)
        pairs = zip(ours.answer.nodes + ours.answer.weights, [*theirs.answer[0], *theirs.answer[1]])
        require(max(abs(a - b) for a, b in pairs) < 1e-95, "nodes or weights differ")
    name = "200 proved nodes and weights, 100 digits"
    yield compared(name, ours, "`mpmath.gauss_quadrature`", theirs)


def by_direct_integration(degree: int) -> list[Any]:
    """m_j = ∫ q² P_j / ∫ q², with q = P_(k+1)/(t − λ) over SymPy's field Q(λ)."""
    clear_cache()
    t, count = sympy.Symbol("t"), degree // 2 + 1
    legendre = sympy.legendre_poly(count, t, polys=True)
    field = sympy.QQ.algebraic_field(root := sympy.CRootOf(legendre, count - 1))
    linear = sympy.Poly([field.one, -field.from_sympy(root)], t, domain=field)
    square = legendre.set_domain(field).quo(linear) ** 2

    def integral(p: sympy.Poly) -> Any:
        terms = list(enumerate(reversed(p.rep.to_list())))[::2]
        return sum((c * field.convert(sympy.QQ(2, k + 1)) for k, c in terms), field.zero)

    inverse = field.one / integral(square)
    family = (sympy.legendre_poly(j, t, polys=True).set_domain(field) for j in range(degree + 1))
    return [field.to_sympy(integral(square * member) * inverse) for member in family]


def exact_multipliers(degree: int) -> tuple[Any, ...]:
    clear_cache()
    return ps.exact.optimal_filter(3, degree).multipliers


def multipliers() -> Iterator[Row]:
    ours = measure(lambda: exact_multipliers(60), memory=False)
    theirs = measure(lambda: by_direct_integration(60), memory=False)
    require(list(ours.answer) == theirs.answer, "the exact multipliers differ")
    yield compared("Exact multipliers, degree 60", ours, "integration in SymPy", theirs)
    run = measure(lambda: exact_multipliers(200), memory=False)
    agree(float(run.answer[2]), ps.filter_multipliers(3, 200)[2])
    yield row("Exact multipliers, degree 200", run)
    run = measure(lambda: ps.precise.filter_multipliers(3, 1000, 50), memory=False)
    agree([*map(float, run.answer)], ps.filter_multipliers(3, 1000))
    yield row("Proved multipliers, degree 1,000, 50 digits", run)


def cube_certificate() -> Iterator[Row]:
    def written_and_checked() -> int:
        with tempfile.TemporaryDirectory() as folder:
            ps.save(ps.sos_certificate(ps.gallery.cube(3), 30), path := Path(folder, "cube.json"))
            require(ps.verify(path).startswith("P >= 0"), "the claim")
            return path.stat().st_size

    run = measure(written_and_checked, memory=False)
    name = "The cube's certificate, degree 30, written and checked"
    yield row(name, run, f"a file of {run.answer / 1e6:.1f} MB")


def _proof(name: str, write: Callable[[], Any], is_tight: Callable[[Any], bool]) -> Iterator[Row]:
    """Writing includes one check, since no certificate exists unchecked."""
    written = measure(write, memory=False)
    require(is_tight(written.answer), f"{name} is not as tight as was asked")
    with tempfile.TemporaryDirectory() as folder:
        ps.save(written.answer, path := Path(folder, "proof.json"))
        checked, size = measure(lambda: ps.verify(path), memory=False), path.stat().st_size
    require(checked.answer == written.answer.claim, "the claim")
    yield row(f"{name}: written", written, f"a file of {figure(size / 1e3)} kB")
    yield row(f"{name}: checked", checked)


def _random_polytope(dim: int, count: int) -> ps.Polytope:
    """Its vertices are points of the unit sphere, rounded to thousandths."""
    whole = np.rint(1000 * directions(dim, count)).astype(int).tolist()
    body = ps.Polytope.from_vertices([[Fraction(c, 1000) for c in row] for row in whole])
    require(len(body.vertices) == count, "a point is no vertex")
    return body


def slices_and_widths() -> Iterator[Row]:
    for prove, name, body, tolerance in (
        (ps.certify_slice, "30 vertices, dim 3", _random_polytope(3, 30), 1e-6),
        (ps.certify_slice, "12 vertices, dim 4", _random_polytope(4, 12), 1e-4),
        (ps.certify_slice, "the cube, dim 5", ps.gallery.cube(5), 1e-4),
        (ps.certify_width, "30 vertices, dim 5", _random_polytope(5, 30), 1e-9),
    ):
        yield from _proof(
            f"`{prove.__name__}`, {name}, to {tolerance:.0e}",
            partial(prove, body, tolerance=tolerance),
            lambda proof, gap=tolerance: abs(proof.bound / proof.attained - 1) <= gap,
        )


def _error_and_containment(name: str, body: ps.Body, degree: int) -> Iterator[Row]:
    star, inner = ps.best_approximation(body, degree), ps.sandwich(body, degree).inner
    least, name = ps.measure_error(star, body, 0.01).lower, f"{name}, degree {degree}"
    yield from _proof(
        f"`certify_error`, {name}",
        lambda: ps.certify_error(star, body),
        lambda proof: least <= proof.bound <= 1.1 * least,
    )
    yield from _proof(
        f"`certify_containment`, {name}",
        lambda: ps.certify_containment(inner, body),
        lambda proof: "lies inside" in proof.claim,
    )


def errors_and_containment() -> Iterator[Row]:
    x, y, z = variables = sympy.symbols("x y z")
    quartic = ps.Body.from_inequalities(x**4 + y**4 + z**4 + x**2 * y**2 <= 1, variables)
    yield from _error_and_containment("the triangle", ps.gallery.triangle(), 30)
    yield from _error_and_containment("the cube", ps.gallery.cube(3), 12)
    yield from _error_and_containment("x⁴ + y⁴ + z⁴ + x²y² ≤ 1", quartic, 12)


def _minimum(dim: int, degree: int) -> Row:
    variables, random = sympy.symbols(f"x:{dim}"), np.random.default_rng(0)
    powers = (a for a in product(range(degree + 1), repeat=dim) if sum(a) <= degree)
    expr = sympy.Poly({a: int(random.integers(-9, 10)) for a in powers}, *variables).as_expr()
    run = measure(lambda: ps.certify_minimum(expr, variables), memory=False)
    loss = ps.SpherePolynomial.from_sympy(expr, variables).minimum().value - run.answer.bound
    require(loss >= -1e-12, "the bound is above the minimum")
    name = f"`certify_minimum`, dense, dim {dim}, degree {degree}"
    return row(name, run, f"{loss:.0e} below the minimum")


def minima() -> Iterator[Row]:
    yield from (_minimum(3, 10), _minimum(4, 6))


def coefficients() -> Iterator[Row]:
    for dim, degree, digits, exactness in (
        (3, 30, 50, None),
        (5, 8, 50, None),
        (3, 20, 30, "exact"),
    ):
        cube, options = ps.gallery.cube(dim), {"degree": degree, "exactness": exactness}
        run = measure(partial(ps.coefficients, cube, digits=digits, **options), memory=False)
        floats = measure(partial(ps.approximate, cube, **options), memory=False)
        agree([*map(float, run.answer)], floats.answer.polynomial.coefficients, 1e-12)
        name = f"The cube's {'true' if exactness else 'proved'} coefficients, dim {dim}"
        yield row(f"{name}, degree {degree}, {digits} digits", run)
    run = measure(partial(ps.approximate, cube, 30, exactness="exact"), memory=False)
    yield row("The cube's true coefficients in floats, degree 30", run)


def paper() -> Iterator[Row]:
    run = measure(_paper.findings, cold=True, memory=False)
    require(all(finding.passed for finding in run.answer), "a check failed")
    yield row("`polystar paper`", run, f"{len(run.answer)} checks")


BENCHMARKS = [
    gauss_rule,
    multipliers,
    cube_certificate,
    slices_and_widths,
    errors_and_containment,
    minima,
    coefficients,
    paper,
]
