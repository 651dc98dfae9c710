"""Sampling a body, and the paper's Algorithms 1 and 2."""

from ._algorithms import (
    approximate,
    check_comparable,
    harmonic_component,
    measure_error,
    sampling_phase,
    within,
)
from ._coefficients import coefficients, proved_coefficients
from ._dispatch import Dispatch
from ._mollifier import plan
from ._samples import Samples, SampleSet, checked_source, sample, taken

__all__ = [
    "Samples",
    "approximate",
    "coefficients",
    "harmonic_component",
    "measure_error",
    "sample",
]
