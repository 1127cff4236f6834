"""`search --rules` and `--control`: bait outlay, the worth of a count, and the break-even."""

from collections.abc import Iterator

import numpy as np

from abm.model.compiled import Integers
from abm.studies.common.calendars import as_strategies
from abm.studies.common.few_replicates import FOR_GAPS
from abm.studies.common.objectives import Objective
from abm.studies.search import break_even
from abm.studies.search.contest import contest, yearly_to_present
from validation.coverage.pools import BATCH, Estimates, resampled, simulated, site
from validation.coverage.tally import Coverage, holds, tally

POOL = 10_000
EFFECTS = (0.8, 0.82, 0.84, 0.86, 0.88)
TRAPPING, RULE = "trapping: Feb,Nov", "Feb,Nov if density > 5"


def measure(trials: int) -> Iterator[Coverage]:
    """The calendars are held fixed: a search picks them on other replicates than it judges on."""
    mean, scenario = Objective("mean"), site(["Feb,Nov", RULE, TRAPPING], 1)
    poison, rule, trapping = simulated(scenario, POOL)["pv"].T
    at_effects = [
        simulated(site([TRAPPING], 1, {"controls.trapping.kill": kill}), POOL)["pv"][:, 0]
        for kill in EFFECTS
    ]
    control, paid = scenario.controls["trapping"], 2 * yearly_to_present(scenario)

    def estimates(chosen: Integers) -> Estimates:
        leads = [mean.lead(pv[chosen], poison[chosen]) for pv in at_effects]
        yield "`search`: break-even effect", "", break_even.least_effect(EFFECTS, leads)
        lead = mean.lead(trapping[chosen], poison[chosen])
        yield "`search`: break-even cost", "", break_even.highest_cost(control.cost, lead, paid)
        lead = mean.lead(rule[chosen], poison[chosen])
        yield "`search`: a rule's lead, and the worth of a count", "", lead

    truth = next(estimates(np.arange(POOL)))[2]
    assert EFFECTS[0] < truth.low < truth.high < EFFECTS[-1], "the grid must hold the break-even"
    for size in (FOR_GAPS, 1000):
        yield from resampled(estimates, POOL, size, trials)
    yield _outlay(trials // 5 + 1)


def _outlay(trials: int) -> Coverage:
    """Each trial has replicates of its own, and the truth is the mean of them all."""
    scenario, rule = site([RULE], 1), as_strategies([RULE])
    found = [
        contest("outlay", scenario, rule, range(first, first + FOR_GAPS), BATCH).bait_interval(0)
        for first in range(0, trials * FOR_GAPS, FOR_GAPS)
    ]
    truth = float(np.mean([each.value for each in found]))
    held = (holds(each, truth) for each in found)
    return tally("`search`: a rule's bait outlay", f"{FOR_GAPS} replicates", held)
