"""The directions on which a polynomial is fitted: a grid, and further points where it errs most."""

import numpy as np

from ..._common.arrays import Array, Indices
from ..._common.deadline import check_time
from ..._common.recurrence import space_dimension
from ..._shapes import Shape
from ...sphere import ProductRule, degrees, harmonics, largest_count, synthesise

MOST_NODES = 8e6  # bounds the memory
# Tuned: nodes along an axis for each degree, and the size of grid past which fewer are taken.
_FINENESS, _LEAST_FINENESS, _COMFORTABLE_NODES = 3.0, 1.5, 3e5
_FEWEST_NODES = 2000  # tuned
_MOST_TABLE_ENTRIES = 6e6  # tuned: values of harmonics at the further points


def grid_for(dim: int, degree: int) -> ProductRule | None:
    """A rule that is exact in twice the degree at least, unless that is too large."""
    wanted = min(round(_FINENESS * (degree + 1)), largest_count(dim, _COMFORTABLE_NODES))
    least = min(round(_LEAST_FINENESS * (degree + 1)), largest_count(dim, MOST_NODES))
    count = max(wanted, least, largest_count(dim, _FEWEST_NODES))
    return (
        ProductRule(dim, count) if count > degree and 2 * count ** (dim - 1) <= MOST_NODES else None
    )


class Points:
    """`values` holds the body's function at the grid's nodes, and then at the further points."""

    def __init__(self, shape: Shape, function: str, degree: int, rule: ProductRule) -> None:
        self.shape, self.function, self.degree, self.rule = shape, function, degree, rule
        self.dim, self.size = shape.dim, space_dimension(shape.dim, degree)
        self.room = int(_MOST_TABLE_ENTRIES / self.size)  # for further points
        self.further, self._table = np.empty((0, self.dim)), np.empty((0, self.size))
        self.values = shape.values(function, rule.nodes)
        self._mask = 1 - degrees(self.dim, degree) % 2 if shape.symmetric else 1

    @property
    def cost(self) -> float:
        """Nominal nanoseconds for `evaluate` and `moments`, and some work on each value (tuned)."""
        return 2e5 + len(self.rule) * (25 + self.degree / 8) + self._table.size

    def directions(self, places: Indices) -> Array:
        on_grid = places < len(self.rule)
        found = np.empty((len(places), self.dim))
        found[on_grid] = self.rule.nodes[places[on_grid]]
        found[~on_grid] = self.further[places[~on_grid] - len(self.rule)]
        return found

    def replace_further(self, kept: Indices, added: Array) -> None:
        """Keep the further points at these places, and add some."""
        values = self.shape.values(self.function, added)
        count = len(self.rule)
        self.values = np.concatenate([self.values[:count], self.values[count:][kept], values])
        self.further = np.vstack([self.further[kept], added])
        table = harmonics(np.ascontiguousarray(added.T), self.degree).T
        self._table = np.vstack([self._table[kept], table])

    def symmetrised(self, coefficients: Array) -> Array:
        """Without odd degrees, if the body is symmetric. That raises no error."""
        return coefficients * self._mask

    def projection(self) -> Array:
        """The coefficients of least squares on the grid."""
        check_time()
        return self.symmetrised(self.rule.analyse(self.values[: len(self.rule)], self.degree))

    def evaluate(self, coefficients: Array) -> Array:
        check_time()
        on_grid = synthesise(coefficients, self.dim, self.degree, self.rule.count).ravel()
        return np.concatenate([on_grid, self._table @ coefficients])

    def moments(self, masses: Array) -> Array:
        """Σ μ_i Y(y_i) for each harmonic Y. This is the transpose of `evaluate`."""
        check_time()
        count = len(self.rule)
        on_grid = self.rule.analyse(masses[:count] / self.rule.weights, self.degree)
        return on_grid + masses[count:] @ self._table
