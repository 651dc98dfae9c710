"""Certificates of slices, widths, errors and containment. SymPy is imported when one is sought."""

import math
from concurrent.futures import Executor
from decimal import ROUND_CEILING, ROUND_FLOOR
from fractions import Fraction
from typing import Any

import numpy as np

from .._common import checks, files
from .._common.arrays import Array, frozen, unit
from .._common.checks import brief, vector_text
from .._common.limits import Limit
from .._common.numerals import fraction_text, rounded
from .._common.progress import Progress, job, phase
from .._search import Workers
from ..approximation import check_comparable, greatest_excess
from ..bodies import Body, Polystar, Polytope, shape_of
from ..errors import CertificateNotFound, InputError
from ..geometry import quick_largest_slice
from ..sphere import expansion_of, to_terms
from ._certificate import Certificate
from ._trees import TooManyLeaves

_MOST_LEAVES = 2_500_000  # so that a file stays within about 10 MB
_LEAST_TOLERANCE = 1e-9  # for slices, whose proofs are found in floats
_ERROR_ROOM = 1.07  # tuned: by how much a bound on the error exceeds the largest one found
_LEAST_ERROR = 1e-11  # tuned: relative to the polynomial, the least bound that floats can guide


def _refuted(claim: str, direction: Array, value: str) -> CertificateNotFound:
    error = CertificateNotFound(
        f"{claim} is false: in the direction {vector_text(direction)}, {value}"
    )
    error.direction = frozen(np.array(direction, float))
    return error


def _too_long(claim: str, most: int) -> CertificateNotFound:
    return CertificateNotFound(
        f"no proof of {claim} was found within {most:,} cells, which does not refute it. Leave "
        f"more room, or raise the limit on the checker's work with {Limit.EXACT_PRODUCTS.variable}"
    )


def _most_leaves(products_each: float) -> int:
    return int(min(0.9 * Limit.EXACT_PRODUCTS.current / products_each, _MOST_LEAVES))


def _rational(name: str, value: Any) -> Fraction:
    """A float is taken as the decimal that it prints as, which the claim then states."""
    is_float = isinstance(value, float) and math.isfinite(value)
    if (number := Fraction(repr(float(value))) if is_float else checks.rational(name, value)) < 0:
        raise InputError(f"{name} is {brief(value)}; it must not be negative")
    return number


def _decimal(value: Fraction | float, tolerance: float, rounding: str) -> Fraction:
    """With so many digits that rounding takes at most a twentieth of the tolerance."""
    return Fraction(rounded(value, math.ceil(math.log10(20 / min(tolerance, 1))) + 1, rounding))


def _root(square: Fraction, tolerance: float, rounding: str) -> Fraction:
    scale = 2 ** (80 + math.ceil(-math.log2(min(tolerance, 1)))) * square.denominator
    whole = math.isqrt(int(square * scale**2))
    exact = whole**2 == square * scale**2
    return _decimal(
        Fraction(whole + (rounding == ROUND_CEILING and not exact), scale), tolerance, rounding
    )


def _certificate(kind: str, dim: int, source: str, fields: dict[str, Any]) -> Certificate:
    return Certificate(
        {**files.header(f"{kind}-certificate"), "dim": dim, "source": source, **fields}
    )


def _no_polytope(body: Any) -> InputError:
    return InputError(
        f"the body is {brief(body)}; this proof needs a polytope. For a mesh that is convex, pass "
        "Polytope.from_vertices(mesh.vertices)"
    )


def _checked_dim(body: Any) -> int:
    from .. import exact

    if not isinstance(body, (Body, exact.Polytope)):
        raise InputError(f"body is {brief(body)}; it must be a Polytope or an exact.Polytope")
    return body.dim


def _best_normal(polytope: Any, direction: Array, tolerance: float) -> tuple[Fraction, list[int]]:
    """A short integer normal whose slice is about that of `direction`, and the slice's square."""
    found = []
    for digits in 1, 2, 4, 8, 15:
        ratios = [
            Fraction(x).limit_denominator(10**digits) for x in direction / np.abs(direction).max()
        ]
        scale = math.lcm(*(x.denominator for x in ratios)) if digits < 3 else 10**digits
        square = polytope.slice_volume(normal := [round(x * scale) for x in ratios]) ** 2
        found.append((Fraction(square.p, square.q), normal))
    return next(pair for pair in found if pair[0] >= max(found)[0] * Fraction(1 - tolerance / 20))


def certify_slice(
    body: Any,
    bound: Any = None,
    tolerance: float = 1e-6,
    *,
    executor: Executor | None = None,
    progress: Progress = None,
) -> Certificate:
    """A proof that every central slice of a polytope is at most the certificate's `bound`.

    It also proves that the slice with the rational normal `direction` is at least `attained`. With
    no `bound` given, the two are within the relative `tolerance`. `check_slice.py` checks it. The
    body may be an `exact.Polytope`. If it has irrational vertices, the claim is about a rational
    polytope just around it.

    >>> import polystar as ps
    >>> proof = certify_slice(ps.gallery.cube(3))
    >>> proof.attained**2 <= 32 <= proof.bound**2, float(proof.bound / proof.attained) < 1 + 1e-6
    (True, True)
    """
    from .. import exact
    from . import _exact_bodies, _slice_proofs

    wanted, workers = None if bound is None else _rational("bound", bound), Workers(executor)
    if (tolerance := checks.real("tolerance", tolerance)) < _LEAST_TOLERANCE:
        raise InputError(f"tolerance is {tolerance:g}; it must be at least {_LEAST_TOLERANCE:g}")
    with job(progress, "proving"):
        if (dim := _checked_dim(body)) > 9:
            raise InputError(f"the body has dim {dim}; a proof of slices goes up to dim 9")
        if not ((surface := _exact_bodies.rational_surface(body, "around")) and surface.convex):
            raise _no_polytope(body)
        polytope = exact.Polytope.from_vertices(surface.vertices)
        with phase(0.1):
            direction = quick_largest_slice(shape_of(Polytope.from_exact(polytope)), tolerance / 10)
        square, normal = _best_normal(polytope, direction, tolerance)
        attained = _root(square * (1 - Fraction(1, 10**12)), tolerance, ROUND_FLOOR)
        claim = _decimal(attained * Fraction(1 + 0.99 * tolerance), tolerance, ROUND_FLOOR)
        claim = claim if wanted is None else wanted
        if claim**2 < square:
            raise _refuted(
                f"the bound {claim}",
                unit(np.array(normal, float)),
                f"the slice is above {float(attained):.12g}",
            )
        bits = int(np.abs(_exact_bodies.as_integers(surface.vertices)).max()).bit_length()
        words = 1 + dim * bits // 1024
        most = _most_leaves(
            (len(surface.simplices) * dim**2 + len(surface.vertices) * dim + 100) * 4 * words**2
        )
        try:
            with phase(0.5):
                proof = _slice_proofs.slice_proof(surface, claim, most, workers)
        except TooManyLeaves:
            raise _too_long(f"the bound {claim}", most) from None
        numbers = {
            "bound": fraction_text(claim),
            "normal": [*map(str, normal)],
            "attained": fraction_text(attained),
        }
        return _certificate("slice", dim, surface.source, {**numbers, **surface.fields(), **proof})


def certify_width(
    body: Any,
    bound: Any = None,
    tolerance: float = 1e-6,
    *,
    executor: Executor | None = None,
    progress: Progress = None,
) -> Certificate:
    """A proof that every width of a polytope is at least the certificate's `bound`.

    It also proves that the width in the rational `direction` is at most `attained`. With no `bound`
    given, the two are within the relative `tolerance`. `check_width.py` checks it. The body may be
    an `exact.Polytope` or a mesh. If it has irrational vertices, the claim is about a rational
    polytope just inside it.

    >>> import polystar as ps
    >>> proof = certify_width(ps.gallery.cross_polytope(3), tolerance=1e-12)
    >>> 3 * proof.bound**2 <= 4 <= 3 * proof.attained**2
    True
    """
    from . import _exact_bodies, _width_proofs

    wanted, workers = (
        None if bound is None else _rational("bound", bound),
        Workers(executor, threads=False),
    )
    tolerance = min(checks.real("tolerance", tolerance), 0.5)
    with job(progress, "proving"):
        _checked_dim(body)
        if not (found := _exact_bodies.rational_polytope(body, "inside", hull=True)):
            raise _no_polytope(body)
        (polytope, source), share = found, (1 - Fraction(tolerance) / 2) ** 2
        with phase(0.8):
            best, square, proof = _width_proofs.width_proof(
                polytope, wanted and wanted**2, share, workers
            )
        attained = _root(best.square, tolerance, ROUND_CEILING)
        if proof is None:
            largest = max(map(abs, best.direction))
            direction = unit(np.array([x / largest for x in best.direction]))
            raise _refuted(
                f"the bound {wanted}", direction, f"the width is at most {float(attained):.12g}"
            )
        claim = _root(square, tolerance, ROUND_FLOOR) if wanted is None else wanted
        fields = {
            "bound": fraction_text(claim),
            "direction": _exact_bodies.as_text([best.direction])[0],
            "attained": fraction_text(attained),
            "vertices": _exact_bodies.as_text(_exact_bodies.as_fractions(polytope.vertices)),
        }
        return _certificate("width", polytope.dim, source, {**fields, **proof})


def _about_a_polynomial(
    kind: str,
    star: Polystar,
    body: Body,
    claim: str,
    tests: list[tuple[float, int]],
    workers: Workers,
) -> Certificate:
    from . import _exact_bodies, _polynomial_proofs

    p, side = expansion_of(star.polynomial), "inside" if claim == "inside" else "around"
    surface = _exact_bodies.rational_surface(body, side)
    g, source = ({}, surface.source) if surface else _exact_bodies.rational_inequality(body)
    terms = p.terms or to_terms(p.coefficients, p.dim, p.degree)
    most = _most_leaves(_polynomial_proofs.products_per_leaf(terms, g, len(tests)))
    try:
        with phase(0.4):
            proof = _polynomial_proofs.polynomial_proof(
                p, terms, star.function, tests, surface or g, most, workers
            )
    except TooManyLeaves:
        raise _too_long(
            "the claim" if kind == "containment" else f"the bound {claim}", most
        ) from None
    return _certificate(kind, p.dim, source, {"function": star.function, "claim": claim, **proof})


def _check_pair(star: Polystar, body: Body) -> None:
    from . import _exact_bodies

    check_comparable(star, body)
    if star.dim > 8:
        raise InputError(f"the body has dim {star.dim}; this proof goes up to dim 8")
    if not shape_of(body).boundary:
        _exact_bodies.rational_inequality(body)  # refuses any other body before it is searched


def certify_error(
    star: Polystar,
    body: Body,
    bound: Any = None,
    *,
    executor: Executor | None = None,
    progress: Progress = None,
) -> Certificate:
    """A proof that |P − f| <= the certificate's `bound` on the whole sphere.

    f is the body's radial function or gauge, as `star.function` says. P is the certificate's
    `polynomial`: the star's own if that is exact, and else a rational one within rounding of it.
    With no `bound` given, it is within 10% of the true error, or 1e-11 of P if that is more. The
    body must be a polytope, a starshaped mesh, or one rational polynomial inequality.
    `check_polynomial.py` checks it.

    >>> import polystar as ps
    >>> square = ps.gallery.cube(2)
    >>> 0.014 < certify_error(ps.best_approximation(square, 30), square).bound < 0.0155
    True
    """
    wanted, workers = None if bound is None else _rational("bound", bound), Workers(executor)
    with job(progress, "proving"):
        _check_pair(star, body)
        with phase(0.1):
            direction, error = max(
                (greatest_excess(star, body, sign) for sign in (1, -1)), key=lambda pair: pair[1]
            )
        size = expansion_of(star.polynomial).size
        claim = _decimal(max(_ERROR_ROOM * error, _LEAST_ERROR * size), 0.2, ROUND_CEILING)
        if (claim := claim if wanted is None else wanted) < error - _LEAST_ERROR * size:
            raise _refuted(f"the bound {claim}", direction, f"the error is {error:.9g}")
        inward = -float(claim) if star.function == "radial" else float(claim)
        tests = [(inward, 1), (-inward, -1)]
        return _about_a_polynomial("error", star, body, fraction_text(claim), tests, workers)


def certify_containment(
    inner: Body, outer: Body, *, executor: Executor | None = None, progress: Progress = None
) -> Certificate:
    """A proof that `inner` lies in `outer`, where one of them is a `Polystar`.

    The other is as for `certify_error`, and so is the rational polynomial that the claim names. The
    two boundaries must not touch; the results of `sandwich` leave enough room.

    >>> import polystar as ps
    >>> inner, outer, _ = ps.sandwich(square := ps.gallery.cube(2), 12)
    >>> certify_containment(inner, square)
    Certificate(P's body lies inside K, proved)
    >>> certify_containment(square, outer)
    Certificate(P's body lies around K, proved)
    """
    if isinstance(inner, Polystar) == isinstance(outer, Polystar):
        raise InputError(
            f"inner is {brief(inner)} and outer {brief(outer)}; just one must be a Polystar"
        )
    star, body, side = (inner, outer, 1) if isinstance(inner, Polystar) else (outer, inner, -1)
    assert isinstance(star, Polystar)
    workers = Workers(executor)
    with job(progress, "proving"):
        _check_pair(star, body)
        with phase(0.1):
            direction, excess = greatest_excess(
                star, body, side if star.function == "radial" else -side
            )
        if excess > _LEAST_ERROR * expansion_of(star.polynomial).size:
            raise _refuted("the containment", direction, "the inner body reaches beyond the outer")
        claim = "inside" if side > 0 else "around"
        return _about_a_polynomial("containment", star, body, claim, [(0.0, side)], workers)
