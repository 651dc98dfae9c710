"""The command prints a claim that can be read, and that is still true."""

import json
import re

import pytest

from polystar.cli._claims import claim_lines


@pytest.mark.parametrize("arguments", ["cube --degree 4", "triangle --error --degree 4"])
def test_a_claim_can_be_read(arguments, command, tmp_path):
    path = tmp_path / "c.json"
    for out in command("certify", *arguments.split(), "-o", path)[1], command("verify", path)[1]:
        assert not re.search(r"\d{16}", out) and len(out.splitlines()[0]) < 250
        assert "--json prints the exact statement" in out
    assert re.search(r"\d{16}", json.loads(command("verify", path, "--json")[1])["claim"])


@pytest.mark.parametrize(
    ("relation", "sign", "shown"),
    [
        (">=", "", "0.666666666666"),
        (">=", "-", "-0.666666666667"),
        ("at most", "", "0.666666666667"),
        ("<=", "-", "-0.666666666666"),
    ],
)
def test_a_long_bound_is_only_weakened(relation, sign, shown):
    rest = f"wherever x^2 = 1, for P = the certificate's polynomial, of SHA-256 a{'1' * 62}b"
    claim = f"P {relation} {sign}{2 * 10**30}/{3 * 10**30 + 1} {rest}"
    assert claim_lines(claim)[0] == ("proved", f"P {relation} {shown} {rest}")
