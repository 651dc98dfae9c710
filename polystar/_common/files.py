"""Writing a file so that a failure loses nothing, and the header that our own files share."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from ..errors import InputError
from .checks import brief

PathLike = str | os.PathLike[str]

# The newest version of each format, where it is not 1. Version 2 adds a body's exact definition,
# and a polystar body's error floor.
_VERSIONS = {"polystar": 2, "polytope": 2, "mesh": 2, "spectrahedron": 2}


def as_path(path: Any) -> Path:
    if not isinstance(path, (str, os.PathLike)) or "\0" in str(path):
        raise InputError(f"the path is {brief(path)}; it must be a string or a Path")
    return Path(path)


def suffix(path: PathLike) -> str:
    """The name's ending, in lower case and without its dot."""
    return as_path(path).suffix.lower()[1:]


@contextmanager
def replacing(path: PathLike) -> Iterator[IO[bytes]]:
    """A temporary file that takes the place of `path` once it is complete."""
    target = Path(os.path.realpath(as_path(path)))
    temporary = target.with_name(f".{target.name[:100]}.{secrets.token_hex(4)}.tmp")
    try:
        if target.exists() and not target.is_file():  # a device or a pipe cannot be replaced
            with open(path, "wb") as stream:
                yield stream
            return
        with open(temporary, "xb") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        if target.exists():
            temporary.chmod(target.stat().st_mode)
        os.replace(temporary, target)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from None
    finally:
        if os.path.lexists(temporary):
            temporary.unlink()


def header(kind: str) -> dict[str, Any]:
    return {"format": f"polystar-{kind}", "version": _VERSIONS.get(kind, 1)}


def kind_of(document: Any) -> str:
    """What one of our files holds, given that this release can read its version."""
    name = document.get("format") if isinstance(document, dict) else None
    if not (isinstance(name, str) and name.startswith("polystar-")):
        found = "it names no format" if name is None else f"its format is {brief(name)}"
        raise InputError(f"it is not one of polystar's files: {found}")
    version = document.get("version")
    if type(version) is not int or version < 1:
        raise InputError(f"its version is {brief(version)}; it must be a positive integer")
    if version > (newest := _VERSIONS.get(name.removeprefix("polystar-"), 1)):
        raise InputError(
            f"it has version {brief(version)} of the format {brief(name)}, which is newer than "
            f"this release reads (version {newest}); upgrade polystar"
        )
    return name.removeprefix("polystar-")
