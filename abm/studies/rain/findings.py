"""What `rain` found, in sentences."""

import pandas as pd

from abm.model.dated import spell_dated_month
from abm.model.months import MONTHS
from abm.model.scenario.root import Scenario
from abm.model.seasons import growing_months
from abm.views.phrases import counted, percent


def findings(scenario: Scenario, seasons: pd.DataFrame, regimes: pd.DataFrame) -> list[str]:
    rain, months = scenario.rain, growing_months(scenario.crop)
    if dated := list(rain.dated):
        missing = dated[-1] - dated[0] + 1 - len(dated)
        period = f"from {spell_dated_month(dated[0])} to {spell_dated_month(dated[-1])}"
        gaps = f"{missing:,}" if missing else "none"
        extent = f"{counted(len(dated), 'month')} {period}, with {gaps} missing between"
    else:
        extent = f"{counted(int(seasons['known'].sum()), 'equally likely value')}, without dates"
    own, theirs = seasons["mean_mm"], seasons["morogoro_mean_mm"]
    shares = ", ".join(
        f"{row['rain_class']} {percent(row['share'])} ({percent(row['morogoro_share'])})"
        for _, row in regimes.iterrows()
    )
    return [
        f"Read {rain.source or 'the rain of the scenario'}: {extent}.",
        f"A mean year has {own.sum():,.0f} mm (Morogoro: {theirs.sum():,.0f}). The wettest month "
        f"is {MONTHS[own.argmax()]}, with {own.max():,.0f} mm.",
        f"The crop's months, {MONTHS[months[0]]} to {MONTHS[months[-1]]}, get "
        f"{own[months].sum():,.0f} mm (Morogoro: {theirs[months].sum():,.0f}).",
        f"Share of months in each rain regime, with Morogoro's in brackets: {shares}.",
    ]
