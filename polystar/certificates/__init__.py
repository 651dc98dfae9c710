"""Exact sum-of-squares certificates. `checker.py` checks them, and shares no code with the rest."""

from ._api import certify_maximum, certify_minimum, certify_polar_diameter, sos_certificate
from ._certificate import Certificate, bound_text

__all__ = [
    "Certificate",
    "certify_maximum",
    "certify_minimum",
    "certify_polar_diameter",
    "sos_certificate",
]
