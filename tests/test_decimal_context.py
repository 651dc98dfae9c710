"""Nothing depends on the decimal module's global context, or on the default for new contexts."""

import subprocess
import sys

from tests.support import ROOT

HOSTILE = """
import decimal
for context in (decimal.DefaultContext, decimal.getcontext()):
    context.prec, context.Emin, context.Emax, context.clamp, context.capitals = 1, -1, 1, 1, 0
    context.rounding = decimal.ROUND_DOWN
    for signal in context.traps:
        context.traps[signal] = True
"""
WORK = """
import decimal, polystar as ps
from fractions import Fraction
from polystar.certificates import checker
from polystar._common.text import to_fraction
print(ps.filter_multipliers(3, 10).tolist(), ps.approximate(ps.gallery.cube(3), tolerance=0.5))
print(ps.table("bounds", dim=3, degree=10, digits=6).render("csv"), to_fraction("1.25e-123"))
print(ps.Extremum(1.2345, [0, 1], 1.2344, 1.2346, "bounded"))
print(ps.sos_certificate(ps.gallery.triangle(), 2))
print(0.25 in ps.Enclosure(0, 1), decimal.Decimal("0.3334") in ps.Enclosure(0, Fraction(1, 3)))
for name in ("table.csv", "table.tex", "certificate.json"):
    print(ps.verify(f"tests/samples/v1/{name}"))
checker.main(["tests/samples/v1/certificate.json"])
try:
    ps.sphere_rule(12, 61)
except ps.LimitError as error:
    print(error)
print("flags", any(decimal.getcontext().flags.values()))
"""


def test_a_hostile_context_changes_nothing():
    plain, hostile = (
        subprocess.check_output([sys.executable, "-c", start + WORK], cwd=ROOT, text=True)
        for start in ("", HOSTILE)
    )
    assert hostile == plain
    assert plain.endswith("flags False\n")
