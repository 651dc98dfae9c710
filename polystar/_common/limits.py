"""The sizes past which a job is refused before it starts."""

import os
from enum import Enum

from ..errors import InputError, LimitError
from .numerals import upward

HIGHEST_DEGREE = 3400  # from dim 3 up; `sphere._basis` has the reason
_BEYOND_MEMORY = 10**15  # floats, which are 8 petabytes


def _size_text(size: int) -> str:
    """Never below the size, so that a limit raised to it is enough."""
    return f"{size:,}" if size < 10**15 else upward(size, 2)


def check_fixed_degree(dim: int, degree: int, job: str, advice: str = "Ask for less") -> None:
    """Call this before any `Limit`, since raising one of those would not help."""
    if dim > 2 and degree > HIGHEST_DEGREE:
        raise LimitError(
            f"{job} is too large: it needs degree {_size_text(degree)}. From dim 3 up the limit is "
            f"{HIGHEST_DEGREE:,}, where the harmonics leave the range of floats, and it cannot be "
            f"raised. {advice}."
        )


class Limit(Enum):
    """Each is raised by the environment variable POLYSTAR_MAX_ followed by its name."""

    NODES = 50_000_000, "nodes"
    DIM = 100, "dimensions"
    DEGREE = 100_000, "as the degree"
    EXACT_DEGREE = 400, "as the exact degree"
    PRECISE_DEGREE = 10_000, "as the high-precision degree or count"
    DIGITS = 10_000, "digits"
    ENTRIES = 1_000_000, "exact or high-precision entries"
    FACETS = 10_000_000, "facets at worst"
    EXACT_PRODUCTS = 200_000_000, "exact products"
    HULL_SIZE = 100_000, "or more vertices or facets"
    FACES = 1_000_000, "or more faces"
    PIECES = 20_000, "pieces at worst"
    FIELD_DEGREE = 64, "as its degree at worst"
    GRAM = 130, "rows in the Gram matrix"
    FILE_BYTES = 1_500_000_000, "bytes"
    ROWS = 20_000_000, "rows"
    EXPONENT = 100_000, "as the exponent of a number"

    @property
    def variable(self) -> str:
        return f"POLYSTAR_MAX_{self.name}"

    @property
    def current(self) -> int:
        text = os.environ.get(self.variable)
        if text is None:
            return self.value[0]
        try:
            return int(float(text))
        except (ValueError, OverflowError):
            raise InputError(f"{self.variable} is {text!r}; it must be a number") from None

    def check(self, asked: int, job: str, advice: str = "Ask for less") -> None:
        """Refuse `job` if it needs more than the limit."""
        if asked > self.current:
            remedy = f", or raise the limit with the environment variable {self.variable}"
            if self is Limit.NODES and asked >= _BEYOND_MEMORY:
                remedy = f"; no memory holds so many, whatever {self.variable} is"
            raise LimitError(
                f"{job} is too large: it needs {_size_text(asked)} {self.value[1]}, and the limit "
                f"is {self.current:,}. {advice}{remedy}."
            )
