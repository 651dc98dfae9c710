"""Damaged input gives a result or a PolystarError, and never anything else."""

import os
import random
import re

import numpy as np
import pytest

import polystar as ps
from polystar.cli._formula import parse_inequalities
from tests.io.samples import CLEAN, binary_stl, lines, npy, ply, polymake
from tests.support import CUBE_SQUARES, CUBE_TRIANGLES, CUBE_VERTICES, ROOT

ROUNDS = int(os.environ.get("POLYSTAR_FUZZ_ROUNDS", 120))
NUMBERS = ["0", "-1", "1e308", "-1e308", "1e-320", "1e999999999", "1/0", "nan", "inf", "NaN"]
JSON = ["null", "true", "[]", "{}", "[[]]", '""', '"x"', "9" * 5000, "9" * 30]
MARKS = [*",;(\0\n \xe9\u0663\xb2", "end", "linearity 1 1", "hull", "END", "x1", "/", "\\", "#"]
WORDS = NUMBERS + JSON + MARKS
FILES = {
    **{name: text.encode() for name, text in CLEAN.items()},
    "binary.ply": ply(CUBE_VERTICES, [*CUBE_SQUARES[:5], *CUBE_TRIANGLES[10:]], ">"),
    "binary.stl": binary_stl(CUBE_VERTICES, CUBE_TRIANGLES),
    "scan.xyz": lines([*row, 200, 30, 0] for row in CUBE_VERTICES).encode(),
    "roots.poly": polymake(POINTS=[[1, [1, 1, 2], 0], [1, -1, 1], [1, -1, -1]]).encode(),
    "clean.npy": npy(CUBE_VERTICES),
    **{path.name: path.read_bytes() for path in sorted((ROOT / "tests/samples/v1").iterdir())},
}


def damaged(data, chance):
    for _ in range(chance.randint(1, 3)):
        tokens = re.findall(rb"[\w.]+|.", data, re.DOTALL) or [b""]
        i, j, word = *chance.choices(range(len(tokens)), k=2), chance.choice(WORDS).encode()
        edits = [word, word, word, b"", tokens[j], tokens[i] + word, chance.randbytes(1)]
        tokens[i] = chance.choice(edits)
        data = b"".join(tokens[: j if chance.random() < 0.05 else None])
    return data


def refusals(read, data):
    chance, count = random.Random(0), 0
    for _ in range(ROUNDS):
        try:
            read(attempt := damaged(data, chance))
        except ps.PolystarError:
            count += 1
        except Exception as error:
            raise AssertionError(re.sub(rb"9{100,}", b"9...9", attempt)) from error
    return count


@pytest.mark.filterwarnings("ignore:Reading `.npy`", "ignore::polystar.PolystarWarning")
@pytest.mark.parametrize("name", FILES)
def test_files(name, written):
    def read(data):
        if name.startswith("checkpoint"):
            return ps.sample(ps.gallery.simplex(3), 4, checkpoint=written(name, data))
        loaded = ps.load(written(name, data))
        assert not isinstance(loaded, ps.Body) or np.isfinite(loaded.radial(np.ones(loaded.dim)))

    assert refusals(read, FILES[name]) > ROUNDS / 4


def test_formulas():
    def read(data):
        return ps.Body.from_inequalities(*parse_inequalities(data.decode(errors="replace")))

    assert refusals(read, b"(x - 1/2)^2 + 2y**4 <= 3.5, -1 < x y < 1") > ROUNDS / 4
