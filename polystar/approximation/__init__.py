"""Sampling a body, and the paper's Algorithms 1 and 2."""

from ._algorithms import approximate, harmonic_component, measure_error
from ._samples import Samples, sample

__all__ = ["Samples", "approximate", "harmonic_component", "measure_error", "sample"]
