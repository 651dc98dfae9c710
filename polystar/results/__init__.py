"""Answers that carry how far they can be trusted.

`rigor` is "proved" for exact or ball arithmetic from end to end, "bounded" for a theorem's bound
evaluated in floating point, and "estimated" where there is no guarantee.
"""

from ._enclosure import Enclosure
from ._measurement import Measurement, Rigor
from ._searches import Extremum, Verdict

__all__ = ["Enclosure", "Extremum", "Measurement", "Verdict"]
