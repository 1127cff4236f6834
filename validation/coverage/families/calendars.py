"""`compare`: density and extinction, the effect of a behaviour, and the map of calendars."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from abm.model.compiled import Floats, Integers
from abm.model.scenario.root import Scenario
from abm.model.scenario.support import as_matrix
from abm.stats.intervals import Estimate
from abm.studies.common.calendars import calendars
from abm.studies.common.few_replicates import FOR_GAPS
from abm.studies.compare.measures import Measure, effect, gap_and_difference, level, measured
from abm.studies.compare.runs import Runs, without_behaviours
from abm.studies.compare.study import STRATEGIES
from validation.coverage.pools import BATCH, Estimates, resampled, samples, site
from validation.coverage.tally import Coverage, holds, tally

POOL = 4000
LEARNERS = ("Feb", "Feb,Nov")  # learning changes 6% of the runs of one, and 82% of the other
MEASURES: tuple[Measure, ...] = ("shillings", "density", "extinction")


def measure(trials: int) -> Iterator[Coverage]:
    trials = trials // 2 + 1
    names = list(dict.fromkeys([*STRATEGIES, *calendars(site([], 1), 2)]))
    scenario, named = site(names, 1), slice(len(STRATEGIES))
    whole, matrix = _pool(scenario), _pool(as_matrix(scenario))
    for what in MEASURES:
        values, reference = whole[what], matrix[what]
        if what != "shillings":
            gaps = partial(_gaps, what, "gap in", names[named], values[named], reference[named])
            yield from resampled(gaps, POOL, FOR_GAPS, trials)
        yield _all_at_once(what, values, reference, trials // 4 + 1)
    yield from resampled(partial(_densities, whole["density"][named]), POOL, FOR_GAPS, trials)

    worst = np.argsort(-np.abs((whole["shillings"] - matrix["shillings"]).mean(axis=1)))[:4]
    values, reference = whole["shillings"][worst], matrix["shillings"][worst]
    widest = [names[at] for at in worst]
    gaps = partial(_gaps, "shillings", "widest gaps, again, in", widest, values, reference)
    yield from resampled(gaps, POOL, FOR_GAPS, trials)

    learning = site(LEARNERS, 1, {"behaviours": {"learned-avoidance": {}}})
    yours, plain = _pool(learning), _pool(without_behaviours(learning, None))
    for what in MEASURES:
        effects = partial(_effects, what, yours[what], plain[what])
        yield from resampled(effects, POOL, FOR_GAPS, trials)


def _pool(scenario: Scenario) -> dict[Measure, Floats]:
    """Each measure, by strategy and replicate."""
    arrays = Runs(scenario, "density").gather(range(POOL), BATCH)
    return {what: np.ascontiguousarray(measured(what, arrays).T) for what in MEASURES}


def _gaps(
    what: Measure, kind: str, names: list[str], values: Floats, reference: Floats, chosen: Integers
) -> Estimates:
    for name, own, base in zip(names, values[:, chosen], reference[:, chosen], strict=True):
        yield f"`compare`: {kind} {what}", name, gap_and_difference(what, own, base)[0]


def _effects(what: Measure, values: Floats, plain: Floats, chosen: Integers) -> Estimates:
    for name, own, base in zip(LEARNERS, values[:, chosen], plain[:, chosen], strict=True):
        yield f"`compare`: a behaviour's effect on {what}", name, effect(what, own, base)


def _densities(values: Floats, chosen: Integers) -> Estimates:
    for name, own in zip(STRATEGIES, values[:, chosen], strict=True):
        yield "`compare`: mean density", name, level("density", own)


def _all_at_once(what: Measure, values: Floats, reference: Floats, trials: int) -> Coverage:
    def gaps(chosen: Integers) -> list[Estimate]:
        pairs = zip(values[:, chosen], reference[:, chosen], strict=True)
        return [gap_and_difference(what, *pair, len(values))[0] for pair in pairs]

    truths = [gap.value for gap in gaps(np.arange(POOL))]
    held = (all(map(holds, gaps(chosen), truths)) for chosen in samples(POOL, FOR_GAPS, trials))
    kind = f"`compare`: gaps of {len(values)} calendars at once, in {what}"
    return tally(kind, f"{FOR_GAPS} replicates", held)
