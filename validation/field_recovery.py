"""Does calibration find known parameters again, from simulated trapping?

python -m validation.field_recovery [RECORDS]

Each record has a truth of its own, drawn from the uncertainty of `morogoro-fitted`. The matrix
engine runs it on drawn rain. It is trapped every four weeks, and fitted from the published priors.
"""

import sys
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from abm.engines.simulation import Simulation
from abm.files.scenarios import load_scenario
from abm.inference.fitting import fit
from abm.inference.history import FieldOptions, read_history
from abm.inference.sessions import Sessions
from abm.model.chance.draws import draw
from abm.model.dated import iso_month
from abm.model.life_cycle import ADULT, SUBADULT
from abm.model.months import Timeline
from abm.model.parameters import (
    covariance_root,
    fitted_values,
    from_fitting_scale,
    stated_values,
    to_fitting_scale,
)
from abm.model.scenario.policy import Strategy
from abm.model.scenario.root import Scenario
from abm.stats.intervals import standard_error
from abm.studies.calibrate.study import parameters_table

FIRST_YEAR, SETTLING_YEARS = 1990, 4
RECORDS = 20
_FEMALES_CAUGHT_HA = 0.9  # females caught for each rat per ha, about as at Morogoro


class Record(NamedTuple):
    rain: dict[str, list[float]]  # as `rain.record`
    sessions: pd.DataFrame  # as a trapping file


def simulated_record(truth: Scenario, years: int, seed: int) -> Record:
    """`years` of trapping, from the scenario's stated values."""
    changes = {"run.engine": "matrix", "run.seed": seed}
    truth = truth.with_changes(changes | ({"variation.fit": None} if truth.variation.fit else {}))
    timeline = Timeline(0, 0, 12 * (SETTLING_YEARS + years))
    draws = draw(truth, [0], timeline=timeline)
    simulation = Simulation(
        truth, [Strategy.parse({"poison": "none"})], monthly=True, timeline=timeline
    )
    females = simulation(draws).monthly[0, 0, :, 0]
    active = females[:, SUBADULT] + females[:, ADULT]
    first = f"{iso_month(12 * (FIRST_YEAR + SETTLING_YEARS))}-05"
    dates = pd.date_range(first, f"{FIRST_YEAR + SETTLING_YEARS + years - 1}-12-31", freq="28D")
    times = 12 * (dates.year - FIRST_YEAR) + dates.month - 1 + dates.day / dates.days_in_month
    states = np.arange(len(active))
    density = np.exp(np.interp(times, states, np.log(truth.rats.animals_per_female * active)))
    random, error = np.random.default_rng(seed), truth.variation.trapping_error
    assert error is not None
    spread = np.sqrt(error.density**2 + error.few_rats**2 / (1 + density))
    caught = random.poisson(_FEMALES_CAUGHT_HA * density)
    sessions = {
        "date": dates,
        "per_ha": np.expm1(random.normal(np.log1p(density), spread).clip(0)).round(1),
        "females": caught,
        "adult_females": random.binomial(
            caught, np.interp(times, states, females[:, ADULT] / active)
        ),
    }
    by_year = draws.rain.monthly[0, :-1].reshape(-1, 12).tolist()
    rain = {str(year): months for year, months in enumerate(by_year, FIRST_YEAR)}
    return Record(rain, pd.DataFrame(sessions))


def drawn_truth(seed: int) -> Scenario:
    shipped = load_scenario("morogoro-fitted")
    keys = shipped.variation.fitted_keys
    normals = np.random.default_rng([seed, 1]).standard_normal(len(keys))
    values = from_fitting_scale(keys, fitted_values(shipped) + covariance_root(shipped) @ normals)
    return shipped.with_changes(dict(zip(keys, values.tolist(), strict=True)))


@cache
def truth_and_fit(seed: int, years: int) -> tuple[Scenario, Scenario]:
    truth = drawn_truth(seed)
    record = simulated_record(truth, years, seed)
    scenario = load_scenario({"rain": {"record": record.rain}})
    options = FieldOptions(sessions=Sessions.of_table(record.sessions, "a simulated record"))
    return truth, fit(scenario, read_history(scenario, options), rates=True).scenario


def recovery(seed: int, years: int = 21) -> pd.DataFrame:
    """`calibrate`'s table of parameters for one record, with the `truth` beside it."""
    truth, fitted = truth_and_fit(seed, years)
    table = parameters_table(fitted)
    return table.assign(truth=table["key"].map(stated_values(truth)), record=seed)


def scores(table: pd.DataFrame) -> dict[str, float]:
    """Misses are root mean squares, in prior standard deviations on the scale of fitting."""
    truth, fitted, prior, prior_high = (
        to_fitting_scale(table["key"].tolist(), table[name].to_numpy())
        for name in ("truth", "fitted", "prior", "prior_high")
    )
    unit = (prior_high - prior) / 1.96
    return {
        "intervals": len(table),
        "hold the truth": table["truth"].between(table["low"], table["high"]).mean(),
        "miss before": np.sqrt(np.mean(((prior - truth) / unit) ** 2)),
        "miss after": np.sqrt(np.mean(((fitted - truth) / unit) ** 2)),
    }


def main(records: int) -> None:
    table = pd.concat([recovery(seed) for seed in range(records)], ignore_index=True)
    informed = table.groupby("key")["narrowed_by"].transform("mean") > 0.5
    groups = {
        "all": table,
        "regime rates": table[table["key"].str.startswith("regimes.")],
        "keys that the data narrow by half": table[informed],
    }
    print(
        pd.DataFrame({name: scores(rows) for name, rows in groups.items()}).T.round(3).to_string()
    )
    held = table.assign(held=table["truth"].between(table["low"], table["high"]))
    shares = held.groupby("record")["held"].mean().to_numpy(np.float64)
    print(f"Standard error of the share for all: {standard_error(shares):.3f}")
    print("The keys held least often:", held.groupby("key")["held"].mean().nsmallest(5), sep="\n")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else RECORDS)
