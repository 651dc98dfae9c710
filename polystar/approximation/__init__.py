"""Sampling a body, and the paper's Algorithms 1 and 2."""

from ._algorithms import (
    approximate,
    harmonic_component,
    sampling_phase,
    within,
)
from ._best import best_approximation, least_error_found, sandwich
from ._coefficients import coefficients, proved_coefficients
from ._dispatch import Dispatch
from ._fitting import fit, fitted
from ._measuring import check_comparable, error_found, greatest_excess, measure_error, quick_bracket
from ._mollifier import plan
from ._samples import Samples, SampleSet, checked_source, sample, taken

__all__ = [
    "Samples",
    "approximate",
    "best_approximation",
    "coefficients",
    "fit",
    "harmonic_component",
    "measure_error",
    "sample",
    "sandwich",
]
