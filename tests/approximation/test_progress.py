"""A job reports every phase, and is complete only at its end."""

import numpy as np
import pytest
from scipy.integrate import lebedev_rule

import polystar as ps
from polystar import gallery
from polystar.approximation import _algorithms
from polystar.sphere import _fast, _transform
from tests.support import XYZ, x, y

CUBE = gallery.cube(3)
LEBEDEV = ps.Rule(lebedev_rule(23)[0].T, lebedev_rule(23)[1], 23)
STAR = ps.Polystar(ps.SpherePolynomial.from_sympy(3 + x * y, XYZ))


@pytest.mark.parametrize(
    ("function", "body", "options"),
    [
        (ps.approximate, CUBE, {"degree": 0}),
        (ps.approximate, gallery.cube(5), {"degree": 6}),
        (ps.approximate, CUBE, {"degree": 20, "rule": LEBEDEV}),
        (ps.approximate, ps.sample(CUBE, 10), {}),
        (
            ps.approximate,
            gallery.triangle(),
            {"tolerance": 0.5, "function": "gauge", "convex": True},
        ),
        (ps.harmonic_component, CUBE, {"degree": 4}),
        (ps.intersection_body, CUBE, {"degree": 10}),
        (ps.intersection_body, STAR, {}),
    ],
)
def test_only_the_last_report_is_complete(function, body, options):
    reports = []
    result = function(body, **options, progress=lambda *state: reports.append(state))
    done, totals = np.array(reports).T
    assert len(set(totals)) == 1
    assert (np.diff(done) >= 0).all()
    assert 0 < done[-2] < done[-1] == totals[0]
    assert result == function(body, **options, progress=False)


@pytest.mark.parametrize(
    ("module", "name", "body", "options"),
    [
        (_transform, "analyse", CUBE, {"degree": 150}),
        (_transform, "analyse", gallery.cube(4), {"degree": 10}),
        (
            _algorithms,
            "convexified",
            CUBE,
            {"degree": 8, "function": "gauge", "convex": True, "exactness": 17},
        ),
    ],
)
def test_the_bar_moves_during_a_phase(monkeypatch, module, name, body, options):
    reports, during, original = [], set(), getattr(module, name)

    def watched(*arguments):
        first = len(reports)
        result = original(*arguments)
        during.update(reports[first:])
        return result

    monkeypatch.setattr(module, name, watched)
    ps.approximate(body, **options, progress=lambda done, total: reports.append(done / total))
    assert len(during) >= 5
    assert max(during) < 1


def test_a_job_that_fails_is_not_complete_and_falls_silent():
    reports = []
    with pytest.raises(ps.InputError, match="not positive"):
        ps.approximate(CUBE, filter=[1, 0, 0, 0, 500], progress=lambda *s: reports.append(s))
    count = len(reports)
    STAR.polynomial.maximum()
    assert len(reports) == count > 0
    assert all(done < total for done, total in reports)


def test_one_bar_is_shown(capsys):
    ps.approximate(CUBE, 10, progress=True)
    assert capsys.readouterr().err.count("100%") == 1
    with pytest.raises(ps.InputError, match="progress is 'yes'"):
        ps.approximate(CUBE, 10, progress="yes")


def test_ducc0s_transform_is_split_so_that_it_can_report(monkeypatch):
    pytest.importorskip("ducc0")
    samples, reports = ps.sample(gallery.simplex(3), 160), set()
    monkeypatch.setenv("POLYSTAR_FAST", "0")
    ours = ps.approximate(samples).polynomial
    monkeypatch.delenv("POLYSTAR_FAST")
    monkeypatch.setattr(_fast, "_WORK_PER_CALL", 400_000)
    theirs = ps.approximate(samples, progress=lambda done, _: reports.add(done)).polynomial
    assert len(reports) > 10
    assert np.abs(theirs.coefficients - ours.coefficients).max() < 1e-13


def test_a_progress_function_may_itself_use_polystar():
    found = []
    ps.approximate(CUBE, 4, progress=lambda *_: found.append(STAR.polynomial.maximum(1e-2).value))
    assert found[-1] == pytest.approx(3.5, abs=0.04)
