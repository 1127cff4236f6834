"""PV by replicate and strategy, and the tables made of it. Most studies start here."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from abm.batch.runner import Batch
from abm.batch.store import Arrays
from abm.engines.records import NEVER
from abm.engines.simulation import Outcome, Simulation
from abm.model.accounts import present_value
from abm.model.chance.draws import Draws, draw
from abm.model.compiled import Floats
from abm.model.errors import InputError
from abm.model.scenario.root import Scenario
from abm.stats.intervals import quantile_interval, share_of, standard_error
from abm.studies.common.traits import population_sums

MAX_ROWS = 50_000_000


@dataclass(frozen=True)
class PresentValues:
    """Runs replicates for PV and extinction, by replicate and strategy, and the summed `tally`."""

    simulation: Simulation

    def __call__(self, replicates: range) -> Arrays:
        scenario = self.simulation.scenario
        draws = draw(scenario, replicates)
        return present_values(scenario, draws, self.simulation(draws))


def gather_present_values(
    label: str, simulation: Simulation, batch: Batch, replicates: range | None = None
) -> Arrays:
    """`PresentValues` of these replicates; by default, of all that the scenario asks for."""
    replicates = replicates or range(replicate_count(simulation.scenario))
    return batch.gather(label, PresentValues(simulation), replicates, simulation)


def present_values(scenario: Scenario, draws: Draws, outcome: Outcome) -> Arrays:
    recorded = {"traits": population_sums(outcome.traits)[None]} if len(outcome.traits) else {}
    return {
        **recorded,
        "pv": present_value(scenario, draws, outcome.census),
        "extinct_month": outcome.extinct_month.astype(np.int32),
        "final_females": outcome.final_females,
        "tally": outcome.tally[None],
    }


def names_of(scenario: Scenario) -> list[str]:
    return [strategy.name for strategy in scenario.strategies]


def replicate_count(scenario: Scenario) -> int:
    """The number of replicates. The public calls fill in a default before a study runs."""
    assert scenario.run.replicates is not None
    return scenario.run.replicates


def check_rows(rows: int) -> None:
    if rows > MAX_ROWS:
        raise InputError(
            f"That makes {rows:,} runs to keep, and the limit is {MAX_ROWS:,}. "
            "Ask for fewer replicates, strategies or areas."
        )


def pv_columns(pv: Floats) -> dict[str, float]:
    """The distribution of PV, and how well its mean and median are known."""
    low, high = np.quantile(pv, [0.025, 0.975])
    median = quantile_interval(pv)
    return {
        "pv_median": median.value,
        "pv_low": float(low),
        "pv_high": float(high),
        "pv_mean": float(np.mean(pv, dtype=np.float64)),
        "pv_se": standard_error(pv),
        "pv_median_low": median.low,
        "pv_median_high": median.high,
    }


def summary_table(scenario: Scenario, arrays: Arrays) -> pd.DataFrame:
    return pd.DataFrame(summary_rows(scenario, arrays))


def summary_rows(scenario: Scenario, arrays: Arrays) -> list[dict[str, Any]]:
    rows = []
    for index, name in enumerate(names_of(scenario)):
        rows.append(
            {
                "strategy": name,
                "engine": scenario.run.engine,
                "area_ha": scenario.area_ha,
                "replicates": len(arrays["pv"]),
                **pv_columns(arrays["pv"][:, index]),
                **share_of("extinct", arrays["final_females"][:, index] == 0),
            }
        )
    return rows


def replicates_table(scenario: Scenario, arrays: Arrays) -> pd.DataFrame:
    count, strategies = arrays["pv"].shape
    extinct_month = arrays["extinct_month"].T.ravel().astype(np.int64)
    return pd.DataFrame(
        {
            "strategy": labels(names_of(scenario), np.repeat(np.arange(strategies), count)),
            "engine": scenario.run.engine,
            "area_ha": scenario.area_ha,
            "replicate": np.tile(np.arange(count), strategies),
            "pv": arrays["pv"].T.ravel(),
            "extinct_month": pd.arrays.IntegerArray(extinct_month, extinct_month == NEVER),
            "final_females": arrays["final_females"].T.ravel(),
        }
    )


def labels(names: Sequence[str], positions: Any) -> Any:
    """A text column, made without a Python object for each row."""
    return pd.Index(names).take(positions).array


def field_labels(scenario: Scenario, positions: Any) -> Any:
    return labels([field.name for field in scenario.landscape], positions)
