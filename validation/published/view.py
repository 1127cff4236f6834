"""The verdicts and the study's two tables, on the terminal and in the report."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from abm.files.result import Result
from abm.model.scenario.root import Scenario
from abm.views.display import Cell, Display, display
from abm.views.phrases import money
from validation.published.checks import FIRM, MISSED, NOT_JUDGED, REPRODUCED
from validation.published.figures import NAMES, charts
from validation.published.table1 import ROW_TOLERANCE

__all__ = ["SCENARIO_TYPE", "TITLE", "charts", "displays", "headline"]

TITLE = "The published results, regenerated"
SCENARIO_TYPE = Scenario
TABLE2_IN_FULL = "Table 2, row by row"
_MARKS = {REPRODUCED: "yes", MISSED: "NO", NOT_JUDGED: "-"}
_KEY = (
    f"yes: reproduced. NO: not reproduced. Borderline: under {FIRM:.0%} of bootstrap "
    "resamples of the replicates give that verdict. Brackets hold 95% Monte Carlo intervals."
)


def headline(result: Result) -> str:
    return " ".join(result.findings[: len(NAMES)])


def displays(result: Result) -> Iterator[Display]:
    columns: dict[str, Cell] = {
        "result": lambda row: row.claim,
        "published": lambda row: row.published,
        "rule": lambda row: row.rule,
        **{name: partial(verdict_cell, model) for model, name in NAMES.items()},
    }
    for index, (part, rows) in enumerate(result.checks.groupby("part", sort=False)):
        yield display(str(part), rows, columns, "" if index else _KEY)
    yield _table1(result)
    yield _table2(result)


def verdict_cell(model: str, row: Any) -> str:
    verdict, text = getattr(row, f"{model}_verdict"), getattr(row, model)
    if verdict == NOT_JUDGED:
        return text or NOT_JUDGED
    doubt = ", but borderline" if getattr(row, f"{model}_agreeing") < FIRM else ""
    return f"{_MARKS[verdict]}{doubt}: {text}"


def _table1(result: Result) -> Display:
    def band(source: str, row: Any) -> str:
        low, median, high = (getattr(row, f"{source}_{end}") for end in ("low", "median", "high"))
        return f"{median / 1000:z,.0f} ({low / 1000:z,.0f} to {high / 1000:z,.0f})"

    def error(model: str, row: Any) -> str:
        sampling = getattr(row, f"{model}_median_se") / row.published_median
        mark = _MARKS[getattr(row, f"{model}_verdict")]
        off_by = f"{getattr(row, f'{model}_error'):+z.1%} ± {sampling:.1%}"
        return f"{mark}: {off_by}".removeprefix("-: ")

    columns: dict[str, Cell] = {"poison": lambda row: row.strategy}
    columns["published"] = partial(band, "published")
    for model, name in NAMES.items():
        columns |= {name: partial(band, model), f"{name}: error": partial(error, model)}
    note = (
        "Median and 95% range, in 1,000 shillings per ha. The error is the median's, with "
        f"its standard error. Yes is within {ROW_TOLERANCE:.0%}."
    )
    return display("Table 1, row by row", result.table1, columns, note, on_terminal=False)


def _table2(result: Result) -> Display:
    def cell(model: str, row: Any) -> str:
        rank, start, median, error = (
            getattr(row, f"{model}_{name}") for name in ("rank", "start", "median", "median_se")
        )
        return f"rank {rank}, from {start}: {money(median)} ± {money(error)}"

    columns: dict[str, Cell] = {
        "prices": lambda row: row.prices,
        "months": lambda row: row.duration,
        "published rank": lambda row: row.published_rank,
        **{name: partial(cell, model) for model, name in NAMES.items()},
    }
    note = "Median PV at the best start, in shillings per ha, with its standard error."
    return display(TABLE2_IN_FULL, result.table2, columns, note, on_terminal=False)
