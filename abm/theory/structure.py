"""The long run of one matrix A: which stages lead to which, growth, and stable stages."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csgraph

from abm.model.compiled import Floats

Flags = NDArray[np.bool_]
_TIE = 1e-10  # growth rates this close are the same


class LongRun(NamedTuple):
    """What is not defined is NaN: the vectors, if nothing lasts or separate loops grow alike."""

    growth_rate: float
    stable_stage: Floats  # w, with a sum of 1
    reproductive_value: Floats  # v, with v . w = 1
    leading: Flags  # the stages of the loops that grow fastest
    period: int


def leads_to(matrix: Floats) -> Flags:
    """By (to, from): whether a stage leads to another in any number of steps, or is it."""
    return np.isfinite(csgraph.shortest_path(matrix > 0, unweighted=True))


def loop_growth(matrix: Floats) -> Floats:
    """For each stage, the dominant eigenvalue among the stages that lead both to and from it."""
    count, loop_of = csgraph.connected_components(matrix > 0, connection="strong")
    blocks = (matrix[np.ix_(loop_of == loop, loop_of == loop)] for loop in range(count))
    return np.asarray(np.array([np.abs(np.linalg.eigvals(each)).max() for each in blocks])[loop_of])


def dominant_eigenvalue(matrix: Floats) -> float:
    return float(loop_growth(matrix).max())


def long_run(matrix: Floats) -> LongRun:
    by_stage, reaches = loop_growth(matrix), leads_to(matrix)
    rate = float(by_stage.max())
    leading = by_stage >= rate * (1 - _TIE)
    if rate == 0 or not reaches[np.ix_(leading, leading)].all():
        undefined = np.full(len(matrix), np.nan)
        return LongRun(rate, undefined, undefined, leading, 1)
    stable = _eigenvector(matrix, rate) * reaches[:, leading].any(axis=1)
    value = _eigenvector(matrix.T, rate) * reaches[leading].any(axis=0)
    stable /= stable.sum()
    period = _period(matrix[np.ix_(leading, leading)])
    return LongRun(rate, stable, value / (value @ stable), leading, period)


def elasticities(matrix: Floats, run: LongRun) -> Floats:
    return matrix * np.outer(run.reproductive_value, run.stable_stage) / run.growth_rate


def _eigenvector(matrix: Floats, value: float) -> Floats:
    values, vectors = np.linalg.eig(matrix)
    return np.asarray(np.abs(vectors[:, np.abs(values - value).argmin()]))


def _period(loop: Floats) -> int:
    """The greatest common divisor of the lengths of all ways round."""
    distance = csgraph.shortest_path(loop.T > 0, unweighted=True, indices=0).astype(np.int64)
    to, origin = np.nonzero(loop)
    return int(np.gcd.reduce(distance[origin] + 1 - distance[to]))
