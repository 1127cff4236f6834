"""The tables of `sweep`: a row for each setting and strategy, and one for each replicate."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from abm.batch.store import Arrays
from abm.engines.records import NEVER
from abm.files.design import LABEL
from abm.model.scenario.known_keys import ScenarioKey, known_keys
from abm.model.scenario.root import Scenario
from abm.model.scenario.schema import Section
from abm.stats.intervals import MISSING
from abm.studies.common.objectives import behind_best_mean
from abm.studies.common.percentages import as_number
from abm.studies.common.replicates import labels, names_of, summary_rows
from abm.studies.sweep.options import Options, spelt
from abm.studies.sweep.settings import Setting

OK = "ok"
ROWS_AT_ONCE = 500_000  # of the replicates, on their way to a folder


def rows_of(scenario: Scenario, arrays: Arrays) -> list[dict[str, Any]]:
    gaps = behind_best_mean(arrays["pv"])
    summary = zip(summary_rows(scenario, arrays), gaps, strict=True)
    return [row | gap.columns("behind_best") | {"status": OK} for row, gap in summary]


def failed_rows(scenario: Scenario, setting: Setting) -> list[dict[str, Any]]:
    """The usual columns, without numbers."""
    nothing = np.zeros((1, len(scenario.strategies)))
    rows = summary_rows(setting.scenario or scenario, {"pv": nothing, "final_females": nothing})
    unknown = {name: math.nan for name in rows[0] if name.startswith(("pv_", "extinct_"))}
    unknown |= MISSING.columns("behind_best")
    if not setting.scenario:
        unknown["area_ha"] = math.nan
    status = f"failed: {setting.failure}"
    return [row | unknown | {"replicates": 0, "status": status} for row in rows]


def sweep_table(
    scenario: Scenario,
    options: Options,
    settings: Sequence[Setting],
    rows: Mapping[int, list[dict[str, Any]]],
) -> pd.DataFrame:
    keys = known_keys(scenario) if options.design else {}
    columns: dict[str, Any] = {LABEL: _labels(settings)}
    for name in options.varied:
        columns[name] = _column(name, settings, keys.get(name))
    each = len(scenario.strategies)
    table = pd.DataFrame({name: np.repeat(column, each) for name, column in columns.items()})
    table = table.join(pd.DataFrame([row for at in range(len(settings)) for row in rows[at]]))
    if options.is_grid:  # its table starts with the keys
        table[LABEL] = table.pop(LABEL)
    return table


def leaders_of(table: pd.DataFrame) -> pd.DataFrame:
    """The row of the highest mean at each setting that ran, and whether its lead `is_clear`."""
    ran = table.dropna(subset="pv_mean")
    setting = ran.index.to_numpy() // table["strategy"].nunique()
    leaders = ran.loc[ran["pv_mean"].groupby(setting).idxmax()]
    level = (ran["behind_best_low"] <= 0).groupby(setting).sum()
    return leaders.assign(is_clear=level.to_numpy() == 1)


def _labels(settings: Sequence[Setting]) -> Any:
    kind = object if isinstance(settings[0].label, str) else np.int64
    return np.array([setting.label for setting in settings], dtype=kind)


def _column(name: str, settings: Sequence[Setting], key: ScenarioKey | None) -> Any:
    """The value in force at each setting. Where a design leaves it out, that is the scenario's."""
    usual = key.value if key else None
    usual = True if isinstance(usual, Section) else usual
    usual = list(usual) if isinstance(usual, tuple) else usual
    values: list[Any] = [setting.changes.get(name, usual) for setting in settings]
    if all(type(value) in (int, float) and abs(value) < 2**53 for value in values):
        return np.array(values)
    if key and key.kind != "other" and name != "run.seed":
        return np.array([as_number(value) for value in values])
    return np.array(["" if value is None else spelt(value) for value in values], dtype=object)


def replicates_table(
    scenario: Scenario, settings: Sequence[Setting], kept: Mapping[int, Arrays]
) -> pd.DataFrame:
    places, names = sorted(kept), names_of(scenario)
    counts = np.array([len(kept[place]["pv"]) for place in places], dtype=np.int64)
    runs = np.repeat(counts, len(names))  # of each setting and strategy

    def column(name: str, kind: type) -> Any:
        parts = (kept[place][name].T.ravel() for place in places)
        return np.concatenate([np.empty(0, kind), *parts], dtype=kind)

    named = pd.Index(_labels(settings))
    extinct_month = column("extinct_month", np.int64)
    columns = {
        LABEL: named.take(places).repeat(counts * len(names)).array,
        "strategy": labels(names, np.repeat(np.tile(range(len(names)), len(places)), runs)),
        "replicate": np.concatenate([np.arange(count) for count in (0, *runs)]),
        "pv": column("pv", np.float64),
        "extinct_month": pd.arrays.IntegerArray(extinct_month, extinct_month == NEVER),
        "final_females": column("final_females", np.float64),
    }
    return pd.DataFrame(columns, copy=False)


def replicate_pieces(
    scenario: Scenario, settings: Sequence[Setting], outcomes: Iterable[tuple[int, Arrays | str]]
) -> Iterator[dict[str, pd.DataFrame]]:
    kept: dict[int, Arrays] = {}
    rows = 0
    for place, arrays in outcomes:
        if isinstance(arrays, str):
            continue
        if rows >= ROWS_AT_ONCE:
            yield {"replicates": replicates_table(scenario, settings, kept)}
            kept, rows = {}, 0
        kept[place] = arrays
        rows += arrays["pv"].size
    yield {"replicates": replicates_table(scenario, settings, kept)}
