"""Does repeated poisoning breed rats that avoid the bait, and what does that cost?"""

import math
from typing import Any

import pandas as pd

from abm.batch.runner import Batch
from abm.batch.store import Arrays
from abm.engines.simulation import Simulation
from abm.files.result import Result
from abm.model.scenario.root import Scenario
from abm.model.scenario.schema import Section, setting
from abm.stats.intervals import MISSING, Estimate, mean_interval, relative_gap, share_interval
from abm.studies.common.areas import Areas, on_each_area
from abm.studies.common.few_replicates import FOR_GAPS, too_few
from abm.studies.common.replicates import (
    check_rows,
    gather_present_values,
    names_of,
    replicate_count,
)
from abm.studies.common.traits import by_month
from abm.studies.shyness.findings import greatest_cost, new_leader
from abm.views.phrases import hectares

STRATEGIES = ("none", "Feb", "Jan,Feb", "Feb,Nov")
AREAS = (1.0, 10.0)


class Options(Section):
    areas: Areas | None = setting(None, "Areas in ha. By default the scenario's, else 1 and 10.")


def shyness_study(scenario: Scenario, options: Options, batch: Batch) -> Result:
    sites = on_each_area(scenario, options.areas, AREAS)
    count = replicate_count(scenario)
    check_rows(2 * count * len(scenario.strategies))
    rows, curves, sentences = [], [], []
    for site in sites:
        area, simulation = hectares(site.area_ha), Simulation(site, traits=True)
        plain = Simulation(site.with_changes({"rats.bait_shyness": False}))
        shy = gather_present_values(f"shy on {area}", simulation, batch)
        bold = gather_present_values(f"not shy on {area}", plain, batch)
        trait = simulation.rules.recorded.index("is_shy")
        for index, name in enumerate(names_of(site)):
            place = {"strategy": name, "area_ha": site.area_ha}
            curve = frequency(
                place, site.timeline.control_start, shy["traits"][:, index, :, trait].sum(axis=0)
            )
            curves.append(curve)
            rows.append(place | cost(shy, bold, index) | spread_of_trait(site, curve))
        here = pd.DataFrame(rows[-len(site.strategies) :])
        sentences += [greatest_cost(site, here), *new_leader(site, bold["pv"], shy["pv"])]
    tables = {"shyness": pd.DataFrame(rows), "frequency": pd.concat(curves, ignore_index=True)}
    sentences += too_few(count, FOR_GAPS)
    return Result("shyness", scenario, tables, sentences)


def frequency(place: dict[str, Any], start: int, sums: Any) -> pd.DataFrame:
    """The mean shy share of living populations, by month. A month with none has no row."""
    table = by_month(sums, start, is_share=True, may_be_rare=False).rename(
        columns={"mean": "shy_share"}
    )
    return pd.DataFrame(place | table.loc[:, :"high"].to_dict("series"))


def cost(shy: Arrays, bold: Arrays, index: int) -> dict[str, float]:
    pv, reference = shy["pv"][:, index], bold["pv"][:, index]
    return {
        "pv_without": reference.mean(),
        "pv_with": pv.mean(),
        **mean_interval(reference - pv).columns("pv_lost"),
        **relative_gap(2 * reference - pv, reference).columns("lost_share"),
        **share_interval(bold["final_females"][:, index] == 0).columns("extinct_without"),
        **share_interval(shy["final_females"][:, index] == 0).columns("extinct_with"),
    }


def spread_of_trait(site: Scenario, curve: pd.DataFrame) -> dict[str, float]:
    """The shy share at the end, and the months until it first reaches a half."""
    timeline, last = site.timeline, curve[curve["month"] == site.timeline.end]
    final = last[["shy_share", "low", "high"]].to_numpy()[0] if len(last) else MISSING
    months = (
        float(min(curve.loc[curve[column] >= 0.5, "month"], default=math.inf))
        - timeline.control_start
        for column in ("shy_share", "high", "low")
    )
    return {
        "populations_left": last["populations"].sum(),
        **Estimate(*final).columns("final_shy_share"),
        **Estimate(*months).columns("months_to_half"),
    }
