"""The width in each direction, and the theorems that bound its extremes: one file for each."""

from ._breadth import Breadth
from ._chords import narrow_by_chords
from ._envelopes import has_envelopes, narrow_diameter, support_bracket
from ._norm import narrow_greatest_width, narrow_least_width
from ._vertices import diameter_of_vertices, distance_error, longest_chord
