"""The exact input that a body was made from. It is kept as given, and read only on use.

`evaluation` turns it into an exact polytope, or into a gauge in ball arithmetic. That needs SymPy
and FLINT, and so is imported apart.
"""

from ._definition import Deferred, Definition, exact_array, floats_as_rationals
from ._text import from_text, to_text
