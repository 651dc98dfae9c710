"""Formulas that join inequalities by "and" and "or", also where some signs are not known."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Formula = int | tuple[Any, list["Formula"]]  # an inequality's index, or (and or or, its parts)
Signs = NDArray[np.int_]  # 1 where it surely holds, −1 where it surely fails, and else 0


def leaves(formula: Formula) -> set[int]:
    return {formula} if isinstance(formula, int) else set().union(*map(leaves, formula[1]))


def joined(formula: Formula, truths: list[Any]) -> Any:
    if isinstance(formula, int):
        return truths[formula]
    join, parts = formula
    return join.reduce([joined(part, truths) for part in parts])


def joined_signs(formula: Formula, signs: list[Signs]) -> Signs:
    if isinstance(formula, int):
        return signs[formula]
    join, parts = formula
    extreme = np.min if join is np.logical_and else np.max
    return extreme([joined_signs(part, signs) for part in parts], axis=0)


def deciding(formula: Formula, signs: list[Signs]) -> NDArray[np.bool_]:
    """Indexed [inequality, place]: whether it is undecided, as is each part that contains it."""
    marks = np.zeros(np.shape(signs), bool)
    if isinstance(formula, int):
        marks[formula] = True
    else:
        for part in formula[1]:
            marks |= deciding(part, signs)
    return marks & (joined_signs(formula, signs) == 0)
