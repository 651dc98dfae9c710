"""Searches over the sphere: cells, branch and bound, cutting planes, climbing and budgets.

This package knows no body and no polynomial. It is given functions of unit vectors.
"""

from ._best import Best
from ._branching import branch_and_bound
from ._budget import Budget, Function, warn_if_short
from ._cells import HIGHEST_COVERED_DIM, Cells, generic_direction, scatter, tangents
from ._climb import ascend, climb, climb_each, distinct_leaders, explore, spacing
from ._descent import descend
from ._hull import Hull, convex_hull, highest, most_facets, ridge_keys
from ._norms import convex_floor, cut_down, greatest_on_cells, least_on_cells
from ._simplices import Simplices
from ._workers import TASK_COST, Workers, checked_executor
