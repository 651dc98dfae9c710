"""The polynomial of least uniform error, and the bodies inside and around a body that it gives."""

from ._best_approximation import best_approximation
from ._degrees import least_error_found
from ._sandwich import Sandwich, sandwich
