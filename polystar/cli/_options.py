"""The options that several commands share, and the body that they name."""

from __future__ import annotations

import functools
import inspect
import math
import os
import re
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Annotated, Any

from typer import Argument, Option

from ..errors import InputError

_NAMES = (
    "cube, cross_polytope, simplex, ball, lp_ball, ellipsoid, cylinder, dented_tin_can, elliptope, "
    "triangle, icosahedron, dodecahedron, permutohedron"
)

Degree = Annotated[int | None, Option("--degree", "-d", help="The polynomial's degree.")]
Function = Annotated[str, Option(help="What to approximate: radial or gauge.")]
Exactness = Annotated[int | None, Option(help="The rule's exactness; by default 2 degree + 1.")]
ExactnessOrExact = Annotated[
    str | None,
    Option(metavar="N", help="The rule's exactness, or exact for a polytope's true integrals."),
]
Exact = Annotated[bool, Option("--exact", help="Give the exact answer, for a polytope.")]
Exponent = Annotated[float | None, Option("--p", help="The exponent of lp_ball.")]
Axes = Annotated[str | None, Option(help="The half-axes of ellipsoid, like 1,2,3.")]
Center = Annotated[
    str | None, Option(help="The point that becomes the origin, like 1,0,2, or auto.")
]
Variables = Annotated[str | None, Option(help="A formula's variables in order, like x,y,z.")]
Polar = Annotated[bool, Option("--polar", help="Take the polar body.")]
Output = Annotated[str | None, Option("--output", "-o", metavar="FILE", help="The file to write.")]
Json = Annotated[bool, Option("--json", help="Print JSON.")]
Offset = Annotated[
    str | None, Option(metavar="B", help="With a normal: the plane is normal . x = B.")
]
AnyPlane = Annotated[
    bool, Option("--any-plane", help="Search planes off the centre too, for a convex body.")
]
Tolerance = Annotated[float | None, Option(help="The relative width of the bracket to aim for.")]
TimeLimit = Annotated[float, Option(help="Seconds after which the bracket so far is given.")]


def numbers(text: str, name: str) -> list[Fraction]:
    from .._common.text import to_fraction

    try:
        return [to_fraction(part) for part in text.strip("()[] ").replace(",", " ").split()]
    except InputError as error:
        raise InputError(
            f"{name} must be numbers with commas between, like 1,0,1/2: {error}"
        ) from None


def one_number(text: str | None, name: str) -> Fraction:
    """0 if none is given."""
    from .._common.text import to_fraction

    try:
        return Fraction(0) if text is None else to_fraction(text.strip())
    except InputError as error:
        raise InputError(f"{name} must be one number, like 0.5 or -1/3: {error}") from None


def whole_or_word(text: str | None) -> Any:
    """An integer if it is one. What takes the value says which words it allows."""
    return int(text) if text and re.fullmatch(r"\s*[+-]?[0-9]{1,99}\s*", text) else text


@dataclass(frozen=True)
class Source:
    """The arguments that name a body."""

    body: Annotated[
        str, Argument(help=f'A file, inequalities such as "x^4 + y^4 <= 1", or one of: {_NAMES}.')
    ]
    dim: Annotated[int | None, Option(help="The dimension of a named body; by default 3.")] = None
    p: Exponent = None
    axes: Axes = None
    center: Center = None
    variables: Variables = None
    lipschitz: Annotated[
        float | None, Option(help="A Lipschitz constant of a formula's radial function.")
    ] = None
    assume_convex: Annotated[
        bool | None, Option("--assume-convex", help="Declare that a formula's set is convex.")
    ] = None
    polar: Polar = False
    input_format: Annotated[
        str | None,
        Option(metavar="NAME", help="A file's format, where its name and text leave a doubt."),
    ] = None

    @property
    def gallery_name(self) -> str | None:
        name = self.body.lower().replace("-", "_")
        return name if name in _NAMES.split(", ") and not os.path.isfile(self.body) else None

    @property
    def is_formula(self) -> bool:
        return any(sign in self.body for sign in "<>≤≥") and not os.path.exists(self.body)

    def only(self, what: str, *allowed: str) -> None:
        """Refuse the options that would have no effect."""
        for name in (
            "p",
            "axes",
            "center",
            "variables",
            "lipschitz",
            "assume_convex",
            "input_format",
        ):
            if getattr(self, name) is not None and name not in allowed:
                raise InputError(
                    f"--{name.replace('_', '-')} does not apply to {what}; leave it out"
                )

    def _from_gallery(self, name: str) -> Any:
        from .. import gallery

        own = {"lp_ball": "p", "ellipsoid": "axes"}.get(name)
        self.only(name, own or "")
        if own and getattr(self, own) is None:
            raise InputError(f"{name} needs --{own}")
        make, dim = getattr(gallery, name), 3 if self.dim is None else self.dim
        if self.axes is not None:
            return make(numbers(self.axes, "--axes"))
        if self.p is not None:  # as the decimal that was typed
            return make(dim, Fraction(repr(self.p)) if math.isfinite(self.p) else self.p)
        return make(dim) if inspect.signature(make).parameters else make()

    def _from_formula(self) -> Any:
        from ..bodies import Body
        from ._formula import parse_inequalities

        self.only("a formula", "center", "variables", "lipschitz", "assume_convex")
        inequalities, symbols = parse_inequalities(self.body, self.variables)
        convex = bool(self.assume_convex)
        return Body.from_inequalities(inequalities, symbols, self.lipschitz, convex, self._center())

    def _center(self) -> Any:
        if self.center is None:
            return None
        return "auto" if self.center.lower() == "auto" else numbers(self.center, "--center")

    def _from_file(self) -> Any:
        from ..io import load

        if not os.path.exists(self.body):
            raise InputError(f"{self.body} is not a file, an inequality, or one of: {_NAMES}")
        self.only("a file", "center", "input_format")
        return load(self.body, self._center(), format=self.input_format)

    def load(self, *others: type) -> Any:
        """The body; or from a file, an object of one of the `others`."""
        from ..bodies import Body

        found: Any
        if name := self.gallery_name:
            found = self._from_gallery(name)
        else:
            found = self._from_formula() if self.is_formula else self._from_file()
        if not any(isinstance(found, kind) for kind in ([Body] if self.polar else [Body, *others])):
            raise InputError(f"{self.body} holds {found!r}, and this needs a body")
        if self.dim not in (None, found.dim):
            raise InputError(f"--dim is {self.dim}, but {self.body} has dim {found.dim}")
        return found.polar() if self.polar else found

    def load_exactly(self) -> Any:
        """An `exact.Polytope`. One in a file may have the origin anywhere."""
        from ..bodies import exact_form
        from ..io import load

        if (
            self.gallery_name
            or self.is_formula
            or self._center() == "auto"
            or not os.path.exists(self.body)
        ):
            return exact_form(self.load())
        self.only("a file", "center", "input_format")
        found = load(self.body, self._center(), exact=True, format=self.input_format)
        if self.dim not in (None, found.dim):
            raise InputError(f"--dim is {self.dim}, but {self.body} has dim {found.dim}")
        return found.polar() if self.polar else found

    def protect(self, output: str | None, checkpoint: str | None) -> None:
        """Before any work is done, refuse an output that cannot be written, or is the input."""
        if output is None:
            return
        check_output(output)
        for name, path in (
            ("input", os.path.exists(self.body) and self.body),
            ("checkpoint", checkpoint),
        ):
            if path and same_file(output, path):
                raise InputError(
                    f"the output {output} is the {name}, and would replace it; name another"
                )


def same_file(first: str, second: str) -> bool:
    if os.path.exists(first) and os.path.exists(second):
        return os.path.samefile(first, second)
    return os.path.realpath(first) == os.path.realpath(second)


def check_output(output: str) -> None:
    if output == "-":
        raise InputError("--output takes a file's name; without it, results go to standard output")
    if os.path.isdir(output) or not os.path.isdir(os.path.dirname(output) or ".") or not output:
        raise InputError(f"cannot write {output!r}: it is a folder, or its folder does not exist")


def with_source(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the fields of `Source` as arguments, in place of its first parameter."""
    _, *own = inspect.signature(command, eval_str=True).parameters.values()
    body, *shared = inspect.signature(Source, eval_str=True).parameters.values()

    @functools.wraps(command)
    def run(**arguments: Any) -> None:
        source = Source(**{p.name: arguments.pop(p.name) for p in (body, *shared)})
        source.protect(arguments.get("output"), arguments.get("checkpoint"))
        command(source, **arguments)

    run.__signature__ = inspect.Signature([body, *own, *shared])  # type: ignore[attr-defined]
    run.__annotations__ = {p.name: p.annotation for p in (body, *own, *shared)}
    return run
