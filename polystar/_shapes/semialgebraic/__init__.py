"""Shapes given by polynomial inequalities. They need SymPy, and so are imported only on use."""

from ._reading import shape_of_inequalities
