"""Minimising a smooth convex function of many variables, by L-BFGS.

SciPy's version calls a BLAS of its own. Between NumPy's products the two pools of threads then
compete, which doubles the time on two cores.
"""

from collections import deque
from collections.abc import Callable, Iterator

from .._common.arrays import Array

_SUFFICIENT = 1e-4  # tuned: the part of the predicted decrease that a step must achieve
_STALLED = 1e-10  # tuned: the relative decrease that is not worth another step


def _direction(gradient: Array, history: deque[tuple[Array, Array, float]]) -> Array:
    """Nocedal's two loops over the last steps s, changes of gradient y, and their products."""
    way, shares = -gradient, []
    for s, y, product in reversed(history):
        shares.append(s @ way / product)
        way = way - shares[-1] * y
    if history:
        way = way * (history[-1][2] / (history[-1][1] @ history[-1][1]))
    for (s, y, product), share in zip(history, reversed(shares)):
        way = way + (share - y @ way / product) * s
    return way


def descend(
    function: Callable[[Array], tuple[float, Array]], start: Array, memory: int
) -> Iterator[None]:
    """Call `function`, which gives a value and a gradient, at ever better points. This pauses after
    each call, so the caller decides how many there are, and keeps the best point that it saw."""
    x, (value, gradient) = start, function(start)
    history: deque[tuple[Array, Array, float]] = deque(maxlen=memory)
    yield
    while True:
        way, step = _direction(gradient, history), 1.0
        while True:
            if not (predicted := -step * float(gradient @ way)) > _STALLED * abs(value):
                return
            trial, slope = function(x + step * way)
            yield
            if trial <= value - _SUFFICIENT * predicted:
                break
            # The least of the parabola through what is known, but no less than a tenth.
            step *= max(predicted / (2 * (trial - value + predicted)), 0.1)
        if (product := step * float(way @ (slope - gradient))) > 0:
            history.append((step * way, slope - gradient, product))
        x, value, gradient = x + step * way, trial, slope
