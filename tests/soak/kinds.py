"""For each kind of body, a random recipe: the code that makes it, and its exact twin."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import sympy

from tests.soak.oracles import curved, flat, polynomials
from tests.soak.oracles.arithmetic import apply, dot, matrix, minus, rational, times, vector
from tests.soak.oracles.truth import Image

# The answers that must be bounded for a mild body.
LIPSCHITZ = {"inner_radius", "outer_radius", "lipschitz", "approximate", "intersection_body"}
SEARCHED = LIPSCHITZ | {"largest_slice", "smallest_slice", "width", "diameter"}
EVERYTHING = SEARCHED | {"volume", "slice_volume", "is_convex"}


@dataclass
class Recipe:
    dim: int
    code: str
    truth: Callable  # of the body that the code made, whose `center` it may read
    promised: set
    polars: float = 0.3  # how often to take polars, which are slow for some kinds


def text(array):
    return repr(np.asarray(array).tolist())


def centred(points, center, body):
    origin = body.center if center == "auto" else center or [0] * body.dim
    return [minus(vector(point), vector(origin)) for point in points]


def rim_point(draw, points):
    """A vertex of the points' hull, or the middle of a face."""
    face = draw.pick(*flat.hull_faces([vector(point) for point in points]))
    return np.mean(draw.some(points[list(face)], draw.pick(1, 2, len(face))), axis=0)


def vertices(draw):
    points = draw.points(dim := draw.dim())
    points, center = draw.placed(points, rim_point(draw, points))
    code = f"ps.Polytope.from_vertices({text(points)}, center={center!r})"
    return Recipe(dim, code, lambda body: flat.polytope(centred(points, center, body)), EVERYTHING)


def inequalities(draw):
    rows = draw.points(dim := draw.dim())
    offsets, center = np.ones(len(rows)), None
    if draw.hard(0.25):
        offsets[0] = draw.power(-10, -1)
    if draw.chance(0.5):
        rows = rows @ draw.matrix(dim)
    if draw.chance(0.3):
        shift = draw.normal(dim) / np.abs(rows).max() * (1 if draw.mild else draw.power(0, 8))
        offsets, center = offsets + rows @ shift, draw.pick("auto", shift.tolist())
    if draw.hard(0.3):
        scales = 10 ** draw.random.uniform(-10, 10, len(rows))
        rows, offsets = rows * scales[:, None], offsets * scales

    def truth(body):
        (origin,), exact = centred([[0] * dim], center, body), [vector(row) for row in rows]
        return flat.halfspaces(exact, [b + dot(a, origin) for a, b in zip(exact, vector(offsets))])

    code = f"ps.Polytope.from_inequalities({text(rows)}, {text(offsets)}, center={center!r})"
    return Recipe(dim, code, truth, EVERYTHING)


def oriented_hull(points):
    faces = [list(face) for face in flat.hull_faces([vector(point) for point in points])]
    for face in faces:
        if matrix(points[face]).det() < 0:
            face[:2] = face[1], face[0]
    return faces


def mesh(draw, dented):
    points = draw.points(dim := draw.dim())
    faces = oriented_hull(points)
    if dented:  # split a face at its middle, and push that in
        split = faces.pop(draw.random.integers(len(faces)))
        faces += [[len(points) if i == corner else i for i in split] for corner in split]
        depth = 0.2 if draw.mild else draw.pick(draw.power(-16, -4), draw.power(-4, -0.01))
        points = np.vstack([points, points[split].mean(axis=0) * (1 - depth)])
        if draw.hard(0.3):
            points = points * draw.random.uniform(0.3, 1, (len(points), 1))
    points, center = draw.placed(points, points[draw.pick(*faces)].mean(axis=0))
    code = f"ps.Mesh({text(points)}, {faces}, center={center!r})"
    promised = EVERYTHING if dented else EVERYTHING - {"is_convex"}  # rounding dents a flat side
    return Recipe(dim, code, lambda body: flat.mesh(centred(points, center, body), faces), promised)


def convex_mesh(draw):
    return mesh(draw, dented=False)


def dented_mesh(draw):
    return mesh(draw, dented=True)


def regular(draw):
    name, dim = draw.pick("cube", "cross_polytope", "simplex"), draw.dim()
    return Recipe(dim, f"ps.gallery.{name}({dim})", lambda _: getattr(flat, name)(dim), EVERYTHING)


def ellipsoid(draw):
    axes = draw.stretches(dim := draw.dim())
    code = f"ps.gallery.ellipsoid({text(axes)})"
    if draw.chance(0.4):
        axes, code = np.ones(dim), f"ps.gallery.ball({dim})"
    return Recipe(dim, code, lambda _: curved.ellipsoid(matrix(np.diag(axes))), EVERYTHING)


def lp_ball(draw):
    dim, p = draw.dim(), draw.pick(1.5, 3.0, 4.0)
    if draw.hard(0.9):
        cusped, near = [0.05, 0.5, draw.power(-1.3, 0)], draw.pick(1, -1) * draw.power(-15, -1)
        p = draw.pick(*cusped, 1 + near, 2 + near, draw.power(0, 2), draw.power(2, 18))
    code, promised = f"ps.gallery.lp_ball({dim}, {p})", SEARCHED | {"volume", "is_convex"}
    return Recipe(dim, code, lambda _: curved.LpBall(dim, p), promised)


def high_dim_ball(draw):
    """An lp ball or an ellipsoid, whose volume may be beyond the range of floats."""
    dim, p = draw.pick(8, 12, 20, 20), draw.pick(0.05, 0.05, draw.power(-1.3, 1))
    if draw.chance(0.5):
        return Recipe(
            dim, f"ps.gallery.lp_ball({dim}, {p})", lambda _: curved.LpBall(dim, p), {"volume"}
        )
    axes = draw.stretches(dim) * draw.power(-20, 20)
    truth = Image(curved.LpBall(dim, 2), matrix(np.diag(axes)))
    return Recipe(dim, f"ps.gallery.ellipsoid({text(axes)})", lambda _: truth, {"volume"})


def cylinder_or_elliptope(draw):
    name, truth = draw.pick(("cylinder", curved.Cylinder), ("elliptope", curved.Elliptope))
    return Recipe(3, f"ps.gallery.{name}()", lambda _: truth(), SEARCHED | {"volume", "is_convex"})


def spectrahedron(draw):
    """A random one, or a polytope or an ellipsoid in disguise."""
    dim, shape = draw.dim(5), draw.pick("random", "polytope", "ellipsoid")
    stretch = draw.matrix(dim)
    if shape == "polytope":
        least = 0.7 if draw.mild else 0.3  # which can put a vertex 14 inner radii away
        rows = np.vstack([np.eye(dim), -draw.random.uniform(least, 1, dim)]) @ stretch
        matrices = [np.diag(-column) for column in rows.T]
        truth = flat.halfspaces([vector(row) for row in rows], vector([1] * len(rows)))
    elif shape == "ellipsoid":
        matrices = np.zeros((dim, dim + 1, dim + 1))
        matrices[:, 0, 1:] = matrices[:, 1:, 0] = stretch.T
        truth = curved.ellipsoid(matrix(stretch).inv())
    else:
        size = 3 if dim <= 3 else 4
        matrices = draw.normal(dim, size, size)
        matrices -= np.einsum("kii,ab->kab", matrices, np.eye(size)) / size
        matrices = np.tensordot(stretch, matrices, 1)
        matrices = matrices + matrices.swapaxes(1, 2)
        truth = curved.Spectrahedron(matrices)
    code = f"ps.Spectrahedron({text(matrices)})"
    return Recipe(dim, code, lambda _: truth, SEARCHED | {"is_convex"}, 0.1 * (dim <= 3))


def variables(dim):
    return sympy.symbols(f"x:{dim}")


def sympy_code(expression, dim):
    return f'sympy.sympify("{expression}"), sympy.symbols("x:{dim}")'


def random_expression(draw, dim, degree):
    """A few monomials, whose sum is at most 1 in size on the sphere."""
    degrees = [degree, *draw.random.integers(1, degree + 1, size=3)]
    terms = [math.prod(draw.pick(*variables(dim)) for _ in range(d)) for d in degrees]
    weights = [draw.pick(1, -1) * draw.pick(1, 2, 4, 8) * 2**-k for k in range(len(terms))]
    weights = [sympy.Rational(w) * 3**k for k, w in enumerate(weights)]
    return sum(w * term for w, term in zip(weights, terms)) / sum(map(abs, weights))


def prescribed_curvature(roots):
    """The gauge p in dim 2 with p + p″ = Π (x² − root), as a polynomial in x = cos φ."""
    x, p = variables(2)[0], 0
    rest = sympy.Poly(math.prod(x**2 - root for root in roots), x)
    while not rest.is_zero:
        k = rest.degree()
        term = sympy.chebyshevt_poly(k, x, polys=True)
        term *= rest.LC() / term.LC()
        p, rest = p + term.as_expr() / (1 - k * k), rest - term
    return p


def barely_convex(draw, dim):
    """A polynomial at the edge of convexity, what it stands for, and whether the body is convex."""
    x, tiny = variables(dim), sympy.Rational(1, 10 ** draw.pick(1, 3, 6, 9, 12, 15, 18, 40, 80))
    factor, k = 1 + draw.pick(-1, 0, 1) * tiny, draw.pick(2, 3, 5, 8)
    options = [(1 + factor * x[0] ** 2, "gauge"), (1 + factor * x[-1] / 2, "radial")]
    if dim == 2:
        if draw.chance(0.4):
            root, (m, n) = sympy.Rational(9, 25), draw.pick((1, 3), (3, 1), (1, 1), (2, 2))
            return prescribed_curvature([root - tiny] * m + [root + tiny] * n), "gauge", m == 2
        wave = factor * sympy.chebyshevt_poly(k, x[0])
        options += [(1 + wave / (k * k - 1), "gauge"), (1 + wave / (k * k + 1), "radial")]
    return *draw.pick(*options), bool(factor <= 1)


def polystar(draw):
    dim, function, convex = draw.dim(5), draw.pick("radial", "radial", "gauge"), None
    if draw.hard(0.5):
        expression, function, convex = barely_convex(draw, dim)
    else:
        height = sympy.Rational(1, 3) if draw.mild else 1 - sympy.S(10) ** -draw.pick(1, 1, 3, 6)
        degree = draw.pick(1, 2, 4) if dim <= 3 else draw.pick(1, 2)
        expression = 1 + height * random_expression(draw, dim, degree)
    expression *= sympy.S(10) ** round(math.log10(draw.size()))
    p = polynomials.from_expression(expression, variables(dim))
    degree = sympy.Poly(expression, *variables(dim)).total_degree()
    truth = polynomials.Polystar(p, dim, degree, function, convex)
    code = f"ps.SpherePolynomial.from_sympy({sympy_code(expression, dim)})"
    promised = SEARCHED | {"volume"} if function == "radial" else SEARCHED
    code = f"ps.Polystar({code}, {function!r})"
    return Recipe(dim, code, lambda _: truth, promised, 0.1 * (dim <= 3))


def approximation(draw):
    """The body is that of the coefficients that `approximate` returns."""
    dim, function = draw.dim(3), draw.pick("radial", "radial", "gauge")
    degree = draw.pick(4, 6) if dim == 3 else draw.pick(4, 12, 30)
    axes = [1] * (dim - 1) + [draw.pick(2, 5)]
    base = draw.pick(f"ellipsoid({axes})", f"cube({dim})", f"simplex({dim})")
    repair = function == "gauge" and dim == 2 and degree < 30 and draw.chance(0.5)

    def truth(body):
        p = polynomials.from_coefficients(body.polynomial.coefficients, body.degree)
        return polynomials.Polystar(p, dim, body.degree, function)

    code = f"ps.approximate(ps.gallery.{base}, {degree}, function={function!r}, convex={repair})"
    return Recipe(dim, code, truth, SEARCHED, 0.15)


def polynomial_inequalities(draw):
    """An ellipsoid, seen from any point inside it; an l4 ball; or a cylinder."""
    dim = draw.dim(4) if draw.hard(0.5) else 2  # they are slow in higher dims
    shape = draw.pick("ellipsoid", "l4", "cylinder" if dim == 3 else "ellipsoid")
    stretch = np.diag(draw.stretches(dim)) if shape == "l4" else draw.matrix(dim)
    y = sympy.Matrix(stretch).applyfunc(sympy.Rational) * sympy.Matrix(variables(dim))
    center, back = None, matrix(stretch).inv()
    if shape == "ellipsoid":
        sides, depth = [y.dot(y)], 0.7 if draw.mild else draw.pick(1, draw.power(-8, 0))
        center = np.linalg.solve(stretch, draw.units(1, dim)[0] * (1 - depth)).tolist()
    else:
        sides = [sum(a**4 for a in y)] if shape == "l4" else [y[0] ** 2 + y[1] ** 2, y[2] ** 2]

    def truth(_):
        if shape == "ellipsoid":
            return curved.Ball(times(-1, apply(matrix(stretch), vector(center)))).mapped(back)
        return (curved.LpBall(dim, 4) if shape == "l4" else curved.Cylinder()).mapped(back)

    system = sympy_code([side <= 1 for side in sides], dim)
    code = f"ps.Body.from_inequalities({system}, convex=True, center={center})"
    return Recipe(dim, code, truth, {"width", "diameter", "is_convex"}, 0.05 * (dim == 2))


def black_box(draw):
    """A weighted norm, which has no cancellation, or a limaçon. The declarations are true."""
    dim, function = draw.dim(4), draw.pick("radial", "gauge")
    if draw.chance(0.2):
        a, function = draw.pick(0.25, 0.5, 0.75), "radial"
        truth = polynomials.Polystar(lambda u: 1 + a * u[0], dim, 1, function, a <= 0.5)
        formula, constant = f"1 + {a} * x[:, 0]", a
    else:
        weights, order = draw.stretches(dim), draw.pick("1", "2", "np.inf")
        back = matrix(np.diag(weights)).inv()
        flats = {"1": flat.cross_polytope, "np.inf": flat.cube}
        truth = flats[order](dim).mapped(back) if order in flats else curved.ellipsoid(back)
        norm = f"np.linalg.norm(x * {text(weights)}, {order}, axis=1)"
        formula = norm if function == "gauge" else f"1 / {norm}"
        constant = float(rational(truth.lipschitz(function))) * (1 + 1e-15)
    declared = {
        "lipschitz": None if draw.hard(0.3) else constant,
        "convex": truth.convex and draw.chance(0.6),
        "symmetric": bool(truth.symmetric) and draw.chance(0.6),
    }
    code = f"ps.Body.from_{function}(lambda x: {formula}, {dim}, **{declared})"
    if truth.symmetric and function == "radial" and draw.hard(0.3):
        reach = 1.5 * float(truth.outer_radius)
        code = f"ps.Body.from_membership(lambda x: {norm} <= 1, {dim}, {reach}, **{declared})"
    return Recipe(dim, code, lambda _: truth, SEARCHED, 0.05 * (dim == 2))
