"""The headline, tables and figures of `sweep`."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from abm.files.result import Result
from abm.studies.common.displays import EXTINCT_COLUMN, options_of
from abm.studies.sweep import figures
from abm.studies.sweep.options import Options, describe, spelt
from abm.studies.sweep.tables import leaders_of
from abm.views import style
from abm.views.answer import findings_starting
from abm.views.display import Cell, Display, display
from abm.views.phrases import behind_best, counted, money, plus_minus, span
from abm.views.style import Chart

TITLE = "Strategies over many settings"
_FEW_ROWS = 24  # a longer table gives way to a summary
_FEW_SETTINGS = 20  # each has a row of the figure
_FEW_KEYS = 3


def headline(result: Result) -> str:
    table, leaders = result.sweep, leaders_of(result.sweep)
    if leaders.empty:
        return "No setting could be run."
    settings = counted(len(leaders), "setting")
    if table["pv_mean"].isna().any():
        settings += " that ran"
    wins = leaders["strategy"].value_counts()
    names = [style.short(name) for name in wins.index]
    if table["strategy"].nunique() == 1:
        means = span(leaders["pv_mean"].min(), leaders["pv_mean"].max())
        return f"Over the {settings}, '{names[0]}' earns a mean of {means} shillings per ha."
    sentence = f"'{names[0]}' earns the most at {wins.iloc[0]:,} of the {settings}"
    if len(wins) > 1:
        sentence += f", and '{names[1]}' at {wins.iloc[1]:,}"
    if close := int((~leaders["is_clear"]).sum()):
        return f"{sentence}. At {counted(close, 'setting')} the lead is within sampling error."
    return f"{sentence}. Every lead is clear of sampling error."


def cautions(result: Result) -> list[str]:
    return findings_starting(result, "There is no table")


def methods(result: Result) -> str:
    options, table = options_of(result, Options), result.sweep
    settings = counted(len(table) // table["strategy"].nunique(), "setting")
    source = "a full grid" if options.is_grid else "a table of our own"
    if options.sample:
        source = "a Latin hypercube over uniform ranges"
    return (
        f"We compared the strategies at {settings} of {', '.join(options.varied)}, from {source}. "
        "Within a setting, differences between strategies were paired on rain."
    )


def displays(result: Result) -> Iterator[Display]:
    table, options = result.sweep, options_of(result, Options)
    ran = table.dropna(subset="pv_mean")
    if len(table) > _FEW_ROWS and len(ran):
        yield _by_strategy(table)
    if len(ran):
        yield _by_setting(ran, options)
    if len(ran) < len(table):
        failed = table[table["pv_mean"].isna()].drop_duplicates("setting")
        columns: dict[str, Cell] = {
            "setting": lambda row: row.setting,
            "reason": lambda row: row.status.removeprefix("failed: "),
        }
        yield display("Settings that failed", failed, columns)


def _by_setting(table: pd.DataFrame, options: Options) -> Display:
    def value_of(name: str) -> Cell:
        return lambda row: spelt(table.at[row.Index, name], 15 if options.is_grid else 4)

    shown = options.varied
    if not options.is_grid:
        shown = ["setting", *shown] if len(shown) <= _FEW_KEYS else ["setting"]
    columns = {name: value_of(name) for name in shown}
    columns["strategy"] = lambda row: row.strategy
    columns["mean ± s.e."] = lambda row: plus_minus(row.pv_mean, row.pv_se)
    if table["strategy"].nunique() > 1:
        columns["behind the best"] = behind_best
    return display(
        "Mean present value, shillings per ha",
        table,
        columns | EXTINCT_COLUMN,
        "Brackets hold 95% intervals. Differences are paired on rain, within each setting.",
    )


def _by_strategy(table: pd.DataFrame) -> Display:
    leaders = leaders_of(table)
    summary = table.groupby("strategy", sort=False).agg(
        lowest=("pv_mean", "min"), highest=("pv_mean", "max"), worst=("behind_best", "max")
    )

    def won(row: Any) -> Any:
        return leaders.loc[leaders["strategy"] == row.Index, "is_clear"]

    columns: dict[str, Cell] = {
        "strategy": lambda row: row.Index,
        "its means span": lambda row: span(row.lowest, row.highest),
    }
    if len(summary) > 1:
        columns["settings it leads"] = lambda row: f"{len(won(row)):,}"
        columns["clearly"] = lambda row: f"{won(row).sum():,}"
        columns["most behind the best"] = lambda row: money(row.worst)
    error = money(table["pv_se"].median())
    note = f"A typical mean has a standard error of {error}. The table sweep has every setting."
    return display("Strategies over all settings, shillings per ha", summary, columns, note)


def charts(result: Result) -> Iterator[Chart]:
    table, options = result.sweep, options_of(result, Options)
    keys, leaders = options.varied, leaders_of(table)
    if options.is_grid:
        yield figures.grid_chart(table, keys)
        return
    settings = table.drop_duplicates("setting")
    if len(settings) <= _FEW_SETTINGS and not options.sample:
        yield figures.rows_chart(table, _labels(settings, keys))
    elif len(leaders):
        yield figures.scatter_chart(table.dropna(subset="pv_mean"), keys)
        numeric = leaders[keys].select_dtypes("number")
        changing = [key for key in numeric.columns if numeric[key].nunique() > 1]
        if len(changing) > 1 and leaders["strategy"].nunique() > 1:
            yield figures.best_chart(table, leaders, changing)


def _labels(settings: pd.DataFrame, keys: list[str]) -> list[str]:
    if len(keys) > 2 or not pd.api.types.is_numeric_dtype(settings["setting"]):
        return [str(label) for label in settings["setting"]]
    return [describe({key: row[key] for key in keys}, 4) for row in settings.to_dict("records")]
