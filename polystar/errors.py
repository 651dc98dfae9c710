"""Everything that polystar raises, or warns of, on purpose."""

from typing import Any

__all__ = [
    "CertificateNotFound",
    "ContradictionError",
    "InputError",
    "InvalidCertificate",
    "LimitError",
    "MissingExtraError",
    "PolystarError",
    "PolystarWarning",
    "UndecidedError",
]


class PolystarError(Exception):
    """The base of every error that polystar raises on purpose."""


class InputError(PolystarError, ValueError):
    """An argument, a file or a black box's answer cannot be used."""


class LimitError(InputError):
    """A job is larger than a documented limit, and was not started."""


class MissingExtraError(PolystarError, ImportError):
    """An optional dependency is not installed."""


class UndecidedError(PolystarError):
    """A question could be answered neither way."""


class CertificateNotFound(UndecidedError):
    """No certificate was found, which by itself says nothing about the claim.

    If the claim is known to be false, `direction` is a unit vector that refutes it.
    """

    direction: Any = None


class ContradictionError(UndecidedError):
    """A value was attained outside a bound, so a declaration or one of our arguments is wrong."""


class InvalidCertificate(PolystarError, ValueError):
    """A certificate or a table does not prove what it states."""


class PolystarWarning(UserWarning):
    """An answer is valid, but less accurate than was asked."""
