"""A body's exact definition: a kind, and its parts."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from .._common import checks
from .._common.matrices import Integers
from .._common.programs import Program
from .._common.text import to_fraction
from ..errors import InputError

BODY, BODIES = -1, -2  # a part that is a definition; any number of them
PROGRAM = -3  # a part that is a formula's program

# For each kind, its parts: each is an exact array with so many axes, or one of the above.
KINDS: dict[str, tuple[int, ...]] = {
    "vertices": (2,),
    "inequalities": (2, 1),  # A and b
    "mesh": (2, 2),  # the vertices and the simplices
    "spectrahedron": (3,),
    "radial": (2,),  # a polynomial; each row is a coefficient, and then its exponents
    "gauge": (2,),
    "nonnegative": (2,),  # the set on which such a polynomial is so
    "all": (BODIES,),  # of such sets
    "any": (BODIES,),
    "radial_formula": (PROGRAM,),
    "gauge_formula": (PROGRAM,),
    "bumps": (2, 1, 0, 0),  # the centres, signs, Lipschitz constant and radius of `hard_function`
    "lp_ball": (0, 0),
    **dict.fromkeys(("ball", "cube", "cross_polytope", "simplex", "permutohedron"), (0,)),
    **dict.fromkeys(("cylinder", "dented_tin_can", "elliptope", "icosahedron", "dodecahedron"), ()),
    "centred": (1, BODY),  # with that point moved to the origin
    "image": (2, BODY),  # under that matrix
    "polar": (BODY,),
}


def _exact_number(name: str, value: Any) -> Any:
    """A Fraction, or an irrational SymPy number."""
    if isinstance(value, str):
        return to_fraction(value)
    if isinstance(value, np.floating) or getattr(value, "is_Float", False):
        value = float(value) if float(value) == value else value
    if getattr(value, "is_number", False) and not value.is_Rational:
        if any(atom.is_Float for atom in value.atoms()):
            raise InputError(f"{name} is {checks.brief(value)}; it must hold no SymPy Float")
        return value
    return checks.rational(name, value)


def exact_array(name: str, value: Any) -> Integers:
    """An array of exact numbers. A float passes only if it is the decimal that it prints as."""
    array = np.array(value, dtype=object)
    return np.array([_exact_number(name, x) for x in array.flat], object).reshape(array.shape)


def _copy(given: Any) -> Any:
    try:
        return np.array(given, getattr(given, "dtype", object))
    except (TypeError, ValueError):  # the body's own checks will say what is wrong with it
        return given


class Definition:
    """`given` are the parts as the user gave them, which may turn out not to be exact."""

    def __init__(self, kind: str, *given: Any) -> None:
        self._kind = kind
        self._given = [p if isinstance(p, (Definition, Program)) else _copy(p) for p in given]
        self.cache: dict[str, Any] = {}  # what `evaluation` has found

    @property
    def kind(self) -> str:
        return self._kind

    @cached_property
    def parts(self) -> list[Any]:
        """Raises `InputError`, with advice, if a number is not exact."""
        name = f"a number of the body's input ({self._kind})"
        return [
            p if isinstance(p, (Definition, Program)) else exact_array(name, p) for p in self._given
        ]

    @property
    def given(self) -> list[Any]:
        """The parts before they are checked."""
        return self._given


class Deferred(Definition):
    """A definition that `read` gives when it is first needed, as from the text of a file.

    If `read` may refuse floats, `with_floats` has each as the rational that it is.
    """

    def __init__(
        self, read: Callable[[], Definition], with_floats: Definition | None = None
    ) -> None:
        self._read, self.with_floats, self.cache = read, with_floats, {}

    @cached_property
    def _found(self) -> Definition:
        with warnings.catch_warnings(action="ignore"):  # the first reading has given them
            return self._read()

    @property
    def kind(self) -> str:
        return self._found.kind

    @cached_property
    def parts(self) -> list[Any]:
        return self._found.parts

    @property
    def given(self) -> list[Any]:
        return self._found.given


def _is_inexact(value: Any) -> bool:
    """Whether it is a float that is not the decimal that it prints as."""
    is_float = isinstance(value, (float, np.floating)) or getattr(value, "is_Float", False)
    return is_float and Fraction(repr(float(value))) != float(value)


def floats_as_rationals(definition: Definition) -> tuple[Definition, bool]:
    """The definition with each float as the rational that it is, and whether there was such a
    one."""
    try:
        given = definition.given
    except InputError:
        if isinstance(definition, Deferred) and definition.with_floats:
            return definition.with_floats, True
        raise
    parts, had_floats = [], False
    for part in given:
        if isinstance(part, Definition):
            part, had = floats_as_rationals(part)
            had_floats |= had
        elif isinstance(part, np.ndarray) and any(map(_is_inexact, part.flat)):
            entries = [Fraction(float(x)) if _is_inexact(x) else x for x in part.flat]
            part, had_floats = np.array(entries, object).reshape(part.shape), True
        parts.append(part)
    return (Definition(definition.kind, *parts), True) if had_floats else (definition, False)


def whole_numbers(array: Integers, least: int, most: int) -> Any:
    """A part that must be integers in this range, as nested lists of ints."""
    for x in array.flat:
        if not (isinstance(x, Fraction) and x.denominator == 1 and least <= x <= most):
            raise InputError(f"the body has {checks.brief(x)} where {least} to {most} must stand")
    return array.astype(int).tolist()
