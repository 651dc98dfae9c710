"""What a definition stands for: an exact polytope, or a gauge in ball arithmetic."""

from ._gauges import ball_number, gauge_of, is_even
from ._polytopes import permutohedron_inequalities, polytope_of
