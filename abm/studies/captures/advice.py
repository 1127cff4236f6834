"""What each model of the rats would advise, and what the first one's advice earns under it."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from abm.batch.runner import Batch
from abm.engines.simulation import Simulation
from abm.model.compiled import Floats
from abm.model.scenario.policy import Strategy
from abm.model.scenario.root import Scenario
from abm.stats.intervals import mean_interval
from abm.studies.common.calendars import calendars_up_to
from abm.studies.common.replicates import PresentValues

MOST_APPLICATIONS = 3
CALENDARS = calendars_up_to(MOST_APPLICATIONS)
# Each round has replicates of its own, so the last is free of the luck that picked the winner.
_ROUNDS = ((range(30), 20), (range(30, 500), 1))
FINAL = range(500, 1500)


def advice_table(models: Mapping[str, Scenario], batch: Batch) -> pd.DataFrame:
    """A row for each model. Gains are in mean PV over no poison."""
    best = {name: _best(name, scenario, batch) for name, scenario in models.items()}
    usual, rows = next(iter(best.values())), []
    for name, scenario in models.items():
        calendars = ("none", best[name], usual)
        unpoisoned, at_best, as_usual = _values(name, scenario, calendars, FINAL, batch).T
        rows.append(
            {
                "model": name,
                "best": best[name],
                **mean_interval(at_best - unpoisoned).columns("best_gain"),
                "usual": usual,
                **mean_interval(as_usual - unpoisoned).columns("usual_gain"),
                **mean_interval(at_best - as_usual).columns("loss"),
            }
        )
    return pd.DataFrame(rows)


def _best(name: str, scenario: Scenario, batch: Batch) -> str:
    calendars = CALENDARS
    for replicates, places in _ROUNDS:
        means = _values(name, scenario, calendars, replicates, batch).mean(axis=0)
        calendars = [calendars[each] for each in np.argsort(-means, kind="stable")[:places]]
    return calendars[0]


def _values(
    name: str, scenario: Scenario, calendars: Sequence[str], replicates: range, batch: Batch
) -> Floats:
    simulation = Simulation(scenario, [Strategy.parse({"poison": each}) for each in calendars])
    task, label = PresentValues(simulation), f"calendars, {name} rates"
    return batch.gather(label, task, replicates, simulation, keep=False)["pv"]
