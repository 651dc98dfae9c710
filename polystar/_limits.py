"""The sizes past which a job is refused before it starts."""

import os
from decimal import Decimal
from enum import Enum

from .errors import InputError, LimitError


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
            size = f"{asked:,}" if asked < 10**15 else f"{Decimal(asked):.1e}"
            raise LimitError(
                f"{job} is too large: it needs {size} {self.value[1]}, and the limit is "
                f"{self.current:,}. {advice}, or raise the limit with the environment variable "
                f"{self.variable}."
            )
