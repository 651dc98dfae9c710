"""The slice of a polytope or a mesh by a plane ⟨u, x⟩ = b that misses the origin.

Theorem. The cone over a simplex of the boundary is cut in the volume |det| D/(n − 1)!, where D is
the divided difference of max(t − b, 0)^(n−1) at 0 and at the heights of the corners.

If the surface is within a noise e of the boundary, then these cones, enlarged by 1 + e, cover the
body. Shrunk by as much they lie in it, and overlap no more than they are turned inside out. That
gives bounds even where the slice jumps, as it does at a facet.
"""

import numpy as np

from ..._common.arrays import EPS, Array
from ..._common.rounding import compounded
from ..._common.threads import chunks
from ..._shapes import Shell


def off_centre_brackets(shell: Shell, normals: Array, offsets: Array) -> tuple[Array, Array]:
    """For unit normals and offsets that are good to a few u. Each of n levels adds 7 u.

    An offset is raised to 1e-40 of the radius, so that no difference of heights is denormal. The
    noise covers that move. A plane that meets the body also gets an allowance for underflow.
    """
    dim, lower, upper = normals.shape[1], np.empty(len(normals)), np.empty(len(normals))
    noise = shell.cut_noise + (dim + 8) * EPS
    slack = 1 + compounded(noise, dim - 1) + (len(shell.simplices) + 8 * dim) * EPS
    least = 1e-40 * np.abs(shell.vertices).max()
    for part in chunks(len(normals), 2**19 // shell.simplices.size):
        u = normals[part] * np.where(offsets[part] < 0, -1, 1)[:, None]
        b = np.maximum(np.abs(offsets[part]), least)
        underflow = 1e-300 * ((shell.vertices @ u.T).max(axis=0) > b / (1 + noise))
        inside, outside = shell.cone_cuts(u, b * (1 + noise)), shell.cone_cuts(u, b / (1 + noise))
        lower[part] = inside.outward / slack - outside.inward * slack - underflow
        upper[part] = outside.absolute * slack + underflow
    return np.maximum(lower, 0), upper
