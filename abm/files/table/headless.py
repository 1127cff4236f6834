"""Finds the columns that date the rows, by their cells where a header is absent or unknown."""

import re
from collections import Counter
from dataclasses import replace

from abm.files.table import times
from abm.files.table.table import Table
from abm.files.table.words import month_number, plain, words
from abm.model.months import MONTHS

_YEAR = r"(1[6-9]|2[0-2])\d\d"
_DATE = re.compile(
    rf"{_YEAR}([-/.m]\d.*|\d\d|\d{{4,}}(_\w+)?)|.*\w[-/., ]+{_YEAR}\b.*|\d+[-/.]\w+[-/.]\d\d"
)
# What may follow each column, by its largest value.
_FOLLOWING = {
    "year": {12: "month", 36: "dekad", 72: "pentad", 365: "doy", 366: "doy"},
    "month": {3: "dekad", 6: "pentad", 31: "day"},
    "day": dict.fromkeys((18, 21, 23, 24), "hour"),
}


def with_time_columns(
    table: Table, *, has_month_columns: bool = False, is_regular: bool = False
) -> tuple[Table, dict[str, int]]:
    """The table without its rows of totals, and the columns that date the rest, by part.

    Only where the rows come at a regular step can a column that counts to 12 be taken for months.
    """
    table = _with_time_keys(_with_bare_months(table), has_month_columns, is_regular)
    parts = times.time_columns(table)
    if dating := [column for part, column in parts.items() if part != "hour"]:
        table = table.without_summaries(dating)
    return table, parts


def with_day_columns(table: Table) -> tuple[Table, dict[str, int]]:
    """The same for trapping, where the rows must have dates and the hour does not matter."""
    table, parts = with_time_columns(table)
    if not times.are_enough(parts):
        raise table.error(f"the rows have no dates.{times.name_the_dates(table)}")
    parts.pop("hour", None)
    return table, parts


def _with_bare_months(table: Table) -> Table:
    """Words that stand beside the month's name in most rows, as in `Jan total`, say nothing."""
    for column, key in enumerate(table.keys):
        if column > 2 and "month" not in map(times.part_of, key.split("_")):
            continue
        cells = table.cells(column)
        split = {cell: _month_and_rest(cell) for cell in set(cells[:200])}
        rest, count = Counter(split[cell][1] for cell in cells[:200]).most_common(1)[0]
        months = {month for month, others in split.values() if others == rest}
        if rest and count > len(cells[:200]) / 2 and len(months) > 1:
            bare = {cell: month for cell, (month, others) in split.items() if others == rest}
            rows = [list(row) for row in table.rows]
            for row in rows:
                row[column] = bare.get(row[column], row[column])
            return replace(table, rows=rows)
    return table


def _month_and_rest(cell: str) -> tuple[str, str]:
    months = [word for word in words(cell) if month_number(word)]
    if len(months) != 1 or re.search(r"\d", cell):
        return cell, ""
    return months[0], " ".join(word for word in words(cell) if word != months[0])


def _with_time_keys(table: Table, has_month_columns: bool, is_regular: bool) -> Table:
    parts, keys = times.time_columns(table), dict[int, str]()
    if times.are_enough(parts) or (has_month_columns and "year" in parts):
        return table
    year = rf"{_YEAR}( ?[-/] ?\d+)?" if has_month_columns else rf"{_YEAR}(\.0)?"
    for column, key in enumerate(table.keys[:3]):
        cells = [plain(cell) for cell in table.cells(column)]
        if key.isdecimal() or month_number(key):
            break  # values begin here
        if table.has_role(column):
            continue
        if _mostly(cells, re.compile(year)):
            names = ["year"] if has_month_columns else _from_year(table, column, is_regular)
        elif _mostly(cells, _DATE) and not has_month_columns:
            names = ["date"]
        elif _mostly(cells, re.compile(r"[^\W\d]{3,}\.?")) and month_number(cells[0]):
            keys[column] = "month"
            continue
        else:
            continue
        keys |= dict(enumerate(names, column))
        break
    return replace(table, inferred=keys)


def _mostly(cells: list[str], pattern: re.Pattern[str]) -> bool:
    return sum(bool(pattern.fullmatch(cell)) for cell in cells[:200]) > len(cells[:200]) / 2


def _from_year(table: Table, first: int, is_regular: bool) -> list[str]:
    """Keys for a column of years and those after it."""
    years, width = table.cells(first), len(table.headers)
    if len(set(years)) == len(years):
        is_by_month = width - first in (13, 14) and not any(table.headers)
        return ["year", *map(str.lower, MONTHS)] if is_by_month else ["year"]
    names = ["year"]
    for column in range(first + 1, width - 1):
        cells = set(table.cells(column)) - {""}
        counts = [int(cell) if cell.isdecimal() else month_number(cell) or 999 for cell in cells]
        name = _FOLLOWING.get(names[-1], {}).get(max(counts, default=0))
        is_a_count = table.headers[column] and any(map(str.isdecimal, cells))
        if name is None or (is_a_count and not is_regular):
            break
        names.append(name)
    return names
