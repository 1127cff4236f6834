"""The trapping record as years to predict: a start in November or December, and what followed."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from abm.files.scenarios import load_scenario
from abm.files.trapping import read_trapping
from abm.model.chance.rain import lead_months
from abm.model.compiled import Floats, Integers
from abm.model.errors import InputError
from abm.model.life_cycle import ADULT, STAGE_NAMES, SUBADULT
from abm.model.scenario.root import Scenario

TRAPPING, RAIN = "morogoro_trapping.csv", "morogoro_rain_cpc.csv"
GRID_HA = 3.0
HORIZON = 12  # months
LEAST_SESSIONS = 6  # in a year, for it to be scored


@dataclass(frozen=True)
class Season:
    year: int  # the year predicted
    first_month: int  # 12 x year + calendar month, of the starting state
    start: Floats  # stage; females per ha. Traps catch no nestlings or weanlings
    rain_mm: Floats  # from the earliest month that the start depends on, to the horizon
    leads: Integers  # trapping session; months after the start
    observed: Floats  # trapping session; both sexes per ha


def read_seasons(scenario: Scenario, folder: Path) -> list[Season]:
    rain = load_scenario(None, {"rain.file": folder / RAIN}).rain.dated
    sessions = _sessions(folder / TRAPPING)
    staged = sessions[(sessions["date"].dt.month >= 11) & sessions["adult_share"].notna()]
    seasons = []
    for opening in staged.groupby(staged["date"].dt.year).tail(1).to_dict("records"):
        first = opening["state"]
        months = range(first - lead_months(scenario.rain), first + HORIZON + 1)
        later = sessions[sessions["state"].between(first + 1, first + HORIZON)]
        if len(later) < LEAST_SESSIONS or any(month not in rain for month in months):
            continue
        start = np.zeros(len(STAGE_NAMES))
        start[[SUBADULT, ADULT]] = 1 - opening["adult_share"], opening["adult_share"]
        seasons.append(
            Season(
                opening["date"].year + 1,
                first,
                start * opening["per_ha"] / scenario.rats.animals_per_female,
                np.array([rain[month] for month in months]),
                later["state"].to_numpy() - first,
                later["per_ha"].to_numpy(),
            )
        )
    return seasons


def _sessions(path: Path) -> pd.DataFrame:
    """Sessions with an estimate. Each is set against the model's state on the nearest 1st."""
    table = read_trapping(path)
    for name in ("per_ha", "adult_females", "subadult_females"):
        if name not in table:
            raise InputError(f"{path}: the chapter's experiments need the column {name}.")
    table = table.dropna(subset="per_ha")
    date = table["date"].dt
    return table.assign(
        state=12 * date.year + date.month - 1 + (date.day > 15),
        adult_share=table["adult_females"] / (table["adult_females"] + table["subadult_females"]),
    )
