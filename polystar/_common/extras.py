"""Optional dependencies, imported on use."""

import importlib
from types import ModuleType

from ..errors import MissingExtraError


def require(module: str, extra: str, purpose: str) -> ModuleType:
    """Import `module`, or say how to install the extra that brings it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        package = module.partition(".")[0]
        raise MissingExtraError(
            f"{purpose} needs {package}, from the extra polystar-bodies[{extra}]. In your clone "
            f'of polystar run: pip install ".[{extra}]"   (or anywhere: pip install {package})'
        ) from error
