"""Every rat's life: how long she lived, and how many daughters she bore."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from abm.batch.runner import Batch, Workload, joined
from abm.batch.store import Arrays
from abm.engines.life_log import BORN
from abm.engines.records import NEVER
from abm.engines.simulation import Simulation
from abm.files.result import Bulk, Result
from abm.model.chance.draws import draw
from abm.model.scenario.root import Scenario
from abm.stats.bounded import long_tailed_ratio, within
from abm.stats.intervals import MISSING, student_t, wilson
from abm.studies.common import life_histories
from abm.studies.common.few_replicates import FOR_LIVES, too_few
from abm.studies.common.replicates import check_rows, names_of, replicate_count
from abm.studies.lives.findings import findings

STRATEGIES = ("none", "Feb,Nov")
REPLICATES = 20
FOLLOW_UP_MONTHS = 24  # statistics leave out later births, of which only short lives are complete
# The last class of each histogram holds all that is above it, and is not shown.
_OLDEST, _MOST_DAUGHTERS = 37, 101
_SHARES = ("matured_share", "mothers_share", "poisoned_share", "unfinished_share")
_TEXT_COLUMNS = ["strategy", "field", "origin", "first_stage", "from_field", "to_field"]
_BYTES_PER_RAT = 25


@dataclass(frozen=True)
class Run:
    """Runs one replicate of one strategy. Returns every rat if `in_full`, else their totals."""

    simulation: Simulation
    in_full: bool

    def __call__(self, replicates: range) -> Arrays:
        scenario = self.simulation.scenario
        outcome, timeline = self.simulation(draw(scenario, replicates)), scenario.timeline
        rats, moves = life_histories.histories(outcome.life_log)
        if self.in_full:
            return rats | moves
        first = timeline.control_start if scenario.rats.burn_in == "matrix" else 0
        counts = life_histories.rebuilt_counts(rats, moves, timeline.end, len(scenario.landscape))
        agrees = (counts == outcome.monthly[0, 0])[first:].all(axis=(1, 2))
        totals = {"rats": len(rats["key"]), "months": len(agrees), "agreeing": agrees.sum()}
        return {name: np.array([value]) for name, value in (totals | _sums(scenario, rats)).items()}

    def results(self, batch: Batch) -> Iterator[Arrays]:
        simulation = self.simulation
        cost = Workload(1, 20 * simulation.replicate_seconds, simulation.is_compiled)
        label = f"lives\n{simulation.scenario.strategies[0].name}"
        replicates = range(replicate_count(simulation.scenario))
        return batch.chunks(label, self, replicates, cost, keep=not self.in_full)


def follow_up_months(scenario: Scenario) -> int:
    return min(FOLLOW_UP_MONTHS, 6 * scenario.time.years)


def _sums(scenario: Scenario, rats: Arrays) -> dict[str, Any]:
    """Totals over the rats that were born under control, early enough to be followed."""
    start, end = scenario.timeline.control_start, scenario.timeline.end
    birth = rats["first_month"]
    followed = (
        (rats["origin"] == BORN) & (birth > start) & (birth <= end - follow_up_months(scenario))
    )
    rats = {name: column[followed] for name, column in rats.items()}
    age = np.minimum(life_histories.last_month(rats, end), end) - rats["first_month"]
    died, daughters = rats["death_month"] != NEVER, rats["daughters"]
    return {
        "followed": len(age),
        "lifespan": age.sum(),
        "daughters": daughters.sum(),
        "matured_share": (rats["maturation_month"] != NEVER).sum(),
        "mothers_share": (daughters > 0).sum(),
        "poisoned_share": rats["poisoned"].sum(),
        "unfinished_share": (~died).sum(),
        "by_age": _histogram(age, _OLDEST),
        "deaths_by_age": _histogram(age[died], _OLDEST),
        "by_daughters": _histogram(daughters, _MOST_DAUGHTERS),
    }


def _histogram(values: Any, last: int) -> Any:
    return np.bincount(np.minimum(values, last), minlength=last + 1)


def lives_study(scenario: Scenario, batch: Batch, agent: type | None = None) -> Result:
    check_rows(replicate_count(scenario) * len(scenario.strategies) * _MOST_DAUGHTERS)
    singles = [scenario.model_copy(update={"strategies": (each,)}) for each in scenario.strategies]
    simulations = [Simulation(each, monthly=True, lives=True, agent=agent) for each in singles]
    summary, ages, daughters = [], [], []
    for name, simulation in zip(names_of(scenario), simulations, strict=True):
        sums = joined(list(Run(simulation, in_full=False).results(batch)))
        summary.append({"strategy": name, **summary_row(sums)})
        ages.append(beyond(name, "age_months", sums["by_age"], sums["deaths_by_age"]))
        daughters.append(beyond(name, "daughters", sums["by_daughters"], sums["by_daughters"]))
    tables = {
        "summary": pd.DataFrame(summary),
        "lifespan": pd.concat(ages, ignore_index=True),
        "daughters": pd.concat(daughters, ignore_index=True),
    }
    bulk = Bulk(
        _BYTES_PER_RAT * tables["summary"]["rats"].sum(), lambda: _pieces(simulations, batch)
    )
    sentences = list(findings(tables["summary"]))
    sentences[-1:-1] = too_few(replicate_count(scenario), FOR_LIVES)
    return Result("lives", scenario, tables, sentences, _bulk=bulk)


def _pieces(simulations: list[Simulation], batch: Batch) -> Iterator[dict[str, pd.DataFrame]]:
    """A second pass, so that only a few runs' rats are ever in memory."""
    for simulation in simulations:
        scenario = simulation.scenario
        for replicate, arrays in enumerate(Run(simulation, in_full=True).results(batch)):
            tables = {"lives": life_histories.lives_table(scenario, arrays)}
            if scenario.rats.dispersal and len(scenario.landscape) > 1:
                tables["moves"] = life_histories.moves_table(scenario, arrays, arrays)
            for name, table in tables.items():
                table.insert(0, "strategy", scenario.strategies[0].name)
                table.insert(1, "replicate", replicate)
                text = table.columns.intersection(_TEXT_COLUMNS)
                tables[name] = table.astype(dict.fromkeys(text, "string"))  # even with no row
            yield tables


def summary_row(sums: Arrays) -> dict[str, Any]:
    """Rats of one replicate share their rain, so intervals come from the spread of replicates."""
    row = {name: sums[name].sum() for name in ("rats", "followed", "months", "agreeing")}
    for name in ("lifespan", "daughters", *_SHARES):
        if not row["followed"]:
            row |= MISSING.columns(name)
            continue
        mean = long_tailed_ratio(sums[name].astype(np.float64), sums["followed"].astype(np.float64))
        if np.count_nonzero(sums["followed"]) < 2:
            mean = mean._replace(low=0.0, high=np.inf)
        row |= within(mean, 0, 1 if name in _SHARES else np.inf).columns(name)
    return row


def beyond(name: str, unit: str, seen: Any, ended: Any) -> pd.DataFrame:
    """The share of rats that pass each value, from histograms by replicate.

    Kaplan and Meier's estimate, in which an unfinished life counts as far as it was seen. The
    interval is made on the log scale, from each replicate's influence.
    """
    reaching = seen[:, ::-1].cumsum(axis=1)[:, ::-1]
    at_risk, stopped = reaching.sum(axis=0), ended.sum(axis=0)
    hazard, count = stopped / np.maximum(at_risk, 1), int(np.count_nonzero(reaching[:, 0]))
    share = np.cumprod(1 - hazard)
    influence = ((ended - hazard * reaching) / np.maximum(at_risk - stopped, 1)).cumsum(axis=1)
    low, high = np.zeros_like(share), np.ones_like(share)
    if count > 1:
        error = np.sqrt((influence**2).sum(axis=0) * count / (count - 1))
        factor = np.exp(student_t(count) * error)
        unseen = wilson(0, at_risk[0])[1]
        low, high = share / factor, np.where(share > 0, np.minimum(share * factor, 1), unseen)
    columns = {unit: range(len(share)), "reaching": at_risk, "ending": stopped}
    table = pd.DataFrame(
        {"strategy": name, **columns, "share_beyond": share, "low": low, "high": high}
    )
    return table.iloc[:-1].query("reaching > 0")
