"""What each bounded answer claims of the exact body."""

import math

import numpy as np

import polystar as ps
from tests.soak.ledger import SLACK
from tests.soak.oracles.arithmetic import angle, minus, mp, rational, real, times, unit, vector
from tests.soak.oracles.polynomials import from_coefficients

FUNCTIONS = "radial", "gauge"


def probes(draw, truth, count):
    """Exact directions: some tips and normals, and float vectors at and around them."""
    landmarks = draw.some([*truth.tips, *truth.normals], count // 3)
    return landmarks + [vector(draw.direction(truth)) for _ in range(count - len(landmarks))]


def measurement(trial, found, true):
    if trial.claimed(found.rigor != "estimated"):
        value, error = mp.mpf(float(found)), found.error
        trial.between(value - error, true(), value + error, "the true value")
        trial.sharp(error <= 1e-8 * value)


def worth_asking(trial, draw, body, answer):
    """Above dim 2, an answer that is not promised is a slow estimate, so it is seldom asked for."""
    return answer in trial.promised or body.dim == 2 or (body.dim == 3 and draw.hard(0.03))


def volume(trial, draw, body, truth):
    if worth_asking(trial, draw, body, "volume") and truth.volume is not None:
        with trial.asking("volume", "body.volume()"):
            measurement(trial, body.volume(), lambda: truth.volume)


def slice_volume(trial, draw, body, truth):
    errors = len(trial.errors)
    for _ in range(16 * worth_asking(trial, draw, body, "slice_volume")):
        normal, found = draw.direction(truth).tolist(), None
        with trial.asking("slice_volume", f"ps.slice_volume(body, {normal})"):
            found = ps.slice_volume(body, normal)
            measurement(trial, found, lambda normal=normal: truth.slice(vector(normal)))
        if found is None or found.rigor == "estimated" or len(trial.errors) > errors:
            return


def radii(trial, draw, body, truth):
    for name in ("inner_radius", "outer_radius"):
        with trial.asking(name, f"body.{name}"):
            if not trial.claimed((radius := getattr(body, name)) is not None):
                continue
            ends = (radius, mp.inf) if name == "inner_radius" else (0, radius)
            trial.between(ends[0], getattr(truth, name), ends[1], "the true radius")
            known = truth if name == "inner_radius" else truth.core
            for x in probes(draw, truth, 12):
                trial.between(ends[0], true := known.on_sphere("radial", x), ends[1], "ρ", x)
                trial.sharp(true is None or true / 100 < radius < 100 * true)


def lipschitz(trial, draw, body, truth):
    for function in FUNCTIONS:
        with trial.asking("lipschitz", f"body.lipschitz({function!r})"):
            if not trial.claimed((constant := body.lipschitz(function)) is not None):
                continue
            trial.between(0, least := truth.lipschitz(function), constant, "the least constant")
            for x in probes(draw, truth, 9 if least is None else 3):
                step = rational(draw.pick(1e-25, draw.power(-12, 0))) * max(map(abs, x))
                y = minus(x, times(step, vector(draw.normal(truth.dim))))
                if (here := truth.on_sphere(function, x)) is not None:
                    rise = abs(here - truth.on_sphere(function, y)) - SLACK**2 * here
                    trial.between(-mp.inf, rise / angle(x, y), constant, "a slope", x)
                    trial.sharp(constant <= 1e4 * here)


def last_point_inside(truth, x):
    """A float point of the body just short of where the ray x leaves it, or None.

    In a cusp there may be none.
    """
    if (gauge := truth.gauge(x)) is None:
        return None
    for shrink in (0, 2e-16, 1e-15, 1e-14, 1e-12, 1e-10, 1e-8, 1e-4):
        point = [float(real(a) / gauge * (1 - shrink)) for a in x]
        if truth.gauge(vector(point)) <= 1:
            return point
    return None


def contains(trial, draw, body, truth):
    """Only a body with a constant, and not too thin, promises that its boundary is in."""
    errors = len(trial.errors)
    if trial.kind == "black_box":
        return
    with trial.asking("contains", "body.lipschitz()"):
        known = body.lipschitz() is not None and body.inner_radius and body.outer_radius
        if not trial.claimed(bool(known) and body.outer_radius < 1e12 * body.inner_radius):
            return
    for x in probes(draw, truth, 8):
        if len(trial.errors) == errors and (point := last_point_inside(truth.core, x)):
            with trial.asking("contains", f"body.contains({point})"):
                inside = body.contains(point)
                trial.count("bounded")
                trial.check(inside, lambda: "a point of the body is left out")


def convexity(trial, draw, truth, convex):
    """Hold a claim against the true verdict, or if there is none against short chords."""
    if truth.convex is not None:
        trial.check(convex == truth.convex, lambda: f"it says {convex}, which is false")
    elif convex:
        for x in probes(draw, truth, 6):
            step = times(rational(1e-12) * max(map(abs, x)), vector(draw.normal(truth.dim)))
            ends = truth.gauge(minus(x, step)) + truth.gauge(minus(x, times(-1, step)))
            trial.between(0, truth.gauge(x), ends / 2, "γ at the middle of a chord", x)


def verdicts(trial, draw, body, truth):
    """`body.convex` claims something only when it is true."""
    with trial.asking("convex", "body.convex"):
        if body.convex:
            trial.count("bounded")
            convexity(trial, draw, truth, True)
    with trial.asking("is_convex", f"ps.is_convex(body, {(limit := time_limit(draw))})"):
        verdict = ps.is_convex(body, limit)
        if trial.claimed(verdict.rigor != "estimated" and verdict.status != "undecided"):
            convexity(trial, draw, truth, verdict.status == "holds")


def time_limit(draw):
    """A mild search ends by reaching its tolerance, however slow the machine is."""
    return 60 if draw.mild else 1 if draw.chance(0.03) else 0.04


def bracket(trial, found, greatest, optimum, value, rival, directions):
    """`value` is the true function, and `rival` never beats it."""
    trial.between(found.lower, optimum, found.upper, "the true optimum")
    lower, upper = (-mp.inf, found.upper) if greatest else (found.lower, mp.inf)
    for x in directions:
        trial.between(lower, rival(x), upper, "another direction's value", x)
    attained = value(vector(found.direction))
    trial.between(found.lower, attained, found.upper, "its direction's value", found.direction)


def search(trial, draw, body, truth, name, greatest, value, rival):
    if (
        name.endswith("slice")
        and body.dim > 3
        and "slice_volume" not in trial.promised
        and draw.hard(0.85)
    ):
        return  # even a short search for these is slow, so it is seldom made
    tolerance = 0.2 if draw.mild else draw.pick(None, 1e-2, 1e-5, 1e-9, 1e-12)
    with trial.asking(name, f"ps.{name}(body, {tolerance}, {(limit := time_limit(draw))})"):
        found = getattr(ps, name)(body, tolerance, limit)
        if trial.claimed(found.rigor != "estimated"):
            near = found.direction + draw.power(-9, -1) * draw.normal(truth.dim)
            directions = [vector(near), *probes(draw, truth, 15)]
            bracket(trial, found, greatest, getattr(truth, name), value, rival, directions)
            trial.sharp(found.upper <= 2 * found.lower)


def largest_slice(trial, draw, body, truth):
    search(trial, draw, body, truth, "largest_slice", True, truth.slice, truth.core.slice)


def smallest_slice(trial, draw, body, truth):
    search(trial, draw, body, truth, "smallest_slice", False, truth.slice, truth.slice)


def width(trial, draw, body, truth):
    search(trial, draw, body, truth, "width", False, truth.breadth, truth.breadth)


def diameter(trial, draw, body, truth):
    def rival(x):
        return truth.breadth(x) or truth.core.chord(x)

    search(trial, draw, body, truth, "diameter", True, truth.breadth, rival)


def error_bound(trial, draw, star, truth, value):
    if trial.claimed(star.rigor != "estimated"):
        p, bound = from_coefficients(star.polynomial.coefficients, star.degree), star.error_bound
        for x in probes(draw, truth, 18):
            if (true := value(x)) is not None:
                found = p(unit(x))
                trial.between(found - bound, true, found + bound, "the true function", x)
                trial.sharp(bound <= 1e4 * true)
        trial.sharp(math.isfinite(bound))


def degree(draw, dim):
    return draw.pick(*{2: (0, 2, 9, 40, 120), 3: (0, 2, 7, 12)}.get(dim, (0, 2, 3)))


def approximate(trial, draw, body, truth):
    function, options = draw.pick(*FUNCTIONS), {"degree": degree(draw, truth.dim)}
    if draw.chance(0.3):
        options["exactness"] = 2 * options["degree"] + draw.pick(2, 5)
    with trial.asking("approximate", f"ps.approximate(body, function={function!r}, **{options})"):
        star = ps.approximate(body, function=function, **options)
        error_bound(trial, draw, star, truth, lambda x: truth.on_sphere(function, x))


def intersection_body(trial, draw, body, truth):
    whole = isinstance(body, ps.Polystar) and body.function == "radial" and draw.chance(0.7)
    wanted = None if whole else degree(draw, truth.dim)
    with trial.asking("intersection_body", f"ps.intersection_body(body, {wanted})"):
        error_bound(trial, draw, ps.intersection_body(body, wanted), truth, truth.slice)


DIRECT = volume, slice_volume, radii, lipschitz, contains, verdicts, approximate, intersection_body
SEARCHES = largest_slice, smallest_slice, width, diameter


def polynomial_extremum(trial, draw, polynomial, name, value, optimum):
    """`value` is the true function that the method `name` optimises."""
    dim, tolerance = polynomial.dim, 1e-2 if draw.mild else draw.pick(1e-2, 1e-8, 1e-13)
    with trial.asking(name, f"body.{name}({tolerance}, {(limit := time_limit(draw))})"):
        found = getattr(polynomial, name)(tolerance, limit)
        if trial.claimed(found.rigor != "estimated"):
            near = found.direction + draw.power(-9, -1) * draw.normal(4, dim)
            directions = map(vector, [*near, *np.eye(dim), *draw.normal(6, dim)])
            bracket(trial, found, name.endswith("maximum"), optimum, value, value, directions)
            trial.sharp(found.upper - found.lower <= 0.1 * np.abs(polynomial.coefficients).sum())


def extrema(trial, draw, polynomial, p, optima):
    """`optima` are the true minimum and maximum of p, if they are known."""
    for name, optimum in zip(("minimum", "maximum"), optima):
        polynomial_extremum(trial, draw, polynomial, name, lambda x: p(unit(x)), optimum)


def reciprocal_extrema(trial, draw, polynomial, p, optima):
    """For an even, positive p, 1/p(x) + 1/p(−x) is least where p is greatest."""
    for name, optimum in zip(("reciprocal_maximum", "reciprocal_minimum"), optima):
        polynomial_extremum(trial, draw, polynomial, name, lambda x: 2 / p(unit(x)), 2 / optimum)
