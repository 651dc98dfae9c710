"""Named bodies, the paper's examples among them. Each knows its radii and Lipschitz constants.

>>> round(cube(3).lipschitz("radial") ** 2, 9), dented_tin_can().lipschitz("radial")
(6.0, None)
"""

from .bodies._gallery import (
    ball,
    cross_polytope,
    cube,
    cylinder,
    dented_tin_can,
    ellipsoid,
    elliptope,
    hard_body,
    lp_ball,
    simplex,
    triangle,
)

__all__ = [
    "ball",
    "cross_polytope",
    "cube",
    "cylinder",
    "dented_tin_can",
    "ellipsoid",
    "elliptope",
    "hard_body",
    "lp_ball",
    "simplex",
    "triangle",
]
