"""What is known of an exact body, and how that passes to linear images, polars and hulls."""

from functools import cached_property

from tests.soak.oracles.arithmetic import apply, axes, length, real, times


class Truth:
    """An exact body. Arguments are rational vectors, answers are reals, and None is "unknown"."""

    convex = symmetric = None
    volume = inner_radius = outer_radius = None
    width = diameter = smallest_slice = largest_slice = None

    def __init__(self, dim):
        self.dim = dim

    def gauge(self, x):
        return None

    def support(self, x):
        return None

    def lipschitz(self, function):
        """The least constant of "radial" or "gauge"."""
        return None

    def slice(self, normal):
        return self.chord([-normal[1], normal[0]]) if self.dim == 2 else None

    @property
    def tips(self):
        """Directions of vertices, cusps and the like."""
        return [*axes(self.dim), [sum(column) for column in axes(self.dim)]]

    @property
    def normals(self):
        """Normals of facets, and of slices that are known."""
        return Truth.tips.fget(self)

    @property
    def core(self):
        """A body inside this one, of which more may be known."""
        return self

    def polar(self):
        return Polar(self)

    def mapped(self, m):
        return Image(self, m)

    def on_sphere(self, function, x):
        """The "radial" function or the "gauge" at x/|x|."""
        if (gauge := self.gauge(x)) is None:
            return None
        return gauge / length(x) if function == "gauge" else length(x) / gauge

    def chord(self, x):
        """The length of the chord through the origin along x."""
        forth = self.on_sphere("radial", x)
        return forth and forth + self.on_sphere("radial", times(-1, x))

    def breadth(self, x):
        """The distance between the two supporting hyperplanes with normal x."""
        forth = self.support(x)
        return forth and (forth + self.support(times(-1, x))) / length(x)


class Image(Truth):
    """M K."""

    def __init__(self, base, m):
        super().__init__(base.dim)
        self.base, self.m, self.inverse, self.scale = base, m, m.inv(), real(abs(m.det()))
        self.convex, self.symmetric = base.convex, base.symmetric

    def gauge(self, x):
        return self.base.gauge(apply(self.inverse, x))

    def support(self, x):
        return self.base.support(apply(self.m.transpose(), x))

    def slice(self, normal):
        pulled = apply(self.m.transpose(), normal)
        found = self.base.slice(pulled)
        return found and found * self.scale * length(normal) / length(pulled)

    @property
    def volume(self):
        return self.base.volume and self.base.volume * self.scale

    @cached_property
    def tips(self):
        return [apply(self.m, x) for x in self.base.tips]

    @cached_property
    def normals(self):
        return [apply(self.inverse.transpose(), x) for x in self.base.normals]

    @property
    def core(self):
        return self if self.base.core is self.base else self.base.core.mapped(self.m)

    def polar(self):
        return self.base.polar().mapped(self.inverse.transpose())

    def mapped(self, m):
        return self.base.mapped(m * self.m)


class Polar(Truth):
    convex = True

    def __init__(self, base):
        super().__init__(base.dim)
        self.base, self.symmetric = base, base.symmetric if base.convex else base.symmetric or None

    def gauge(self, x):
        return self.base.support(x)

    def support(self, x):
        return self.base.gauge(x) if self.base.convex else None

    def polar(self):
        return self.base if self.base.convex else Hull(self.base)


class Hull(Truth):
    """The convex hull of a body that may not be convex."""

    convex = True

    def __init__(self, base):
        super().__init__(base.dim)
        self.base, self.symmetric = base, base.symmetric or None

    def support(self, x):
        return self.base.support(x)

    @property
    def core(self):
        return self.base

    def polar(self):
        return Polar(self.base)
