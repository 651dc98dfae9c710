"""Checks of arguments. Each message gives what was received and what is allowed."""

import math
import numbers
import operator
import reprlib
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from .arrays import Array, norms, unit
from .digits import to_digits

T = TypeVar("T")


_BRIEF = reprlib.Repr()
_BRIEF.maxother = 80


def brief(value: object) -> str:
    """A repr short enough for a message."""
    try:
        return " ".join(_BRIEF.repr(value).split())
    except ValueError:  # an integer too long to print
        return "a huge number"


def vector_text(vector: Any) -> str:
    return "(" + ", ".join(f"{float(x) + 0.0:.6g}" for x in vector) + ")"


def integer(name: str, value: Any, least: int = 0) -> int:
    if isinstance(value, bool) or not hasattr(value, "__index__") or np.ndim(value):
        raise InputError(f"{name} is {brief(value)}; it must be an integer, at least {least}")
    if (number := operator.index(value)) < least:
        raise InputError(f"{name} is {brief(number)}; it must be at least {least}")
    return number


def dimension(value: Any) -> int:
    return integer("dim", value, 2)


def real(name: str, value: Any, *, zero: bool = False, infinite: bool = False) -> float:
    """A positive number, or with the flags also zero or infinity."""
    try:
        number = math.nan if isinstance(value, (bool, str)) else float(_evaluated(value))
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    if not (0 < number < math.inf or (zero and number == 0) or (infinite and number == math.inf)):
        kind = ("" if infinite else "finite ") + ("nonnegative" if zero else "positive")
        raise InputError(f"{name} is {brief(value)}; it must be a {kind} number")
    return number


def rational(name: str, value: Any) -> Fraction:
    """An exact number. A float passes only if it is the decimal it prints as, like 0.5."""
    if isinstance(value, numbers.Rational) and not isinstance(value, bool):
        return Fraction(int(value.numerator), int(value.denominator))
    if isinstance(value, Decimal) and value.is_finite():
        return Fraction(value)
    if isinstance(value, float) and math.isfinite(value):
        if Fraction(text := repr(float(value))) == value:
            return Fraction(value)
        raise InputError(
            f"{name} is the float {text}, which is not exactly that decimal; "
            f'it must be rational, so pass Fraction("{text}")'
        )
    raise InputError(f"{name} is {brief(value)}; it must be rational: an int or a Fraction")


def choice(name: str, value: Any, options: tuple[str, ...]) -> str:
    if not (isinstance(value, str) and value in options):
        raise InputError(f"{name} is {brief(value)}; it must be one of: {', '.join(options)}")
    return value


def flag(name: str, value: Any) -> bool:
    if not isinstance(value, (bool, np.bool_)):
        raise InputError(f"{name} is {brief(value)}; it must be True or False")
    return bool(value)


def instance(name: str, value: Any, kind: type[T]) -> T:
    if not isinstance(value, kind):
        raise InputError(f"{name} is {brief(value)}; it must be a {kind.__name__}")
    return value


def _evaluated(entry: Any) -> Any:
    """`float` would give noise for a SymPy expression whose terms cancel too much."""
    return to_digits(entry, 30) if hasattr(entry, "evalf") and entry.args else entry


def floats(name: str, value: Any, ndim: int | None = None, *, copy: bool = True) -> Array:
    """An array of finite real numbers."""
    try:
        if np.iscomplexobj(given := np.asarray(value)):
            raise TypeError("complex")
        entries = np.frompyfunc(_evaluated, 1, 1)(given) if given.dtype == object else value
        array = np.array(entries, dtype=float, copy=copy or None)
    except (TypeError, ValueError, OverflowError):
        raise InputError(
            f"{name} is {brief(value)}; it must be a rectangular array of real numbers "
            "within the range of floats"
        ) from None
    if ndim is not None and array.ndim != ndim:
        wanted = {1: "a vector", 2: "a matrix"}.get(ndim, f"an array with {ndim} axes")
        raise InputError(f"{name} has shape {array.shape}; it must be {wanted}")
    if not np.isfinite(array).all():
        where = tuple(map(int, np.argwhere(~np.isfinite(np.atleast_1d(array)))[0]))
        raise InputError(f"{name} has a NaN or infinite entry at index {where}; all must be finite")
    return array


def moderate(name: str, array: Array) -> Array:
    """Refuse a size whose squares and cubes would leave the range of floats."""
    if not 1e-100 < (size := np.abs(array).max() or 1) < 1e100:
        raise InputError(f"{name} has size {size:g}; scale it to within 1e±100")
    return array


def raisable(radii: Array, power: int) -> None:
    if (sizes := np.abs(np.log10(radii))).max() * power > 280:
        raise InputError(
            f"the body has a radius of {radii[sizes.argmax()]:g}, which is too far from 1 for "
            f"floats to hold this result; scale it to within 1e±{280 / power:.3g}"
        )


def polar_form(
    value: Any, dim: int, name: str = "x", *, zero: bool = False
) -> tuple[Array, Array, tuple[int, ...]]:
    """Points of shape (..., dim) as rows of unit vectors, their lengths, and the shape `...`."""
    points = floats(name, value, copy=False)
    if points.ndim == 0 or points.shape[-1] != dim:
        raise InputError(f"{name} has shape {points.shape}; it must be ({dim},) or (..., {dim})")
    rows = points.reshape(-1, dim)
    with np.errstate(over="ignore"):
        lengths = norms(rows)
    if not len(rows) or (lengths.min() > 1e-140 and lengths.max() < 1e140):
        return rows / lengths[:, None], lengths, points.shape[:-1]
    sizes = np.abs(rows).max(axis=1, keepdims=True)  # the squares left the range of floats
    if not (zero or sizes.all()):
        raise InputError(f"{name} has a zero vector, which has no direction; it must be nonzero")
    rows = np.divide(rows, sizes, out=np.ones_like(rows), where=sizes > 0)
    with np.errstate(over="ignore"):
        return unit(rows), norms(rows) * sizes[:, 0], points.shape[:-1]


def shaped(values: NDArray[Any], shape: tuple[int, ...]) -> Any:
    """One value per point: a Python scalar for a single point."""
    return values.reshape(shape) if shape else values.item()
