"""Tables of the deterministic herd: by class, by year, and for each period."""

from typing import Any

import numpy as np
import pandas as pd

from abm.companions.herd.accounts import PARTS, discount_factors, output_parts
from abm.companions.herd.projection import project
from abm.companions.herd.rates import by_class, rates_under
from abm.companions.herd.scenario import Control, HerdScenario
from abm.companions.herd.year import CLOSING, COUNTED
from abm.stats.intervals import relative

_WEIGHED = ("opening", "salvaged", "sold", "slaughtered", "surplus", "closing")
_CLASS = ["sex", "age"]


def deterministic_tables(scenario: HerdScenario) -> dict[str, pd.DataFrame]:
    cases = [_case(scenario, case) for case in scenario.cases]
    classes, years = (pd.concat(tables, ignore_index=True) for tables in zip(*cases, strict=True))
    without = cases[0][1]
    # Differences come before sums, so that a control without effect has a benefit of exactly 0.
    discounted = years["discounted_output"].to_numpy().reshape(len(cases), -1)
    gains = np.cumsum(discounted - discounted[0], axis=1)
    years["benefit_to_date"] = gains.ravel() / scenario.herd.area_ha
    periods = scenario.economics.years
    return {
        "benefits": pd.DataFrame(
            _benefit(scenario, rows.head(period), without.head(period))
            for period in periods
            for _, rows in years.groupby("control", sort=False)
        ),
        "projection": years,
        "classes": classes,
        "class_totals": pd.concat([_totals(classes, each) for each in periods], ignore_index=True),
    }


def _case(scenario: HerdScenario, case: Control) -> tuple[pd.DataFrame, pd.DataFrame]:
    herd, last = scenario.herd, max(scenario.economics.years)
    rates = rates_under(scenario, case)
    counts = project(herd, rates, last, capped=herd.capped)
    columns = dict(zip(COUNTED, counts, strict=True))
    columns |= {f"{name}_kg": columns[name] * by_class(herd, "weight_kg") for name in _WEIGHED}
    columns["closing_value"] = columns["closing_kg"] * by_class(herd, "price")
    parts = output_parts(scenario, counts)
    columns |= {f"{name}_value": parts[name] for name in PARTS}
    columns["output"] = sum(parts.values())
    sexes = ["female"] * len(herd.females) + ["male"] * len(herd.males)
    classes = pd.DataFrame(
        {
            "control": case.name,
            "year": np.repeat(np.arange(1, last + 1), len(sexes)),
            "sex": sexes * last,
            "age": [each.name for each in herd.classes] * last,
            **{name: values.ravel() for name, values in columns.items()},
        }
    )
    years = classes.drop(columns=_CLASS).groupby(["control", "year"], as_index=False).sum()
    years["discounted_output"] = years["output"] * discount_factors(scenario.economics)
    years["closing_without_cap"] = project(herd, rates, last, capped=False)[CLOSING].sum(axis=1)
    return classes, years


def _totals(classes: pd.DataFrame, period: int) -> pd.DataFrame:
    """Flows are summed over the period; stocks are those at its two ends."""
    ways = {
        name: {"opening": "first", "closing": "last"}.get(name.split("_")[0], "sum")
        for name in classes.columns.drop(["control", "year", *_CLASS])
    }
    groups = classes[classes["year"] <= period].groupby(["control", *_CLASS], sort=False)
    totals = groups.agg(ways).reset_index()
    totals.insert(1, "years", period)
    return totals


def _benefit(scenario: HerdScenario, years: pd.DataFrame, without: pd.DataFrame) -> dict[str, Any]:
    name, output = years["control"].iloc[0], years["output"].sum()
    gain, benefit = output - without["output"].sum(), years["benefit_to_date"].iloc[-1]
    cost = 0.0 if name == scenario.without.name else scenario.economics.cost_per_ha
    return {
        "control": name,
        "years": len(years),
        "final_head": years["closing"].iloc[-1],
        "output": output,
        "discounted_output": years["discounted_output"].sum(),
        "milk_share": relative(years["milk_value"].sum(), output),
        "output_gain": relative(gain, without["output"].sum()),
        "undiscounted_benefit": gain / scenario.herd.area_ha,
        "benefit": benefit,
        "cost": cost,
        "net_benefit": benefit - cost,
        "benefit_cost_ratio": relative(benefit, cost),
        "pays": benefit > cost,
    }
