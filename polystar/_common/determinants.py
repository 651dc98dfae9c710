"""Determinants with error bounds, and the signs that decide questions about faces.

A sign is taken from floats where their error bound settles it, and is otherwise found exactly.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .arrays import EPS, Array, norms, unit
from .deadline import check_time
from .matrices import Integers, as_integers, exact_determinants

_PLANE_ACCURACY = 1e-11  # tuned: a plane that floats give less well is found exactly


def _eliminated(rows: Array) -> tuple[Array, Array]:
    """By elimination with partial pivoting: det, and the summed lengths of the rows of U."""
    each, rest = np.arange(len(rows)), rows.copy()
    values, growth = np.ones(len(rows)), np.zeros(len(rows))
    while rest.shape[1]:
        chosen = np.abs(rest[:, :, 0]).argmax(axis=1)
        top = rest[each, chosen]
        rest[each, chosen] = -rest[:, 0]  # the sign makes up for the exchange of rows
        values, growth = values * top[:, 0], growth + norms(top)
        ratios = rest[:, 1:, :1] / np.where(top[:, 0] == 0, 1, top[:, 0])[:, None, None]
        rest = rest[:, 1:, 1:] - ratios * top[:, None, 1:]
    return values, growth


def determinants(rows: Array, uncertainty: float = 0.0) -> tuple[Array, Array]:
    """The determinants of a stack of matrices with entries of about 1 at most, and error bounds.

    The bounds also hold if each entry was rounded once, and each row moved by `uncertainty`.

    Rows are first scaled by powers of 2 to lengths near 1. Elimination is exact for a matrix
    that differs by n u |L| |U| (Higham, Accuracy and Stability, Theorem 9.3), and |L| <= 1, so
    row i moves by some d_i. Expanding row by row, Hadamard's inequality bounds the change of the
    determinant by Σ_i d_i Π_(j≠i) (|row_j| + d_j). The last term is for underflow.
    """
    size, lengths = rows.shape[1], norms(rows)
    scales = np.ldexp(1.0, np.frexp(lengths)[1])
    values, growth = np.empty(len(rows)), np.empty(len(rows))
    for start in range(0, len(rows), step := 2**17 // size**2 + 1):
        check_time()
        part = slice(start, start + step)
        values[part], growth[part] = _eliminated(rows[part] / scales[part, :, None])
    values *= scales.prod(axis=1)
    moves = (size * growth[:, None] + 1) * EPS * scales + uncertainty
    errors = (lengths + moves).prod(axis=1) * (moves / (lengths + moves)).sum(axis=1)
    return values, errors + size * EPS * np.abs(values) + 1e-300


def _spanning_rows(corners: NDArray[Any], apex: NDArray[Any]) -> NDArray[Any]:
    """From the apex to the first corner, and from there to the others."""
    first = corners[:, :1]
    return np.concatenate([first - apex[..., None, :], corners[:, 1:] - first], axis=1)


def _float_rows(corners: Array, apex: Array) -> tuple[Array, float]:
    """Those rows, divided by a power of 2 that brings them near 1; and that power."""
    rows = _spanning_rows(corners, apex)
    scale = math.ldexp(1, math.frexp(np.abs(rows).max(initial=0))[1])
    return rows / scale, scale


def _exact_rows(corners: Array, apex: Array) -> tuple[Integers, int]:
    apexes = np.broadcast_to(apex, corners[:, 0].shape)[:, None]
    points, denominator = as_integers(np.concatenate([apexes, corners], axis=1))
    return _spanning_rows(points[:, 1:], points[:, 0]), denominator


def orientations(corners: Array, apex: Array) -> NDArray[np.int_]:
    """The exact sign of det(corners − apex), for simplices indexed [simplex, corner, coordinate].

    It is 1 if an outward simplex is seen from the apex, which is one point or one for each.
    """
    values, errors = determinants(_float_rows(corners, apex)[0])
    signs, apexes = np.sign(values).astype(int), np.broadcast_to(apex, corners[:, 0].shape)
    (doubtful,) = np.nonzero(np.abs(values) <= errors)
    for start in range(0, len(doubtful), 256):
        check_time()
        part = doubtful[start : start + 256]
        signs[part] = np.sign(exact_determinants(_exact_rows(corners[part], apexes[part])[0]))
    return signs


def crossings(corners: Array, apex: Array, target: Array) -> int:
    """How many of the simplices a generic ray meets, from the apex through the target."""
    signs = orientations(corners, apex)
    corners, signs = corners[signs != 0], signs[signs != 0]
    for k in range(corners.shape[1]):  # by Cramer's rule, the sign of the k-th coordinate
        replaced = corners.copy()
        replaced[:, k] = target
        inside = orientations(replaced, apex) == signs
        corners, signs = corners[inside], signs[inside]
    return len(corners)


class Planes(NamedTuple):
    """The plane of each simplex is {x : ⟨normal, x − apex⟩ = distance}."""

    normals: Array  # unit vectors; exactly zero just if the simplex has no area
    distances: Array  # each has its exact sign
    errors: Array  # of the vector normal/distance, relative to its length


def _minors(rows: NDArray[Any]) -> list[NDArray[Any]]:
    return [np.delete(rows[:, 1:], k, axis=2) for k in range(rows.shape[2])]


def planes_through(corners: Array, apex: Array) -> Planes:
    """The normal is the vector of the edges' cofactors, and the distance is det over its length."""
    (rows, scale), dim = _float_rows(corners, apex), corners.shape[2]
    alternating = (-1) ** np.arange(dim)
    volumes, volume_errors = determinants(rows)
    cofactors, cofactor_errors = np.transpose([*map(determinants, _minors(rows))], (1, 2, 0))
    sizes = np.abs(cofactors).max(axis=1) + 1e-300
    with np.errstate(over="ignore"):
        errors = cofactor_errors.sum(axis=1) / sizes + volume_errors / (np.abs(volumes) + 1e-300)
        normals, distances = cofactors * alternating / sizes[:, None], volumes / sizes * scale
    if (doubtful := errors > _PLANE_ACCURACY).any():
        whole, denominator = _exact_rows(corners[doubtful], apex)
        exact = np.transpose([*map(exact_determinants, _minors(whole))]) * alternating
        largest = np.maximum(np.abs(exact).max(axis=1), 1)
        normals[doubtful], errors[doubtful] = exact / largest[:, None], 0
        distances[doubtful] = (exact * whole[:, 0]).sum(axis=1) / (largest * denominator)
    solid = normals.any(axis=1)
    distances[solid] /= norms(normals[solid])
    normals[solid] = unit(normals[solid])
    return Planes(normals, distances, errors + (dim + 8) * EPS)
