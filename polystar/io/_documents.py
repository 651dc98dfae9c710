"""Our own objects as JSON documents. Floats round-trip bit for bit, and rationals are strings."""

import hashlib
import math
import sys
import warnings
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict, fields
from functools import partial
from typing import Any

import numpy as np

from .._common import checks, files
from .._common.arrays import Array
from .._common.checks import brief
from .._common.facades import face_of, inner_of
from .._common.limits import Limit
from .._common.numerals import fraction_text
from .._common.text import to_fraction
from .._definitions import Deferred, Definition, from_text, to_text
from .._shapes import FUNCTIONS, Origin, PolystarShape, Regularity, known
from .._shapes.faceted import checked_mesh
from ..approximation import Samples, SampleSet
from ..bodies import (
    Mesh,
    Polystar,
    Polytope,
    Spectrahedron,
    body_of,
    checked_rows,
    defined,
    definition_of,
    polytope_of_rows,
    shape_of,
)
from ..errors import InputError, PolystarWarning
from ..sphere import (
    Expansion,
    ProductRule,
    Rule,
    SpherePolynomial,
    Terms,
    cubature_of,
    expansion_of,
    polynomial_of,
    positive_floor,
    sphere_rule,
)

Document = dict[str, Any]

_HARMONICS = (
    "coefficients of real spherical harmonics, orthonormal for surface area, by degree; the pole "
    "is x_1, the circle is in the last two coordinates with harmonics 1, cos, sin, ..., and there "
    "is no Condon-Shortley phase"
)
_NODES = (
    "values at the rule's nodes; a product rule has N = (exactness + 1)/2 ascending Gauss nodes in "
    "x_1, x_2, ... and 2N angles from 0 in the last two coordinates, which vary fastest; constants "
    "are Lipschitz constants for the angle, and null is unknown"
)
_EXACT = (
    "rows of vertices, or of a_1, ..., a_n, b for a.x <= b; an irrational is its coefficients of "
    "1, t, t^2, ..., for the root t of the field's minimal polynomial in its interval"
)
_CENTRED = "coordinates are about the origin, which was the point `center` of the input"


def _get(document: Any, key: str) -> Any:
    if not isinstance(document, dict) or key not in document:
        raise InputError(f"the field {key!r} is missing")
    return document[key]


def _center(document: Document, dim: int) -> Array:
    center = checks.floats("center", _get(document, "center"), 1)
    if len(center) != dim:
        raise InputError(f"center has {len(center)} coordinates, and dim is {dim}")
    return center


def _polynomial_fields(p: SpherePolynomial) -> Document:
    exact = None
    if (terms := expansion_of(p).terms) is not None:
        exact = [[list(powers), fraction_text(c)] for powers, c in sorted(terms.items())]
    return {
        "dim": p.dim,
        "degree": p.degree,
        "exact": exact,
        "coefficients": p.coefficients.tolist(),
    }


def _exact_terms(listed: Any, dim: int) -> Terms:
    terms: Terms = {}
    for entry in checks.instance("exact", listed, list):
        match entry:
            case [list(powers), str(text)] if len(powers) == dim:
                key = tuple(checks.integer("an exponent", e) for e in powers)
                Limit.EXACT_DEGREE.check(sum(key), "the exact polynomial")
                terms[key] = to_fraction(text)
            case _:
                raise InputError(f"an exact term is {brief(entry)}; it must be [exponents, 'p/q']")
    return terms


def _polynomial(document: Document) -> SpherePolynomial:
    p = SpherePolynomial(_get(document, "coefficients"), _get(document, "dim"))
    if p.degree != _get(document, "degree"):
        raise InputError(
            f"the coefficients have degree {p.degree}, not {brief(document['degree'])}"
        )
    if _get(document, "exact") is not None:  # proofs rest on it, so it must be the same polynomial
        terms = _exact_terms(document["exact"], p.dim)
        difference = polynomial_of(Expansion.of_terms(terms, p.dim, exact=False)) - p
        if np.abs(difference.coefficients).max() > 1e-9 * np.abs(p.coefficients).max():
            raise InputError("the exact terms and the coefficients are different polynomials")
        expansion_of(p).terms = terms
    return p


def _checksum(p: SpherePolynomial) -> str:
    return hashlib.sha256((p.coefficients + 0.0).astype("<f8").tobytes()).hexdigest()


def _polystar_fields(star: Polystar) -> Document:
    return {
        "function": star.function,
        "error_bound": star.error_bound,
        "error_floor": star.error_floor,
        "rigor": star.rigor,
        "node_count": star.node_count,
        "center": star.center.tolist(),
        "lower_bound": positive_floor(expansion_of(star.polynomial)),
        "convex": inner_of(star).origin.repaired,
        "checksum": _checksum(star.polynomial),
        **_polynomial_fields(star.polynomial),
    }


def _polystar(document: Document) -> Polystar:
    p, function = (
        _polynomial(document),
        checks.choice("function", _get(document, "function"), FUNCTIONS),
    )
    bound, count = _get(document, "error_bound"), _get(document, "node_count")
    bound = None if bound is None else checks.real("error_bound", bound, zero=True)
    count = None if count is None else checks.integer("node_count", count)
    floor = checks.real("lower_bound", _get(document, "lower_bound"), zero=True)
    convex, center = checks.flag("convex", _get(document, "convex")), _center(document, p.dim)
    least_error = None if document["version"] == 1 else _get(document, "error_floor")
    if least_error is not None:
        least_error = checks.real("error_floor", least_error, zero=True)
        if bound is not None and least_error > bound:
            raise InputError(f"error_floor, {least_error:g}, is above error_bound, {bound:g}")
    if _get(document, "checksum") == _checksum(p):
        origin = Origin(bound, count, center, floor, convex, least_error)
        return body_of(PolystarShape(expansion_of(p), function, origin))
    star = body_of(PolystarShape(expansion_of(p), function, Origin(None, count, center)))
    message = "the coefficients were changed after they were saved, so the error bound is dropped"
    warnings.warn(message, PolystarWarning, stacklevel=5)
    return star


def _rule_fields(rule: Rule) -> Document:
    product = isinstance(cubature_of(rule), ProductRule)
    listed = {} if product else {"nodes": rule.nodes.tolist(), "weights": rule.weights.tolist()}
    return {"dim": rule.dim, "exactness": rule.exactness, "product": product, **listed}


def _rule(document: Document) -> Rule:
    exactness = checks.integer("exactness", _get(document, "exactness"))
    if checks.flag("product", _get(document, "product")):
        return sphere_rule(_get(document, "dim"), exactness)
    return Rule(_get(document, "nodes"), _get(document, "weights"), exactness)


def _samples_fields(face: Samples) -> Document:
    samples: SampleSet = inner_of(face)
    return {
        "function": samples.function,
        "center": samples.center.tolist(),
        "symmetric": samples.symmetric,
        "relative_error": samples.noise,
        "constants": {
            name: known(value) for name, value in asdict(samples.stated_regularity).items()
        },
        "rule": _rule_fields(face.rule),
        "values": samples.values.tolist(),
    }


def _samples(document: Document) -> Samples:
    rule, values = (
        _rule(_get(document, "rule")),
        checks.floats("values", _get(document, "values"), 1),
    )
    if len(values) != len(rule) or values.min() <= 1e-300:
        raise InputError(
            f"there must be a positive value for each of the rule's {len(rule):,} nodes"
        )
    listed = {
        field.name: _get(_get(document, "constants"), field.name) for field in fields(Regularity)
    }
    constants = {
        k: math.inf if v is None else checks.real(k, v, zero=True) for k, v in listed.items()
    }
    samples = SampleSet(
        cubature_of(rule),
        checks.choice("function", _get(document, "function"), FUNCTIONS),
        values,
        _center(document, rule.dim),
        Regularity(**constants),
        checks.flag("symmetric", _get(document, "symmetric")),
        checks.real("relative_error", _get(document, "relative_error")),
    )
    return face_of(samples, Samples)


def _digest(document: Document) -> str:
    numbers = [document.get(key) for key in ("vertices", "faces", "matrices")]
    arrays = (np.array(part, "<f8") + 0.0 for part in numbers if part is not None)
    return hashlib.sha256(
        b"".join(a.tobytes() for a in arrays) + document["exact"].encode()
    ).hexdigest()


def _body_fields(body: Polytope | Mesh | Spectrahedron) -> Document:
    if isinstance(body, Spectrahedron):
        listed: Document = {"matrices": body.matrices.tolist()}
    else:
        faces = {"faces": body.faces.tolist()} if isinstance(body, Mesh) else {}
        listed = {"center": body.center.tolist(), "vertices": body.vertices.tolist(), **faces}
    try:
        listed["exact"] = to_text(definition_of(body))
    except InputError:  # its input was not exact
        return {**listed, "exact": None, "checksum": None}
    return {**listed, "checksum": _digest(listed)}


def _restored(body: Any, document: Document) -> Any:
    """With its centre, and its exact definition. In version 1 the floats are all there is."""
    shape = shape_of(body)
    if "matrices" not in document:
        shape.center = _center(document, body.dim)
    if document["version"] == 1:
        return body
    shape.definition = None
    if (text := _get(document, "exact")) is None:
        return body
    if isinstance(text, str) and _get(document, "checksum") == _digest(document):
        shape.definition = Deferred(partial(from_text, text))
    else:
        message = "the body was changed after it was saved, so its exact form is dropped"
        warnings.warn(message, PolystarWarning, stacklevel=6)
    return body


def _polytope(document: Document) -> Polytope:
    vertices, text = _get(document, "vertices"), document.get("exact")
    definition = Definition("vertices", checked_rows("vertices", vertices))
    with suppress(ValueError, TypeError):  # `_restored` will say what is wrong
        if isinstance(text, str) and document.get("checksum") == _digest(document):
            definition = Deferred(partial(from_text, text))
    return _restored(polytope_of_rows((vertices,), definition, None), document)


def _spectrahedron(document: Document) -> Spectrahedron:
    return _restored(Spectrahedron(_get(document, "matrices")), document)


def _mesh(document: Document) -> Mesh:
    vertices = checked_rows("vertices", _get(document, "vertices"))
    mesh = checked_mesh(vertices, _get(document, "faces"), None, forgiving=True)
    return _restored(defined(mesh, Definition("mesh", mesh.given, mesh.faces)), document)


# kind: (class, conventions, writer, reader)
_KINDS: dict[str, tuple[type, str, Callable[[Any], Document], Callable[[Document], Any]]] = {
    "polystar": (Polystar, _HARMONICS, _polystar_fields, _polystar),
    "polynomial": (SpherePolynomial, _HARMONICS, _polynomial_fields, _polynomial),
    "samples": (Samples, _NODES, _samples_fields, _samples),
    "rule": (Rule, "unit vectors, and weights for surface area", _rule_fields, _rule),
    "polytope": (Polytope, _CENTRED, _body_fields, _polytope),
    "mesh": (Mesh, _CENTRED, _body_fields, _mesh),
    "spectrahedron": (
        Spectrahedron,
        "the x for which I + sum x_i A_i is positive semidefinite",
        _body_fields,
        _spectrahedron,
    ),
}


def to_document(obj: Any) -> Document:
    for kind, (cls, conventions, writer, _) in _KINDS.items():
        if isinstance(obj, cls):
            return {**files.header(kind), "conventions": conventions, **writer(obj)}
    if (exact := sys.modules.get("polystar.exact")) and isinstance(obj, exact.Polytope):
        polytope = exact.polytope_to_json(obj)
        return {**files.header("exact-polytope"), "conventions": _EXACT, "polytope": polytope}
    names = ", ".join(cls.__name__ for cls, *_ in _KINDS.values())
    raise InputError(
        f"{brief(obj)} cannot be saved; it must be a {names}, Certificate or Table. "
        "For any other body, save polystar.sample(body)"
    )


def from_document(document: Document, kind: str) -> Any:
    if kind == "exact-polytope":
        from ..exact import polytope_from_json

        return polytope_from_json(_get(document, "polytope"))
    if kind not in _KINDS:
        advice = "; pass it as checkpoint=" if kind == "checkpoint" else ""
        raise InputError(f"its format, {brief(document['format'])}, cannot be loaded{advice}")
    return _KINDS[kind][3](document)
