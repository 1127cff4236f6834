"""Several pairs of U and F, and the order in which they come. Arrays are by environment first."""

from typing import Any, NamedTuple

import numpy as np

from abm.model.chance.streams import derive, uniform
from abm.model.compiled import Floats, Integers, Keys
from abm.theory.growth import Step
from abm.theory.offspring import Law, step_variance


class Chain(NamedTuple):
    """A Markov chain whose states each have an environment. Weights and cycles are such chains."""

    first: Floats  # the chance of each state in the first step
    transitions: Floats  # (to, from)
    environment_of: Integers

    @property
    def is_fixed(self) -> bool:
        """Whether there is only one sequence."""
        return bool(self.first.max() == 1 and (self.transitions.max(axis=0) == 1).all())

    def shares(self, environments: int) -> Floats:
        """Of the steps, in the long run."""
        in_states = long_run_chances(self.transitions, self.first)
        return np.asarray(np.bincount(self.environment_of, in_states, environments), np.float64)

    def sequences(self, keys: Keys, steps: int) -> Integers:
        """The environments by key and step. A longer sequence starts as a shorter one does."""
        found = np.zeros((len(keys), steps), dtype=np.int64)
        if not self.environment_of.any():
            return found
        limits, following = self.first.cumsum()[:, None], self.transitions.cumsum(axis=0)
        for step in range(steps):
            with np.errstate(over="ignore"):
                states = (limits < limits[-1] * uniform(derive(keys, step))).sum(axis=0)
            found[:, step], limits = self.environment_of[states], following[:, states]
        return found


def long_run_chances(transitions: Floats, first: Floats) -> Floats:
    power = (np.eye(len(first)) + transitions) / 2  # pauses change no share, and end any rhythm
    for _ in range(40):
        power = power @ power
        power /= power.sum(axis=0)
    return power @ first


class Steps:
    """Gives the `Step` of one environment, or of one for each population."""

    def __init__(self, survival: Floats, fecundity: Floats, law: Law) -> None:
        self.matrices = survival, fecundity / law.breeding_chance(survival)[:, None]
        self.rows = [list(map(np.flatnonzero, each.sum(axis=0).T)) for each in self.matrices]
        self.law = law

    def __call__(self, environments: Any) -> Step:
        survival, litters = (
            [
                dict(zip(rows.tolist(), matrix[:, rows, stage].T[:, environments], strict=True))
                for stage, rows in enumerate(filled)
            ]
            for matrix, filled in zip(self.matrices, self.rows, strict=True)
        )
        return Step(survival, litters, law=self.law)


def variance_parts(
    survival: Floats, fecundity: Floats, law: Law, chain: Chain, start: Floats, steps: int
) -> tuple[float, float]:
    """Of the total after `steps`: the variance from the environment, and from individual chance.

    It works back from the horizon. For each state of the chain it keeps, by stage, an individual's
    expected descendants, their variance within a sequence, and a square root of the second moment
    of that expectation between sequences.
    """
    chances = [chain.first]
    for _ in range(steps - 1):
        chances.append(chain.transitions @ chances[-1])
    ones = np.ones(len(start))
    later = dict.fromkeys(range(len(chain.first)), (ones, 0 * ones, ones[None]))
    for possible in reversed(chances):
        now = {}
        for state in np.flatnonzero(possible).tolist():
            mean, within, root = _mixed(later, chain.transitions[:, state])
            pair = survival[chain.environment_of[state]], fecundity[chain.environment_of[state]]
            matrix, added = pair[0] + pair[1], step_variance(*pair, law, root, root).sum(axis=0)
            now[state] = mean @ matrix, within @ matrix + added, root @ matrix
        later = now
    mean, within, root = _mixed(later, chain.first)
    between = float(((root @ start) ** 2).sum() - (mean @ start) ** 2)
    return 0.0 if chain.is_fixed else max(between, 0.0), float(within @ start)


_Moments = tuple[Floats, Floats, Floats]


def _mixed(by_state: dict[int, _Moments], chances: Floats) -> _Moments:
    parts = [(chances[state], *each) for state, each in by_state.items() if chances[state]]
    weights, means, withins, roots = zip(*parts, strict=True)
    stacked = np.vstack([weight**0.5 * root for weight, root in zip(weights, roots, strict=True)])
    root = np.asarray(np.linalg.qr(stacked, mode="r"))
    return np.dot(weights, means), np.dot(weights, withins), root
