"""Matrices that no individual could follow, and those that may not mean what was intended."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import ArrayLike

from abm.files.matrices import Matrix, check_same_order
from abm.model.compiled import Floats
from abm.model.errors import InputError
from abm.theory.offspring import ROUNDING, Law, survival_chance

PRINTING_ERROR = 0.005  # by which chances that were rounded for print may sum past 1
TRANSPOSE = 'If your rows are "from", add --transpose (in Python, transpose=True).'


def check_alike(matrices: Sequence[Matrix]) -> None:
    first = matrices[0]
    named = next((each for each in matrices if each.names), first)
    for other in matrices:
        if len(other.values) != len(first.values):
            ours, theirs = len(other.values), len(first.values)
            raise InputError(
                f"{other.source} is {ours} by {ours}, and {first.source} is {theirs} by {theirs}. "
                "All matrices need the same stages."
            )
    for other in matrices:
        if other.names and named.names:
            sides = f"the stages of {other.source}", f"those of {named.source}"
            check_same_order(other.names, named.names, *sides)


def is_survival(values: Floats) -> bool:
    return bool(values.max() <= 1 + ROUNDING and values.sum(axis=0).max() <= 1 + PRINTING_ERROR)


def check_survival(survival: Matrix, fecundity: Floats, *, was_split: bool = False) -> None:
    values = survival.values
    if is_survival(values):
        return
    if is_survival(values.T):
        advice = f'No row sums past 1, but columns are "from" and rows "to". {TRANSPOSE}'
    elif was_split:
        advice = "Do the births name every cell that holds young?"
    elif is_survival(fecundity) and fecundity.any():
        advice = "Are survival and fecundity swapped, or does this matrix hold births too?"
    else:
        advice = "If this is the whole matrix A, give it as --matrix, with --births."
    if values.max() > 1 + ROUNDING:
        to, origin = np.argwhere(values == values.max())[0]
        place, chance = survival.place(to, origin), f"is {values.max():.6g}"
    else:
        sums = values.sum(axis=0)
        place = f"{survival.source}, column {survival.stage(int(sums.argmax()))}"
        chance = f"sums to {sums.max():.6g}"
    raise InputError(f"{place}: survival {chance}, and a chance cannot exceed 1. {advice}")


def scaled(survival: Floats) -> Floats:
    """With each sum that is a rounding error above 1 brought down to 1."""
    sums = survival.sum(axis=-2, keepdims=True)
    return survival / np.where(sums > 1 + ROUNDING, sums, 1)


def doubts(chances: ArrayLike, young: ArrayLike, stages: Sequence[str]) -> Iterator[str]:
    survival, fecundity = np.asarray(chances), np.asarray(young)
    for stage, total in zip(stages, survival.sum(axis=0), strict=True):
        if total > 1 + ROUNDING:
            yield f"The survival of '{stage}' sums to {total:.12g}, and was scaled down to 1."
    only_shrinks = np.triu(survival, 1).any() and not np.tril(survival, -1).any()
    if only_shrinks and fecundity[1:, 0].any() and not fecundity[:, 1:].any():
        yield f"Survivors only go back to earlier stages, and only the first breeds. {TRANSPOSE}"


def law_fault(survival: Floats, fecundity: Floats, law: Law, stages: Sequence[str]) -> str | None:
    """Why individuals cannot breed by this law, if they cannot."""
    young, survives = fecundity.sum(axis=0), survival_chance(survival)
    if law.breeders == "survivors" and (doomed := (young > 0) & (survives == 0)).any():
        return f"'{stages[doomed.argmax()]}' breeds and never survives"
    litters = young / law.breeding_chance(survival)
    if law.offspring == "bernoulli" and litters.max() > 1 + ROUNDING:
        each = "a survivor" if law.breeders == "survivors" else "a step"
        return f"'{stages[litters.argmax()]}' bears {litters.max():.6g} young {each}, more than one"
    return None
