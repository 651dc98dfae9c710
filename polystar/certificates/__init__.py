"""Exact certificates. The files with `check` in their names check them, and share no other code."""

from ._api import certify_maximum, certify_minimum, certify_polar_diameter, sos_certificate
from ._certificate import FORMATS, Certificate, bound_text
from ._geometry import certify_containment, certify_error, certify_slice, certify_width

__all__ = [
    "Certificate",
    "certify_containment",
    "certify_error",
    "certify_maximum",
    "certify_minimum",
    "certify_polar_diameter",
    "certify_slice",
    "certify_width",
    "sos_certificate",
]
