"""Starshaped bodies as polynomials on the sphere, with answers that say how far to trust them.

After C. Meroni, J. Miller and M. Velasco, "Approximation of starshaped sets using polynomials".
Each name below is imported when it is first used.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from . import exact, gallery, plot, precise, theory
    from .approximation import (
        Samples,
        approximate,
        best_approximation,
        coefficients,
        fit,
        harmonic_component,
        measure_error,
        sample,
        sandwich,
    )
    from .bodies import Body, Mesh, Polystar, Polytope, Spectrahedron
    from .certificates import (
        Certificate,
        certify_containment,
        certify_error,
        certify_maximum,
        certify_minimum,
        certify_polar_diameter,
        certify_slice,
        certify_width,
        sos_certificate,
    )
    from .errors import (
        CertificateNotFound,
        ContradictionError,
        InputError,
        InvalidCertificate,
        LimitError,
        MissingExtraError,
        PolystarError,
        PolystarWarning,
        UndecidedError,
    )
    from .geometry import (
        diameter,
        intersection_body,
        is_convex,
        is_intersection_body,
        largest_slice,
        slice_volume,
        smallest_slice,
        width,
    )
    from .io import export, load, save, verify
    from .results import Enclosure, Extremum, Measurement, Verdict
    from .sphere import Rule, SpherePolynomial, filter_multipliers, gauss_rule, sphere_rule
    from .tables import Table, table

__version__ = "0.1.0"

_HOMES = {
    "errors": "CertificateNotFound ContradictionError InputError InvalidCertificate LimitError "
    "MissingExtraError PolystarError PolystarWarning UndecidedError",
    "results": "Enclosure Extremum Measurement Verdict",
    "sphere": "Rule SpherePolynomial filter_multipliers gauss_rule sphere_rule",
    "bodies": "Body Mesh Polystar Polytope Spectrahedron",
    "approximation": "Samples approximate best_approximation coefficients fit harmonic_component "
    "measure_error sample sandwich",
    "geometry": "diameter intersection_body is_convex is_intersection_body largest_slice "
    "slice_volume smallest_slice width",
    "certificates": "Certificate certify_containment certify_error certify_maximum certify_minimum "
    "certify_polar_diameter certify_slice certify_width sos_certificate",
    "tables": "Table table",
    "io": "export load save verify",
}
_HOME_OF = {name: home for home, names in _HOMES.items() for name in names.split()}
_MODULES = ["exact", "gallery", "plot", "precise", "theory"]

__all__ = sorted([*_HOME_OF, *_MODULES])


def __getattr__(name: str) -> Any:
    if name in _MODULES or name in _HOMES:
        return importlib.import_module(f"{__name__}.{name}")
    if name not in _HOME_OF:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    globals()[name] = getattr(importlib.import_module(f"{__name__}.{_HOME_OF[name]}"), name)
    return globals()[name]


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
