"""Random numbers, matrices, points and directions that are hard on floats."""

from itertools import product

import numpy as np

from tests.soak.oracles.arithmetic import orthogonal, unit, vector


class Draws:
    """If `mild`, everything that is drawn is of ordinary size and shape."""

    def __init__(self, seed, mild=False):
        self.random, self.mild = np.random.default_rng(seed), mild

    def pick(self, *options):
        return options[self.random.integers(len(options))]

    def some(self, options, count):
        return [options[i] for i in self.random.permutation(len(options))[:count]]

    def chance(self, probability):
        return self.random.random() < probability

    def hard(self, probability):
        return not self.mild and self.chance(probability)

    def power(self, low, high):
        return float(10 ** self.random.uniform(low, high))

    def normal(self, *shape):
        return self.random.normal(size=shape)

    def units(self, count, dim):
        points = self.normal(count, dim)
        return points / np.linalg.norm(points, axis=1, keepdims=True)

    def dim(self, highest=6):
        highest = min(highest, 3) if self.mild else highest
        return self.pick(*(dim for dim in (2, 2, 2, 3, 3, 3, 4, 4, 5, 6) if dim <= highest))

    def size(self):
        return self.pick(1e-30, 1e30, self.power(-30, 30)) if self.hard(0.12) else 1.0

    def stretches(self, dim):
        """Half-axes of a needle, a pancake or something between, with a ratio of up to 1e8."""
        most = 2.0 if self.mild else self.pick(1e8, self.power(4, 8), *2 * [self.power(0, 4)])
        between = self.pick(np.zeros, np.ones, self.random.random)(dim - 2)
        powers = self.random.permutation([0, 1, *between]) - self.pick(0, 0.5, 1)
        return most**powers * self.size()

    def rotation(self, dim):
        return np.linalg.qr(self.normal(dim, dim))[0]

    def matrix(self, dim):
        stretch, left = np.diag(self.stretches(dim)), self.rotation(dim)
        shear = np.eye(dim)
        shear[0, -1] = 0.5 if self.mild else self.power(0, 4)
        turned = [left @ stretch, left @ stretch @ left.T, left @ stretch @ self.rotation(dim)]
        return self.pick(stretch, stretch, *turned, shear, left)

    def points(self, dim):
        """Points whose hull holds the origin. They are fewer in high dims, where hulls are slow."""
        cross = np.vstack([np.eye(dim), -np.eye(dim)])
        simplex = np.vstack([np.eye(dim), -np.ones(dim) / dim**0.5])
        extra = self.units(self.random.integers(1, {2: 9, 3: 7, 4: 4}.get(dim, 2)), dim)
        shapes = [cross, simplex, np.vstack([simplex, extra])]
        if dim <= 4:
            cube = np.array(list(product((-1.0, 1.0), repeat=dim)))
            shapes += [cube, np.vstack([cross, extra, -extra])]
        points = self.pick(*shapes)
        if self.hard(0.4):  # nearly repeated, nearly on a chord, or nearly in a facet
            sizes = self.random.integers(1, dim + 1, size=4 if dim <= 4 else 1)
            means = [np.mean(self.some(points, size), axis=0) for size in sizes]
            means = [mean for mean in means if mean.any()]
            points = np.vstack([points, *means])
            points = points + self.power(-16, -5) * self.normal(*points.shape)
        return points

    def placed(self, points, rim):
        """The points stretched and moved, and a `center` for them. `rim` is on their boundary."""
        dim, center = points.shape[1], None
        if self.hard(0.25):
            points = points - rim * (1 - self.power(-10, -1))
        if self.chance(0.5):
            points = points @ self.matrix(dim).T
        if self.chance(0.3):
            shift = self.normal(dim) * np.abs(points).max()
            shift *= 1 if self.mild else self.power(0, 8)
            points, center = points + shift, self.pick("auto", shift.tolist())
        return points, center

    def direction(self, truth):
        """A float vector: random, or along or across axes, tips and normals, or nearly so."""
        dim = truth.dim
        if self.chance(0.25):
            return self.normal(dim) * self.power(-3, 3)
        across = self.some(truth.tips, self.random.integers(1, dim))
        exact = self.pick(
            vector(self.pick(*np.eye(dim))),
            self.pick(*truth.tips),
            self.pick(*truth.normals),
            orthogonal([*across, vector(self.normal(dim))])[-1],
        )
        largest = max(map(abs, exact))
        rounded = np.array([float(a) for a in unit(exact)])
        if self.chance(0.5):  # keeps simple ratios exact
            rounded = np.array([float(a / largest) for a in exact])
        nudge = self.power(-18, -2) if self.chance(0.35) else 0
        return self.pick(1, -1) * rounded + nudge * self.normal(dim)
