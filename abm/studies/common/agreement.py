"""Whether whole rats agree with the matrix model, and how many replicates would tell."""

import math
from statistics import NormalDist

from abm.stats.intervals import Estimate
from abm.studies.common.few_replicates import FOR_GAPS


def verdict(gap: Estimate, margin: float) -> str:
    if -margin <= gap.low and gap.high <= margin:
        return "agrees"
    return "differs" if gap.low > margin or gap.high < -margin else "undecided"


def replicates_to_decide(gap: Estimate, margin: float, replicates: int) -> int:
    """How many would clear the margin 19 times in 20, given that the gap may move as they come."""
    if verdict(gap, margin) != "undecided":
        return replicates
    if math.isinf(gap.half_width):
        return max(FOR_GAPS, 2 * replicates)
    reach = max(gap.high - gap.value, gap.value - gap.low)
    needed = replicates
    while True:
        unit = int(10 ** max(len(str(needed)) - 2, 0))
        needed = (needed // unit + 1) * unit  # the next number of two figures
        if _chance_undecided(gap.value, reach, margin, replicates / needed) <= 0.05:
            return needed


def _chance_undecided(gap: float, reach: float, margin: float, share_run: float) -> float:
    """At the end of a longer run, of which a share is done and gave `gap` ± `reach`."""
    final = NormalDist(gap, reach / 1.96 * math.sqrt(1 - share_run))
    final_reach = reach * math.sqrt(share_run)
    inner, outer = max(margin - final_reach, 0), margin + final_reach
    return final.cdf(outer) - final.cdf(inner) + final.cdf(-inner) - final.cdf(-outer)


def would_decide(replicates: int) -> str:
    return f"About {replicates:,} replicates would decide 19 times in 20; far fewer often do."
