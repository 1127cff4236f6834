"""Does repeated poisoning breed rats that avoid the bait, and what does that cost?"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from abm.batch.runner import Batch
from abm.batch.store import Arrays
from abm.engines.simulation import Simulation
from abm.files.result import Result
from abm.model.accounts import present_value
from abm.model.chance.draws import draw
from abm.model.compiled import Floats
from abm.model.scenario.root import Scenario
from abm.model.scenario.schema import Section, setting
from abm.stats.intervals import MISSING, Estimate, mean_interval, relative_gap, share_interval
from abm.studies.common.areas import Areas, on_each_area
from abm.studies.common.few_replicates import FOR_GAPS, too_few
from abm.studies.common.objectives import Objective
from abm.studies.common.replicates import PresentValues, check_rows, names_of, replicate_count
from abm.views.phrases import counted, estimate, estimate_in, hectares, percent

STRATEGIES = ("none", "Feb", "Jan,Feb", "Feb,Nov")
AREAS = (1.0, 10.0)


class Options(Section):
    areas: Areas | None = setting(None, "Areas in ha. By default the scenario's, else 1 and 10.")


@dataclass(frozen=True)
class Selection:
    """A batch task. `sums` has one row a chunk: living populations, their shy share, its square."""

    simulation: Simulation

    def __call__(self, replicates: range) -> Arrays:
        site = self.simulation.scenario
        draws, start = draw(site, replicates), site.timeline.control_start
        outcome = self.simulation(draws)
        females = outcome.monthly[:, :, start:].sum(axis=(3, 4))
        share = outcome.shy_females[:, :, start:] / np.maximum(females, 1)
        return {
            "pv": present_value(site, draws, outcome.census),
            "final_females": outcome.final_females,
            "sums": np.stack([females > 0, share, share**2], axis=-1).sum(axis=0)[None],
        }


def shyness_study(scenario: Scenario, options: Options, batch: Batch) -> Result:
    sites = on_each_area(scenario, options.areas, AREAS)
    replicates = range(replicate_count(scenario))
    check_rows(2 * len(replicates) * len(scenario.strategies))
    rows, curves, sentences = [], [], []
    for site in sites:
        area, simulation = hectares(site.area_ha), Simulation(site, monthly=True)
        plain = Simulation(site.with_changes({"rats.bait_shyness": False}))
        shy = batch.gather(f"shy on {area}", Selection(simulation), replicates, simulation)
        bold = batch.gather(f"not shy on {area}", PresentValues(plain), replicates, plain)
        for index, name in enumerate(names_of(site)):
            place = {"strategy": name, "area_ha": site.area_ha}
            curve = frequency(place, site.timeline.control_start, shy["sums"][:, index].sum(axis=0))
            curves.append(curve)
            rows.append(place | cost(shy, bold, index) | _spread(site, curve))
        here = pd.DataFrame(rows[-len(site.strategies) :])
        sentences += [_greatest_cost(site, here), *_new_leader(site, bold["pv"], shy["pv"])]
    tables = {"shyness": pd.DataFrame(rows), "frequency": pd.concat(curves, ignore_index=True)}
    sentences += too_few(len(replicates), FOR_GAPS)
    return Result("shyness", scenario, tables, sentences)


def frequency(place: dict[str, Any], start: int, sums: Any) -> pd.DataFrame:
    """The mean over living populations. A month with none has no row."""
    months = np.flatnonzero(sums[:, 0])
    living, total, squares = sums[months].T
    share, freedom = total / living, np.maximum(living - 1, 1)
    error = np.sqrt(np.maximum(squares / living - share**2, 0) / freedom)
    reach = np.where(living > 1, special.stdtrit(freedom, 0.975) * error, 1)
    columns = {"month": start + months, "populations": living.astype(np.int64), "shy_share": share}
    bounds = {"low": np.maximum(share - reach, 0), "high": np.minimum(share + reach, 1)}
    return pd.DataFrame(place | columns | bounds)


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


def _spread(site: Scenario, curve: pd.DataFrame) -> dict[str, float]:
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


def _greatest_cost(site: Scenario, rows: pd.DataFrame) -> str:
    where, row = f"On {hectares(site.area_ha)}", rows.iloc[rows["pv_lost"].argmax()]
    if not rows["pv_lost"].any():
        return f"{where}, shyness cost no strategy anything."
    lost = f"{estimate_in(row, 'pv_lost')} shillings per ha"
    if row.pv_lost_low <= 0:
        return f"{where}, the greatest cost is within sampling error: {lost} for '{row.strategy}'."
    left = "No population was left at the end"
    if row.populations_left:
        final = row.final_shy_share, row.final_shy_share_low, row.final_shy_share_high
        years = counted(site.time.years, "year")
        left = f"After {years}, a living population is on average {estimate(*final, percent)} shy"
    return (
        f"{where}, shyness costs '{row.strategy}' most: {lost}, or {percent(row.lost_share)} of "
        f"its present value. {left}, and the share that end with no rat goes from "
        f"{percent(row.extinct_without)} to {percent(row.extinct_with)}."
    )


def _new_leader(site: Scenario, bold: Floats, shy: Floats) -> Iterator[str]:
    """Present values are by replicate and strategy."""
    before, after = (int(pv.mean(axis=0).argmax()) for pv in (bold, shy))
    if before != after:
        behind, names = Objective("mean").behind, names_of(site)
        is_clear = min(behind(bold, before)[after].low, behind(shy, after)[before].low) > 0
        yield (
            f"On {hectares(site.area_ha)}, shyness moves the highest mean from '{names[before]}' "
            f"to '{names[after]}'{'' if is_clear else ', but within sampling error'}."
        )
