"""The `polystar` command. Exit status: 0 done, 1 a check failed, 2 bad input.

NumPy and the rest are imported inside each command, so that `--help` is quick.
"""

from __future__ import annotations

import re
import sys
import warnings
from typing import Annotated, Any

import typer

from .. import __version__
from ..errors import InvalidCertificate, PolystarError, PolystarWarning, UndecidedError
from . import _approximations, _bodies, _certify, _export, _pictures, _proofs

__all__ = ["main"]

_app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"polystar {__version__}")
        raise typer.Exit


@_app.callback()
def _polystar(
    version: Annotated[
        bool, typer.Option("--version", help="Show the version.", callback=_show_version)
    ] = False,
) -> None:
    """Approximate starshaped bodies by polynomials on the sphere, with error bounds."""


for _command in (
    _approximations.approximate,
    _approximations.sandwich,
    _approximations.fit,
    _bodies.slice,
    _bodies.width,
    _bodies.volume,
    _proofs.table,
    _certify.certify,
    _proofs.verify,
    _pictures.plot,
    _export.export,
    _proofs.paper,
):
    _app.command()(_command)


def _warn(message: Warning | str, category: type[Warning], file: str, line: int, *_: Any) -> None:
    """Another package's warning keeps its own name, and its deprecations are not for our users."""
    if issubclass(category, PolystarWarning):
        print(f"polystar: warning: {message}", file=sys.stderr)
    elif not re.search("Deprecation|Future", category.__name__):
        sys.stderr.write(warnings.formatwarning(message, category, file, line))


def main(arguments: list[str] | None = None) -> None:
    """Run the command, and exit."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    # A formula may begin with a minus sign; after a space, it is not taken for an option.
    arguments = [
        f" {word}" if re.match(r"-(?![-dho]).*[<>≤≥^*]", word) else word
        for word in (sys.argv[1:] if arguments is None else arguments)
    ]
    with warnings.catch_warnings():
        warnings.simplefilter("always", PolystarWarning)
        warnings.showwarning = _warn  # type: ignore[assignment]
        try:
            _app(arguments, prog_name="polystar")
        except PolystarError as error:
            print(f"polystar: {error}", file=sys.stderr)
            sys.exit(1 if isinstance(error, (InvalidCertificate, UndecidedError)) else 2)
        except MemoryError:
            print("polystar: the job does not fit into memory; ask for less", file=sys.stderr)
            sys.exit(2)
