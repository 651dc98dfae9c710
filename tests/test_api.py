"""What is public stays for good. A line may be added to public_api.txt, but none may change."""

import dataclasses
import importlib
import inspect
import pkgutil
import subprocess
import sys
from types import ModuleType

import pytest

import polystar as ps
from tests.support import ROOT

MODULES = [ps, ps.exact, ps.precise, ps.theory, ps.gallery, ps.plot, ps.certificates.checker]
# The other classes are made by a function or a from_ method, so their constructors are private.
RESULTS = {"Certificate", "Enclosure", "Extremum", "Measurement", "Verdict"}
CONSTRUCTED = RESULTS | {"Mesh", "Polystar", "Rule", "Spectrahedron", "SpherePolynomial"}


def signature(function):
    parameters = inspect.signature(function).parameters.values()
    bare = [p.replace(annotation=p.empty) for p in parameters if p.name != "self"]
    return str(inspect.Signature(bare))


def members(cls):
    fields = (
        [field.name for field in dataclasses.fields(cls)] if dataclasses.is_dataclass(cls) else []
    )
    for name in sorted({*vars(cls), *fields}):
        if not name.startswith("_"):
            value = getattr(cls, name, None)
            yield name + (signature(value) if inspect.isroutine(value) and callable(value) else "")


def listing():
    for module in MODULES:
        for name in sorted(module.__all__):
            value, full = getattr(module, name), f"{module.__name__}.{name}"
            assert value.__doc__, full
            if isinstance(value, type):
                bases = ", ".join(base.__name__ for base in value.__mro__[1:-1])
                yield (
                    full
                    + (signature(value) if name in CONSTRUCTED else "")
                    + f" < {bases}" * bool(bases)
                )
                yield from (f"{full}.{member}" for member in members(value))
            elif not isinstance(value, ModuleType):
                yield full + signature(value)


def test_names_and_signatures():
    assert list(listing()) == (ROOT / "tests/public_api.txt").read_text().splitlines()


def test_every_public_module_lists_its_names():
    for module in pkgutil.walk_packages(ps.__path__, "polystar."):
        if "._" not in module.name:
            assert importlib.import_module(module.name).__all__


def test_saving_needs_no_scipy():
    script = "import sys, polystar as ps; ps.save, ps.largest_slice; print('scipy' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", script], cwd=ROOT).split() == [b"False"]


def test_nothing_heavy_is_imported_before_it_is_used():
    script = """
import sys, polystar as ps
assert "numpy" not in sys.modules
ps.largest_slice(ps.approximate(ps.load("examples/house.ine"), 4))
print(*{"sympy", "mpmath", "flint", "matplotlib", "trimesh", "clarabel", "ducc0"} & {*sys.modules})
"""
    assert subprocess.check_output([sys.executable, "-c", script], cwd=ROOT).split() == []


@pytest.mark.parametrize(
    ("package", "extra", "arguments"),
    [
        ("matplotlib.figure", "plot", ["plot", "cube", "-o", "a.png"]),
        ("trimesh", "mesh", ["export", "cube", "-o", "a.stl"]),
        ("clarabel", "sdp", ["certify", "x^4 + y^4"]),
    ],
)
def test_a_missing_extra_names_its_install_command(monkeypatch, command, package, extra, arguments):
    monkeypatch.setitem(sys.modules, package, None)
    status, _, err = command(*arguments)
    assert status == 2
    assert f'pip install ".[{extra}]"' in err
