"""The error of a given polynomial against a body. Each theorem that bounds it has a file."""

from ._deviation import Deviation
from ._search import bound_from_ranges, bracket_error, has_error_bounds, largest_found
from ._surrogate import Surrogate
