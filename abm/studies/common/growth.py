"""The growth rate when rare, over replicates."""

import math
from functools import partial

import numpy as np
import pandas as pd

from abm.batch.runner import Batch, Workload
from abm.batch.store import Arrays
from abm.model.compiled import Floats
from abm.model.scenario.root import Scenario
from abm.model.scenario.support import unhonoured
from abm.model.world import encode_policies
from abm.stats.intervals import Estimate, mean_interval
from abm.studies.common.branching import has_density_conditions
from abm.studies.common.rare_growth import WARM_UP_MONTHS, yearly_log_growth
from abm.studies.common.replicates import names_of, replicate_count


def _run(scenario: Scenario, replicates: range) -> Arrays:
    return {"growth": yearly_log_growth(scenario, replicates)}


def log_growth(scenario: Scenario, batch: Batch, label: str = "growth when rare") -> Floats:
    """The logarithm of a rare population's yearly growth, by replicate and strategy."""
    months = WARM_UP_MONTHS + 12 * scenario.time.years
    steps = months * len(scenario.strategies) * len(scenario.landscape)
    cost = Workload(max(2_000_000 // max(steps, 2 * months), 1), 6e-8 * steps)
    replicates = range(replicate_count(scenario))
    return batch.gather(label, partial(_run, scenario), replicates, cost)["growth"]


def growth_table(scenario: Scenario, growth: Floats) -> pd.DataFrame:
    rows = []
    for name, values in zip(names_of(scenario), growth.T, strict=True):
        nothing_left = Estimate(-math.inf, -math.inf, -math.inf)
        rate = mean_interval(values) if np.isfinite(values).all() else nothing_left
        with np.errstate(over="ignore"):
            factor = Estimate(*np.exp(rate))
        rows.append(
            {"strategy": name, **rate.columns("log_growth"), **factor.columns("yearly_factor")}
        )
    return pd.DataFrame(rows)


def growth_omissions(scenario: Scenario) -> list[str]:
    """Sentences on what the growth rate when rare leaves out."""
    left_out = unhonoured(scenario, "growth")
    named = ", ".join(left_out).replace("rats.edge", "arrivals over the open edge")
    sentences = [f"The growth rate when rare leaves out: {named}."] if left_out else []
    if any(has_density_conditions(encode_policies(scenario, scenario.strategies))):
        sentences.append("For the growth rate when rare, density conditions see a density of zero.")
    return sentences
