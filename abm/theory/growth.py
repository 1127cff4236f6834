"""One step of a stage-structured population, and its growth over many."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from abm.model.compiled import Floats
from abm.theory.offspring import Law


class Step(NamedTuple):
    """For each stage, its column of a matrix by row. A cell may be an array, by population."""

    survival: Sequence[dict[int, Any]]  # U
    litters: Sequence[dict[int, Any]]  # the mean young of a birth; times `pregnancy`, this is F
    pregnancy: Floats | float = 1.0
    moving: Sequence[int] = ()  # the stages that then move between places
    moves: Any = None  # a matrix of the chance to go from a place (row) to each
    law: Law = Law()  # of the litters; `log_growth` needs all to breed


def over_places(chances: Any, values: Floats) -> Floats:
    """The matrix times `values`, whose last axis is the place."""
    return np.asarray(chances @ values.reshape(-1, values.shape[-1]).T).T.reshape(values.shape)


def log_growth(steps: Iterable[Step], shares: Floats) -> Iterator[Floats]:
    """Of each population in each step, from its `shares` by stage (first axis) and place (last)."""
    for step in steps:
        before, shares = shares, np.zeros_like(shares)
        for present, fates, litter in zip(before, step.survival, step.litters, strict=True):
            for to, chance in fates.items():
                shares[to] += chance * present
            for to, young in litter.items():
                shares[to] += step.pregnancy * young * present
        for stage in step.moving:
            shares[stage] = over_places(step.moves.T, shares[stage])
        total = shares.sum(axis=0).sum(axis=-1)
        shares /= np.where(total > 0, total, 1)[..., None]
        yield np.log(total, out=np.full_like(total, -np.inf), where=total > 0)
