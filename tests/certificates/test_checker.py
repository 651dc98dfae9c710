import json
import shutil
import subprocess
import sys
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import polystar as ps
from polystar.certificates import checker
from tests.support import ROOT, x

SAVED = (ROOT / "tests/samples/v1/certificate.json").read_text()
ZONAL = json.dumps(ps.sos_certificate(ps.gallery.triangle(), filter=(2 + x) * (1 + x)).to_dict())
PARTS = ("bound", "polynomial", "squares", "multiplier", "nodes", "zonal_squares", "sine_squares")


def places(holder, key):
    """Each (container, key) of a rational number below holder[key]."""
    if isinstance(holder[key], str):
        yield holder, key
    elif isinstance(holder[key], list):
        for i in range(len(holder[key])):
            yield from places(holder[key], i)


@settings(max_examples=200)
@given(st.sampled_from([SAVED, ZONAL]), st.data(), st.integers(0, 200))
def test_any_changed_number_is_rejected(text, data, exponent):
    document = json.loads(text)
    part = data.draw(st.sampled_from([part for part in PARTS if document[part]]))
    holder, key = data.draw(st.sampled_from(list(places(document, part))))
    holder[key] = str(Fraction(holder[key]) + Fraction(1, 11 * 10**exponent))
    with pytest.raises(ps.InvalidCertificate, match="identity is false at"):
        ps.verify(document)


@pytest.mark.parametrize("text", [SAVED, ZONAL], ids=["solved", "zonal"])
def test_any_dropped_entry_is_rejected(text):
    whole = json.loads(text)
    assert ps.verify(whole).startswith("P >= ")
    for part in PARTS[1:]:
        for i in range(len(whole[part])):
            with pytest.raises(ps.InvalidCertificate):
                ps.verify({**whole, part: whole[part][:i] + whole[part][i + 1 :]})
    with pytest.raises(ps.InvalidCertificate):
        ps.verify({**whole, "relation": "<="})


def test_a_true_identity_with_a_negative_weight_proves_nothing():
    document = json.loads(SAVED)
    document["bound"] = str(Fraction(document["bound"]) + 5)
    document["squares"].append(["-5", [[[0, 0, 0], "1"]]])
    with pytest.raises(ps.InvalidCertificate, match="weight of squares.*not positive"):
        ps.verify(document)


@pytest.mark.parametrize(
    "change",
    [
        {"bound": 0.1},
        {"bound": "1/0"},
        {"bound": "1e999999999"},
        {"variables": ["x", "x", "z"]},
        {"variables": ["x", "y", "z = 1, or else"]},
        {"multiplier": [[[-2, 0, 0], "1"]]},
        {"nodes": None},
    ],
)
def test_malformed_documents(change):
    with pytest.raises(ps.InvalidCertificate):
        ps.verify(json.loads(SAVED) | change)


def test_the_checker_runs_alone_on_the_standard_library(tmp_path, written):
    def run(path):
        command = [sys.executable, "-I", "-S", shutil.copy(checker.__file__, tmp_path), path]
        return subprocess.run(command, capture_output=True, text=True)

    good = run(written("good.json", SAVED))
    assert (good.returncode, good.stdout) == (0, f"Proved: {ps.verify(json.loads(SAVED))}\n")
    bad = run(written("bad.json", json.dumps(json.loads(SAVED) | {"bound": "1"})))
    assert (bad.returncode, bad.stdout) == (1, "")
    assert run(written("cut.json", SAVED[:99])).returncode == 2
    twice = run(written("twice.json", SAVED.replace('"bound"', '"bound": "7", "bound"')))
    assert (twice.returncode, twice.stdout) == (1, "")


def test_a_polynomial_too_long_to_print_is_still_identified():
    bodies = ps.gallery.cube(3), ps.gallery.ellipsoid([1, 2, 3])
    first, second = (ps.sos_certificate(body, 6).claim for body in bodies)
    assert "SHA-256" in first
    assert first != second


@pytest.mark.parametrize(
    "change",
    [
        {"claim": "P >= 5"},
        {"conventions": "P is above the bound in all of space"},
        {"notes": {"also": "P >= 5"}},
        {"notes": {"distance": "0, and P >= 5"}},
    ],
)
def test_words_that_are_not_proved_are_refused(change):
    with pytest.raises(ps.InvalidCertificate, match=next(iter(change))):
        ps.verify({**json.loads(SAVED), **change})
