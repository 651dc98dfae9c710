"""A refusal gives advice that can work."""

import re

import pytest

import polystar as ps
from polystar import gallery, theory


@pytest.mark.parametrize("dim", [3, 4])
@pytest.mark.parametrize(
    "job",
    [
        lambda body: ps.approximate(body, 24_046),
        lambda body: ps.approximate(body, 10**6, exactness=5),
        lambda body: ps.approximate(body, tolerance=5e-4),
        lambda body: ps.approximate(body, tolerance=1e-300),
        lambda body: ps.intersection_body(body, tolerance=1e-5),
        lambda body: ps.harmonic_component(body, 24_046),
        lambda body: ps.harmonic_component(body, 24_046, 5),
        lambda body: ps.sample(body, 24_046),
        lambda body: ps.sos_certificate(body, 24_046),
    ],
)
def test_the_limit_that_cannot_be_raised_is_named(job, dim):
    with pytest.raises(ps.LimitError, match="3,400.*cannot be raised") as refusal:
        job(gallery.cube(dim))
    assert "POLYSTAR_MAX" not in str(refusal.value)


@pytest.mark.parametrize("dim", [2, 3, 10])
def test_a_degree_is_refused_only_past_the_limit(dim, monkeypatch):
    tolerance = theory.arccos_bound(dim, 500) * (1 + 1e-9)
    monkeypatch.setenv("POLYSTAR_MAX_DEGREE", "100")
    with pytest.raises(ps.LimitError, match="larger tolerance") as refusal:
        theory.degree_for_tolerance(dim, tolerance)
    for enough in ("500", re.search(r"needs (\d+)", str(refusal.value))[1]):
        monkeypatch.setenv("POLYSTAR_MAX_DEGREE", enough)
        assert theory.degree_for_tolerance(dim, tolerance) == 500


def test_advice_fits_the_question():
    with pytest.raises(ps.LimitError, match="larger tolerance.*raise the limit"):
        ps.approximate(gallery.cube(4), tolerance=0.03)
    with pytest.raises(ps.LimitError, match="no memory holds"):
        ps.approximate(gallery.cube(12), 30)
