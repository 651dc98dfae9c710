"""Tables 1 and 2: by the algorithms as printed, as the authors computed them, and in truth."""

import math
from collections.abc import Iterator

import numpy as np

from .. import gallery
from .._common.arrays import Array
from .._common.intervals import bracket_text
from ..approximation import approximate
from ..bodies import Body
from ..certificates import certify_polar_diameter
from ..errors import MissingExtraError
from ..geometry import diameter, intersection_body, largest_slice, width
from ..sphere import Rule, filter_multipliers, gauss_rule
from ._examples import printed_cap
from ._finding import Check, Finding, confirms, corrects, near

_CAPPED = ("cylinder", "dented_tin_can")


def authors_rule(count: int = 60) -> Rule:
    """`count` Gauss nodes in x_1, and 2 count + 2 angles in (x_2, x_3)."""
    (t, weights), angles = gauss_rule(count, 0.5), np.arange(2 * count + 2) * math.pi / (count + 1)
    rings = np.sqrt(1 - t * t)[:, None]
    nodes = np.stack(
        np.broadcast_arrays(t[:, None], rings * np.cos(angles), rings * np.sin(angles)), axis=2
    )
    return Rule(nodes.reshape(-1, 3), np.repeat(weights, len(angles)) * angles[1], 2 * count - 1)


def _as_sampled(name: str) -> Body:
    """The body that the authors' data describe, whose caps start at |z| = arccos(π/4)."""

    def radial(x: Array) -> Array:
        z = np.abs(x[:, 2])
        on_cap = z > math.acos(math.pi / 4)
        values = 1 / np.sqrt(1 - (z * ~on_cap) ** 2)
        values[on_cap] = z[on_cap] ** -0.5 if name == "cylinder" else printed_cap(z[on_cap])
        return values

    return Body.from_radial(radial, 3) if name in _CAPPED else getattr(gallery, name)()


# What the tables print: a value, its direction, and the exact value that they give beside it.
_TABLE_1 = {
    "cube": (5.4215, (-0.7070, -0.7071, 0), 4 * math.sqrt(2)),
    "cylinder": (4.1184, (0.6414, 0.2595, -0.7219), math.pi * math.sqrt(2)),
    "dented_tin_can": (4.1713, (0.6314, 0.3021, -0.7141), math.pi * math.sqrt(2)),
    "elliptope": (3.7260, (0.7089, -0.0026, -0.7052), 8 * math.sqrt(2) / 3),
}
_TABLE_2 = {
    "cube": (1.9980, 2 / math.sqrt(3)),
    "cylinder": (1.9957, math.sqrt(2)),
    "elliptope": (2.0004, math.sqrt(3)),
}


def table_1() -> Iterator[Finding]:
    cut_off, rule = filter_multipliers(3, 60)[:31], authors_rule()
    for name, (printed, direction, stated) in _TABLE_1.items():
        body, statement = getattr(gallery, name)(), f"Table 1, {name.replace('_', ' ')}"
        star = intersection_body(body, 30, exactness=399)
        ours, truth = star.polynomial.maximum(1e-5).value, largest_slice(body, 1e-2)
        longer = (
            intersection_body(body, filter=cut_off, exactness=399).polynomial.maximum(1e-5).value
        )
        theirs = intersection_body(_as_sampled(name), filter=cut_off, rule=rule).polynomial
        # The elliptope's data came from a formula that cancels, whose rounding cannot be repeated.
        reproduced = near(theirs(direction), printed, 5e-3 if name == "elliptope" else 1e-4)
        yield corrects(
            9 if name in _CAPPED else 8,
            f"{statement}, numerical",
            f"Algorithm 3 at degree 30 gives {printed:.4f}",
            f"Algorithm 3 gives {ours:.4f}, and the degree-60 filter cut off at 30 gives "
            f"{longer:.4f}. With that filter on the authors' rule and samples, the value is "
            f"{theirs(direction):.4f} in the table's direction, and at most "
            f"{theirs.maximum(1e-5).value:.4f}",
            printed=near(ours, printed, 5e-3),
            corrected=reproduced and 0 < truth.value - ours <= (star.error_bound or math.inf),
        )
        texts = (
            f"{statement}, exact",
            f"the largest slice is {stated:.6f}",
            f"it is {truth.value:.9f}, in [{', '.join(bracket_text(truth))}] ({truth.rigor})",
        )
        agrees = near(truth.value, stated, 1e-6)
        if name == "cylinder":
            yield corrects(9, *texts, printed=agrees, corrected=truth.lower > stated)
        else:
            yield confirms(*texts, agrees)


def table_2() -> Iterator[Finding]:
    cut_off, rule = filter_multipliers(3, 60)[:31], authors_rule()
    for name, (printed, least) in _TABLE_2.items():
        body, statement = getattr(gallery, name)(), f"Table 2, polar of the {name}"
        ours = approximate(body, 30, exactness=119).polynomial.reciprocal_maximum(1e-5).value
        as_computed = approximate(_as_sampled(name), filter=cut_off, rule=rule)
        theirs = as_computed.polynomial.reciprocal_maximum(1e-5).value
        yield confirms(
            f"{statement}, numerical",
            f"the maximum of 1/p(x) + 1/p(-x) at degree 30 is {printed:.4f}",
            f"it is {theirs:.4f} with the authors' filter, rule and samples, a difference of "
            f"{abs(theirs / printed - 1):.2%}; with Algorithm 2 it is {ours:.4f}",
            near(theirs, printed, 4e-3),
        )
        narrowest, widest = width(body.polar()), diameter(body.polar())
        yield corrects(
            3,
            f"{statement}, exact",
            "the width is the maximum over directions, 2",
            f"that is the diameter, {widest.value:.9f}; the width is {narrowest.value:.9f}",
            printed=near(narrowest.value, 2, 1e-6),
            corrected=near(widest.value, 2, 1e-9) and narrowest.lower <= least <= narrowest.upper,
        )


def semidefinite_route() -> Iterator[Finding]:
    star = approximate(gallery.cube(3), 10, function="gauge", convex=True)
    widest = diameter(star.polar())
    try:
        bound, how = float(certify_polar_diameter(star).bound), "a sum of squares proves"
    except MissingExtraError:
        p = star.polynomial
        bound, how = 2 * p.maximum().upper, "without the [sdp] extra, branch and bound gives"
    yield confirms(
        "Section 5.2",
        "for a convex polygauge body, the greatest width of the polar is a polynomial's maximum",
        f"cube, degree 10: {how} p(x) + p(-x) <= {bound:.7f}; the polar's diameter is "
        f"{widest.value:.7f}",
        widest.lower <= bound <= widest.value + 1e-5,
    )


CHECKS: list[Check] = [table_1, table_2, semidefinite_route]
