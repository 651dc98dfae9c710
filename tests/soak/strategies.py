"""Seeded Hypothesis strategies, and the bodies that they stand for."""

import math
import os
import zlib

import numpy as np
import sympy
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import polystar as ps
from tests.soak.draws import Draws
from tests.soak.kinds import text
from tests.soak.ledger import Trial
from tests.soak.oracles.arithmetic import matrix

SIZE = int(os.environ.get("POLYSTAR_SOAK", "1"))
SEED = int(os.environ.get("POLYSTAR_SOAK_SEED", "0"))


def for_draws(examples, name, mild=False):
    """Run a function on `examples` × SIZE streams of draws, rounded up, that depend on `name`.

    Hypothesis picks only each stream's seed, so there is nothing to shrink.
    """
    streams = st.integers(0, 2**64 - 1).map(
        lambda number: Draws([number, SEED, zlib.crc32(name.encode())], mild)
    )
    unshrunk = settings(
        max_examples=math.ceil(examples * SIZE), phases=[Phase.generate], report_multiple_bugs=False
    )
    return lambda function: unshrunk(given(streams)(function))


def run(code, **names):
    """Bodies are made from their descriptions, so that a failure can be pasted into Python."""
    return eval(code, {"np": np, "ps": ps, "sympy": sympy, **names})


def steps(draw, recipe):
    """Matrices to apply in turn, with None for a polar."""
    first, second = draw.matrix(recipe.dim), draw.matrix(recipe.dim)
    if draw.mild:
        return draw.pick([], [first])
    if draw.chance(recipe.polars):
        return draw.pick(
            [None],
            [None, None],
            [first, None],
            [None, first],
            [first, None, None],
            [first, None, second, None],
            [first, second, None],
        )
    if draw.chance(0.15):  # stretch, and then stretch the other way twice as much
        turn, sizes = draw.rotation(recipe.dim), draw.stretches(recipe.dim) ** 0.7
        return [turn * sizes, turn / sizes**2 @ turn.T]
    return draw.pick([], [], [first], [first], [first, second], [first, np.linalg.inv(first)])


def step_code(step):
    return ".polar()" if step is None else f".transformed({text(step)})"


def built(recipe, chain):
    """The body and its exact twin."""
    body = base = run(recipe.code)
    for step in chain:
        body = run("body" + step_code(step), body=body)
    truth = recipe.truth(base)
    for step in chain:
        truth = truth.polar() if step is None else truth.mapped(matrix(step))
    return body, truth


def examine(kind, draw, recipe, chain, claims):
    """Make the body, hold each of the claims against its twin, and raise all that went wrong."""
    code, pair = recipe.code + "".join(map(step_code, chain)), None
    trial = Trial(kind, code, draw.mild, recipe.promised)
    with trial.asking("construction", "while the body was made"):
        pair = built(recipe, chain)
    for claim in claims if pair else ():
        claim(trial, draw, *pair)
    trial.finish()
