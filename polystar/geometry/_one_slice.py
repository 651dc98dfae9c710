"""The volume of the slice by a given plane."""

import math
from fractions import Fraction
from typing import Any

import numpy as np

from .._common import checks
from .._common.arrays import EPS
from .._common.digits import to_digits
from ..bodies import Body, shape_of
from ..errors import InputError
from ..results import Extremum, Measurement
from . import _slices

_DOUBTFUL = 1e-7  # tuned: a relative error from which exact arithmetic is tried


def _exactly(body: Body, normal: Any, offset: Any) -> Measurement | None:
    """If the body is an exact polytope. The plane is the user's own, since rounding could take it
    off a facet. Floats in it are the rationals that they are."""
    *vector, level = (
        Fraction(*x.as_integer_ratio()) if isinstance(x, float | np.floating) else x
        for x in (*np.array(normal, object), np.array(offset, object).item())
    )
    try:
        if (polytope := getattr(body, "exact", None)) is None:
            return None
        volume = polytope.slice_volume(vector, level)
    except InputError:  # it is too large for exact arithmetic, or the plane is not algebraic
        return None
    value = float(to_digits(volume, 30))
    return Measurement(value, max(EPS * value, math.ulp(0) * (volume != 0)), "bounded")


def _off_centre(body: Body, normal: Any, offset: Any) -> Any:
    shape, given = shape_of(body), checks.floats("normal", normal)
    offsets = checks.floats("offset", offset)
    _slices.check_off_centre(shape)
    try:
        layout = np.broadcast_shapes(given.shape[:-1], offsets.shape)
    except ValueError:
        raise InputError(
            f"offset has shape {offsets.shape}; it must be a number, or one for each normal"
        ) from None
    given = np.broadcast_to(given, (*layout, shape.dim)).reshape(-1, shape.dim)
    offsets = np.broadcast_to(offsets, layout).ravel()
    if not len(given):
        return np.empty(layout)
    powers = -np.frexp(np.abs(given).max(axis=1))[1]  # so that no length leaves the floats
    normals, lengths, _ = checks.polar_form(np.ldexp(given, powers[:, None]), shape.dim, "normal")
    with np.errstate(over="ignore"):
        distances = np.clip(np.ldexp(offsets, powers) / lengths, -1e300, 1e300)
    values, central = np.empty(len(given)), distances == 0
    found = _slices.off_centre_slices(shape, normals[~central], distances[~central])
    if not layout:
        if central[0]:
            return _slices.measurement(shape, normals[0])
        doubtful = found.errors[0] > _DOUBTFUL * found.values[0]
        bounded = shape.trusted and found.errors[0] >= found.upper[0] - found.values[0]
        rough = Measurement(found.values[0], found.errors[0], "bounded" if bounded else "estimated")
        exact = _exactly(body, normal, offset) if doubtful and shape.boundary else None
        return rough if exact is None else exact
    values[~central] = found.values
    if central.any():
        values[central] = _slices.accurate_volumes(shape, normals[central])[0]
    return values.reshape(layout)


def slice_volume(body: Body, normal: Any, offset: Any = 0) -> Any:
    """The (n − 1)-volume of the body's slice by the hyperplane ⟨normal, x⟩ = offset.

    For one plane it is a `Measurement`: bounded for polytopes, meshes and ellipsoids, and by
    adaptive quadrature, with an estimated error, for the rest. For several it is an array.
    An `Extremum` stands for its plane. The normal is not scaled to length 1. Off the centre, the
    body must be a polytope, a mesh or convex, and a plane that holds a facet gives that facet.
    For a curved body the error is then as large as the value, since rounding decides between them.
    An exact polytope is cut by the plane as it was given, so write 1/10 as a `Fraction`: the float
    0.1 is a little larger.

    >>> import polystar as ps
    >>> round(slice_volume(ps.gallery.cube(3), [1, 1, 1]) ** 2, 9)
    27.0
    >>> round(slice_volume(ps.gallery.cube(3), [1, 1, 1], offset=1) ** 2, 9)
    12.0
    """
    shape, offsets = shape_of(body), checks.floats("offset", offset)
    if isinstance(normal, Extremum):
        if not offsets.any():
            offset = offsets = offsets + normal.offset
        normal = normal.direction
    normals, _, layout = checks.polar_form(normal, shape.dim, "normal")
    shape.check_declarations()
    shape.check_size(shape.dim)
    if offsets.any() or offsets.ndim:
        return _off_centre(body, normal, offset)
    if not layout:
        return _slices.measurement(shape, normals[0])
    if not len(normals):
        return np.empty(layout)
    return _slices.accurate_volumes(shape, normals)[0].reshape(layout)
