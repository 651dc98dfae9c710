"""Shapes given by a formula on the sphere. They need SymPy, and so are imported only on use.

`_reading.py` compiles the formula into a program. That one program is run in floats, in intervals,
with slopes, and in complex rectangles. `_survey.py`, `_cones.py` and `_analytic.py` make bounds of
the results, and `_shape.py` offers them.
"""

from ._shape import shape_of_formula
