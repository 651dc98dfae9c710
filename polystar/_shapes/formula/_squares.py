"""What stands under a root, as a sum of squares on the sphere.

On the sphere 1 − z² is x² + y². The second form cannot be negative, loses no digits near the poles,
and shows that the root is a cone there. Every step here is an exact identity.
"""

import math

import sympy

from ..._common.terms import Symbols

Factors = tuple[sympy.Expr, ...]  # a product that is left unevaluated, so that nothing is rounded

_LARGEST_FORM = 12  # tuned: the most variables in which squares are completed


def degree_of(expr: sympy.Expr, variables: Symbols) -> float:
    """The degree before any cancellation; infinite if `expr` is not a polynomial."""
    if not expr.free_symbols:
        return 0
    if expr.is_Pow and expr.exp.is_Integer and expr.exp > 0:
        return int(expr.exp) * degree_of(expr.base, variables)
    if expr.is_Add or expr.is_Mul:
        degrees = [degree_of(part, variables) for part in expr.args]
        return max(degrees) if expr.is_Add else sum(degrees)
    return 1 if expr in variables else math.inf


def with_exact_floats(polynomial: sympy.Expr) -> sympy.Expr:
    return polynomial.xreplace({c: sympy.Rational(c) for c in polynomial.atoms(sympy.Float)})


def _root(constant: sympy.Expr) -> Factors:
    return () if constant == 1 else (sympy.Pow(constant, sympy.S.Half, evaluate=False),)


def _root_of_term(term: sympy.Expr) -> Factors | None:
    """For a product of positive constants and even powers."""
    factors: list[sympy.Expr] = []
    for factor in sympy.Mul.make_args(term):
        base, exponent = factor.args if factor.is_Pow else (factor, sympy.S.One)
        if not factor.free_symbols and factor.is_positive:
            factors += _root(factor)
        elif (exponent.is_Integer or exponent.is_Float) and sympy.Rational(exponent) % 2 == 0:
            factors.append(sympy.Pow(base, sympy.Rational(exponent) / 2, evaluate=False))
        else:
            return None
    return tuple(factors) or (sympy.S.One,)


def _completed(matrix: sympy.Matrix, basis: sympy.Matrix) -> list[Factors] | None:
    """The roots of squares whose sum is basisᵀ matrix basis; None unless that is semidefinite."""
    roots = []
    for i in range(matrix.rows):
        row, pivot = matrix[i, :], matrix[i, i]
        if all(entry == 0 for entry in row):
            continue
        if not pivot.is_positive:
            return None
        roots.append((*_root(1 / pivot), row.dot(basis)))
        matrix = (matrix - row.T * row / pivot).expand()
    return roots


def _roots_of_quadratic(expr: sympy.Expr, variables: Symbols) -> list[Factors] | None:
    """Add a multiple of |x|² − 1, and complete the squares.

    The multiples that are tried suit a quadratic form, and a linear function that just reaches 0.
    The result is kept only if its squares can all vanish at once, since otherwise nothing is won.
    """
    size, basis = len(variables), sympy.Matrix([*variables, 1])
    polynomial = sympy.Poly(with_exact_floats(expr), *variables, domain="EX")
    matrix = sympy.Matrix(
        size + 1,
        size + 1,
        lambda i, j: polynomial.coeff_monomial(basis[i] * basis[j]) / (1 if i == j else 2),
    )
    constant, is_form = matrix[size, size], all(entry == 0 for entry in matrix[size, :size])
    for multiple in (constant,) if is_form else (0, constant / 2):
        roots = _completed((matrix + multiple * sympy.diag(*[1] * size, -1)).expand(), basis)
        if roots and len(roots) < size + (not is_form):
            return roots
    return None


def as_squares(expr: sympy.Expr, variables: Symbols) -> list[Factors] | None:
    """Products whose squares add up to `expr` on the sphere, if such are found."""
    if not expr.free_symbols:
        return None
    roots = [*map(_root_of_term, sympy.Add.make_args(expr))]
    if all(roots):
        return [root for root in roots if root]
    if len(variables) <= _LARGEST_FORM and degree_of(expr, variables) <= 2:
        return _roots_of_quadratic(expr, variables)
    return None
