"""`python -m validation.rules`: does `search --rules` reach the known lower bounds?

Each winner is judged on replicates that no search has met. Exits with 1 if it falls short of its
bound, or of the winner of `--thresholds`, beyond sampling error.
"""

import sys
import time
from typing import Any

import abm
from abm.batch.runner import Batch
from abm.stats.intervals import mean_interval
from abm.studies.common.calendars import as_strategies
from abm.studies.search.contest import BREAK_EVEN, contest
from abm.studies.search.options import Options
from abm.views.phrases import estimate, money

REPLICATES = 10_000
ROUNDING = 500  # the bounds are known to the nearest 1,000 shillings
# What `--thresholds` tries. A search for rules ranks the same ones, on the same replicates.
_LIMITS = "|".join(f"{density:g}" for density in Options().densities)
THRESHOLD = rf"[\w,]+(?: if density > (?:{_LIMITS}))?"
# Mean present values that an independent coordinate search reached, with a free and exact count.
BOUNDS: dict[str, tuple[dict[str, Any], float]] = {
    "matrix model": ({"run.engine": "matrix"}, 762_000),
    "whole rats": ({}, 929_000),
    "whole rats, 2 immigrants": ({"rats.immigration": 2}, 573_000),
}


def check(case: str, settings: dict[str, Any], bound: float) -> bool:
    started, cpu_started = time.perf_counter(), time.process_time()
    result = abm.search(rules=True, settings=settings)
    seconds, cpu_seconds = time.perf_counter() - started, time.process_time() - cpu_started
    ranked = result.search["strategy"]
    rule = ranked.iloc[0]
    judged = as_strategies([rule, ranked[ranked.str.fullmatch(THRESHOLD)].iloc[0]])
    unmet = range(BREAK_EVEN, BREAK_EVEN + REPLICATES)
    pv, thresholds = contest("judging", result.scenario, judged, unmet, Batch()).pv.T
    mean, lead = mean_interval(pv), mean_interval(pv - thresholds)
    passes = mean.high >= bound - ROUNDING and lead.high >= 0
    cells = [case, rule, estimate(*mean), money(bound), estimate(*lead)]
    cells += [f"{seconds:.0f} ({cpu_seconds:.0f})", "passes" if passes else "FALLS SHORT"]
    print(f"| {' | '.join(cells)} |", flush=True)
    return passes


def main() -> int:
    headers = ["case", "rule", "mean PV", "bound", "lead over `--thresholds`", "seconds (CPU)", ""]
    print(f"| {' | '.join(headers)} |\n{'|---' * len(headers)}|")
    passed = [check(case, settings, bound) for case, (settings, bound) in BOUNDS.items()]
    return 0 if all(passed) else 1


if __name__ == "__main__":
    sys.exit(main())
