"""What a family of intervals reports, and how it is counted."""

from collections.abc import Iterable
from typing import NamedTuple

from abm.stats.intervals import Estimate, share_interval

LEAST = 0.93


class Coverage(NamedTuple):
    interval: str  # such as "compare: the mean gap"
    size: str  # such as "200 replicates"
    held: Estimate  # the share of trials, with its own 95 % interval
    trials: int
    promised: bool  # a default size, or one at which the output gives no warning

    @property
    def falls_short(self) -> bool:
        return self.promised and self.held.value < LEAST


def tally(interval: str, size: str, held: Iterable[bool], promised: bool = True) -> Coverage:
    """From whether the interval held the truth in each of many independent trials."""
    outcomes = list(held)
    return Coverage(interval, size, share_interval(outcomes), len(outcomes), promised)


def holds(estimate: Estimate, truth: float) -> bool:
    return bool(estimate.low <= truth <= estimate.high)
