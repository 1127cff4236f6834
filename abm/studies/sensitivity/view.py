"""Tables and figures of `sensitivity`."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from abm.files.result import Result
from abm.studies.common.displays import growth_display, options_of
from abm.studies.sensitivity.findings import key_effect, largest, may_be_noise, rate_label
from abm.studies.sensitivity.study import Options
from abm.views import curves, style
from abm.views.answer import findings_starting
from abm.views.curves import BRACKETS, PLACE, with_interval
from abm.views.display import Cell, Display, display
from abm.views.phrases import counted, money
from abm.views.small_numbers import decimals
from abm.views.style import Chart

TITLE = "What the results depend on"
_MOST_LABELS, _LARGEST = 40, 8
_KEY: dict[str, Cell] = {
    "strategy": PLACE["strategy"],
    "key": lambda row: row.key,
    "range": lambda row: f"{row.range_low:,.6g} to {row.range_high:,.6g}",
}


def _elasticities(result: Result, title: str, table: pd.DataFrame, on_terminal: bool) -> Display:
    step = options_of(result, Options).step
    return display(
        f"{title}: the % change for 1% more of a rate",
        table,
        {
            "strategy": PLACE["strategy"],
            "rate": rate_label,
            "monthly growth when rare": lambda row: (
                with_interval("growth_elasticity", decimals)(row) if row.growth_elasticity else "0"
            ),
            "present value": with_interval("pv_elasticity", decimals),
            "shillings per ha": with_interval("shillings_per_percent"),
        },
        f"{BRACKETS} For present value each rate moved {100 * step:g}% either way, or one way "
        "from its limit.",
        on_terminal=on_terminal,
        most_rows=240,
    )


def _indices(result: Result) -> tuple[pd.DataFrame, str]:
    """The table of the keys, and the column that ranks them."""
    return (
        (result.morris, "mu_star") if "morris" in result.tables else (result.sobol, "total_order")
    )


def headline(result: Result) -> str:
    table, column = _indices(result)
    name = table["strategy"].iloc[-1]
    keys = table[table["strategy"] == name]
    row, size, remark = largest(keys, column)
    under = f"Under '{style.short(name)}'"
    if not size.value:
        return f"{under}, none of the varied keys changes present value."
    effect = key_effect(row, "it")
    if may_be_noise(row):
        remark = " This may be the noise of sampling."
    if len(keys) == 1:
        return f"{under}, {row.key} alone was varied, for present value: {effect}.{remark}"
    return (
        f"{under}, {row.key} matters most to present value, of the {len(keys)} keys varied: "
        f"{effect}.{remark}"
    )


def cautions(result: Result) -> list[str]:
    return findings_starting(result, "Present value, its", "The growth rate when rare leaves")


def methods(result: Result) -> str:
    table, column = _indices(result)
    method = "Morris's elementary effects" if column == "mu_star" else "Sobol's indices"
    return (
        f"We ranked {counted(table['key'].nunique(), 'parameter')} by {method} on mean present "
        "value, with SALib. Elasticities of present value are finite differences of "
        f"{100 * options_of(result, Options).step:g}% in each rate, on the same random draws."
    )


def displays(result: Result) -> Iterator[Display]:
    yield _keys_display(result)
    table = result.elasticities
    ranked = (
        rows.loc[rows["shillings_per_percent"].abs().nlargest(_LARGEST).index]
        for _, rows in table.groupby("strategy", sort=False)
    )
    yield _elasticities(result, "Largest elasticities of present value", pd.concat(ranked), True)
    yield _elasticities(result, "All elasticities", table, False)
    yield growth_display(result)


def _keys_display(result: Result) -> Display:
    if "morris" in result.tables:
        return display(
            "Morris: change of mean present value over a key's range, shillings per ha",
            result.morris,
            {
                **_KEY,
                "mean size (mu*)": with_interval("mu_star"),
                "mean (mu)": with_interval("mu"),
                "s.d. (sigma)": lambda row: money(row.sigma),
            },
            "A large sigma means a curved response, interactions, or sampling noise.",
        )
    return display(
        "Sobol: shares of the variance of mean present value",
        result.sobol,
        {
            **_KEY,
            "first order": with_interval("first_order", decimals),
            "total": with_interval("total_order", decimals),
        },
        "First order is the key alone; total adds its interactions.",
    )


def charts(result: Result) -> Iterator[Chart]:
    rates = result.elasticities.assign(
        label=list(map(rate_label, result.elasticities.itertuples()))
    )
    titles = {"growth_elasticity": "Monthly growth when rare", "pv_elasticity": "Present value"}
    unit = "Elasticity (% change for 1% more of the rate)"
    yield _keys_chart(result)
    yield _dots("elasticities", rates, titles, unit, "Elasticities to each monthly rate")


def _keys_chart(result: Result) -> Chart:
    if "morris" in result.tables:
        keys = result.morris.rename(columns={"key": "label"})
        unit = "Change of mean present value over the key's range (shillings per ha)"
        titles = {"mu_star": "Mean size of a key's effect (mu*)"}
        return _dots("morris", keys, titles, unit, "Morris's mean absolute effects")
    keys = result.sobol.rename(columns={"key": "label"})
    titles = {"first_order": "First order", "total_order": "Total"}
    return _dots("sobol", keys, titles, "Share of the variance", "Sobol's indices")


def _dots(name: str, table: pd.DataFrame, titles: Mapping[str, str], unit: str, what: str) -> Chart:
    """A row for each label and a panel for each column in `titles`, the largest at the top."""
    names, remark = style.first_few(table["strategy"])
    sizes = table[list(titles)[-1]].abs().groupby(table["label"], sort=False).max()
    labels = sizes.sort_values(ascending=False, kind="stable").index[:_MOST_LABELS]
    if len(sizes) > len(labels):
        remark += f" Only the largest {len(labels)} of {len(sizes):,} are drawn."
    figure, axes = style.panels(1, len(titles), 1.6 + 0.24 * len(labels), sharey=True)
    shown = table[table["label"].isin(labels)]
    for axis, (column, title) in zip(axes[0], titles.items(), strict=True):
        axis.axvline(0, color=style.GREY, linewidth=0.8)
        for index, (rows, colour, label) in enumerate(curves.by_strategy(shown, names)):
            places = labels.get_indexer(rows["label"]) + 0.6 * ((index + 0.5) / len(names) - 0.5)
            low, high = rows[f"{column}_low"].to_numpy(), rows[f"{column}_high"].to_numpy()
            known = np.isfinite(low) & np.isfinite(high)
            axis.hlines(places[known], low[known], high[known], color=colour, linewidth=1)
            axis.plot(rows[column], places, style.MARKERS[index], color=colour, ms=4, label=label)
        axis.set_title(title)
        style.plain_ticks(axis.xaxis)
    axes[0, 0].set_yticks(range(len(labels)), [style.short(label, 44) for label in labels])
    axes[0, 0].set_ylim(len(labels) - 0.5, -0.5)
    curves.finish(figure, unit, "")
    return Chart(name, f"{what}, with 95% intervals.{remark}", figure)
