import json

import pytest

from polystar import _paper
from polystar.approximation import _mollifier
from polystar.sphere import _filter, _polynomial


def test_every_check_passes_and_all_departures_are_shown(command):
    status, out, _ = command("paper", "--json")
    report = json.loads(out)
    assert [finding for finding in report["findings"] if not finding["passed"]] == []
    assert (status, report["passed"]) == (0, True)
    assert {finding["departure"] for finding in report["findings"]} == {None, *range(1, 14)}


@pytest.mark.parametrize(
    ("fault", "check"),
    [
        ("one multiplier", "optimal_filter"),
        ("no filter", "distance_estimate"),
        ("radon", "the_unit_ball"),
    ],
)
def test_a_fault_turns_the_checks_red(command, monkeypatch, fault, check):
    multipliers, area = _mollifier.float_multipliers, _polynomial.sphere_area

    def one_wrong(dim, k):
        wrong = multipliers(dim, k).copy()
        wrong[4:5] *= 1 + 1e-6
        return wrong

    faults = {
        "one multiplier": (_mollifier, "float_multipliers", one_wrong),
        "no filter": (_mollifier, "float_multipliers", lambda dim, k: multipliers(dim, k) ** 30),
        "radon": (_polynomial, "sphere_area", lambda dim: area(dim) * (1.001 if dim == 2 else 1)),
    }
    monkeypatch.setattr(*faults[fault])
    monkeypatch.setattr(_filter, "float_multipliers", _mollifier.float_multipliers)
    monkeypatch.setattr(_paper, "CHECKS", [c for c in _paper.CHECKS if c.__name__ == check])
    status, out, _ = command("paper")
    assert status == 1
    assert ": FAILED" in out
