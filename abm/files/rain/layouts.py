"""Finds the values and their dates in a rain table, by its structure."""

import re
from collections import defaultdict
from dataclasses import dataclass, replace
from datetime import datetime

from abm.files.rain.columns import choose, is_rain, of_one_station, of_one_variable, rain_column
from abm.files.table import times
from abm.files.table.dates import Stamp
from abm.files.table.headless import with_time_columns
from abm.files.table.reader import Kind
from abm.files.table.table import Table
from abm.files.table.times import name_the_dates
from abm.files.table.words import key_of, month_number, plain
from abm.model.months import MONTHS
from abm.model.scenario.climate import how_to_give

UNDATED = 1601  # stands for the year where a table has none; not a leap year
_DAY_HEADER = re.compile(r"(?:d|day|value|val)?_?(\d{1,2})")
_MONTH_AS_DATE = re.compile(r"\d{4}_(\d\d)_01_00_00")  # a date cell, shown as Jan
_YEAR_HEADER = re.compile(r"[xy]?((?:1[6-9]|2[0-2])\d\d)")


@dataclass(frozen=True)
class Layout:
    table: Table  # only the rows of one station's rain
    columns: list[int]  # of values
    stamps: list[Stamp | None]  # of the values, row by row; None for a day such as 30 February
    names: list[str]  # what the file calls the values
    shape: str = ""  # unless there is one value a row
    is_dated: bool = True
    variable: str = ""  # where a column says what each row measures

    @property
    def name(self) -> str:
        return self.variable or ("" if self.shape else self.names[0])


def _is_header(keys: list[str]) -> bool:
    parts = set(map(times.part_of, keys))
    if _month_groups(keys) or ("month" in parts and _numbered(keys, _YEAR_HEADER)):
        return True
    has_values = any(
        is_rain(key) or key == "mm" or not (times.part_of(key) or re.search(r"^\d|\d{4}|^$", key))
        for key in keys
    )
    has_months = "month" in map(times.part_of, set(keys) - {"mm"})
    return (times.are_enough(parts) or has_months) and (has_values or len(keys) > 12)


RAIN_TABLE = Kind(
    "dates, years and months, or the months Jan to Dec, over rows of rain",
    _is_header,
    is_dated=True,
)


def _numbered(keys: list[str], pattern: re.Pattern[str]) -> dict[int, int]:
    return {at: int(found[1]) for at, key in enumerate(keys) if (found := pattern.fullmatch(key))}


def _month_groups(keys: list[str]) -> dict[str, list[tuple[int, int]]]:
    """Columns named after months, with their months, by the rest of their names."""
    groups = defaultdict(list)
    for column, key in enumerate(keys):
        months = [(word, number) for word in key.split("_") if (number := month_number(word))]
        if len(months) == 1:
            groups[key.replace(months[0][0], "", 1).strip("_")].append((column, months[0][1]))
    numbered = _numbered(keys, _DAY_HEADER)
    if sorted(numbered.values()) == list(range(1, 13)):
        groups[""] = list(numbered.items())
    dated = _numbered(keys, _MONTH_AS_DATE)
    if list(dated.values()) == list(range(1, 13)) and "year" in map(times.part_of, keys):
        groups[""] = list(dated.items())
    for first in (at for at, key in enumerate(keys) if key == "j"):
        if keys[first : first + 12] == [month[0].lower() for month in MONTHS]:
            groups[""] = list(enumerate(range(1, 13), first))
    return {name: group for name, group in groups.items() if len(group) >= 6}


def find_layout(table: Table, wanted: str | None, station: str | None) -> Layout:
    """`wanted` names the column or the variable that is the rain."""
    has_months = bool(_month_groups(table.keys))
    table, parts = with_time_columns(table, has_month_columns=has_months, is_regular=True)
    table, variable = of_one_variable(table, wanted)
    if variable and wanted and key_of(wanted) == key_of(variable):
        wanted = None
    groups, years = _month_groups(table.keys), _numbered(table.keys, _YEAR_HEADER)
    days = _numbered(table.keys, _DAY_HEADER)
    if station and not wanted and plain(station) in map(plain, table.headers):
        wanted, station = station, None  # a column for each station
    table = of_one_station(table, parts.values(), station)
    if groups:
        layout, wanted = _by_month(table, parts, groups, wanted), None
    elif "month" in parts and "year" not in parts and years:
        layout = _by_year(table, parts, years)
    elif not times.are_enough(parts) and set(parts) != {"month"}:
        raise table.error(f"the rows need dates, or years and months.{name_the_dates(table)}")
    elif set(days.values()) >= set(range(1, 29)):
        layout = _by_day(table, _row_times(table, parts), days)
    else:
        column, wanted = rain_column(table, parts.values(), wanted), None
        stamps: list[Stamp | None] = [*_row_times(table, parts)]
        layout = Layout(
            table, [column], stamps, [table.headers[column]], "", len(parts) > 1 or "date" in parts
        )
    if wanted:
        raise table.error(f"the rain fills several columns, so leave out {how_to_give('column')}.")
    return replace(layout, variable=variable or "")


def _row_times(table: Table, parts: dict[str, int]) -> list[Stamp]:
    if times.are_enough(parts):
        stamps = times.row_times(table, parts)
        times.check_calendar_years(table, stamps)
        return stamps
    months = times.converted(table, parts["month"], times.to_month, "a month")
    if len(set(months)) < len(months):
        raise table.error(f"months come more than once, but have no year.{name_the_dates(table)}")
    return [_month(UNDATED, month) for month in months]


def _month(year: int, month: int) -> Stamp:
    return Stamp(datetime(year, month, 1), has_day=False)


def _day(year: int, month: int, day: int | None) -> Stamp | None:
    try:
        return _month(year, month) if day is None else Stamp(datetime(year, month, day))
    except (ValueError, OverflowError):
        return None


def _days_of_rows(table: Table, parts: dict[str, int]) -> list[int] | list[None]:
    if "day" in parts:
        return times.converted(table, parts["day"], times.whole, "a day")
    return [None] * len(table.rows)


def _by_month(
    table: Table,
    parts: dict[str, int],
    groups: dict[str, list[tuple[int, int]]],
    wanted: str | None,
) -> Layout:
    name = "" if "" in groups and not wanted else next(iter(groups))
    if wanted or (name and (len(groups) > 1 or name not in ("mm", "in", "inches"))):
        name = list(groups)[choose(table, list(groups), wanted, "group of columns")]
    columns, months = map(list, zip(*groups[name], strict=True))
    for number, month in enumerate(MONTHS, 1):
        if months.count(number) != 1:
            raise table.error(
                f"there should be one column for {month}, not {months.count(number)}."
            )
    names = [table.headers[column] for column in columns]
    year_column = parts.get("year", parts.get("date"))
    if year_column is None:
        if len(table.rows) > 1 and not {"percentile", "quantile"} & set(table.keys):
            raise table.error(
                "the rows need a column named year, or percentile."
                + table.reading.advice("column", "If one holds years, give year=NAME to {}.")
            )
        undated: list[Stamp | None] = [
            _month(UNDATED, month) for _ in table.rows for month in months
        ]
        return Layout(table, columns, undated, names, "a column for each month, no years", False)
    days = _days_of_rows(table, parts)
    is_season = months[0] != 1 and months == [(months[0] + step - 1) % 12 + 1 for step in range(12)]
    if is_season:
        what = f"a season such as 1990/91, which columns from {MONTHS[months[0] - 1]} need"
        years = times.converted(table, year_column, _season, what)
    else:
        years = times.read_years(
            table, year_column, [day or 0 for day in days] if days[0] else None
        )
    stamps = [
        _day(year + (is_season and month < months[0]), month, day)
        for year, day in zip(years, days, strict=True)
        for month in months
    ]
    return Layout(table, columns, stamps, names, "a column for each month")


def _season(text: str) -> int:
    first, second = re.split(r" ?[-/] ?", text)
    if (times.to_year(first) + 1 - int(second)) % 100:
        raise ValueError(text)
    return times.to_year(first)


def _by_year(table: Table, parts: dict[str, int], years: dict[int, int]) -> Layout:
    months = times.converted(table, parts["month"], times.to_month, "a month")
    times.check_calendar_years(table, [_month(UNDATED, month) for month in months])
    rows = zip(months, _days_of_rows(table, parts), strict=True)
    stamps = [_day(year, month, day) for month, day in rows for year in years.values()]
    names = [table.headers[column] for column in years]
    return Layout(table, list(years), stamps, names, "a column for each year")


def _by_day(table: Table, months: list[Stamp], days: dict[int, int]) -> Layout:
    stamps = [_day(time.year, time.month, day) for time, *_ in months for day in days.values()]
    return Layout(table, list(days), stamps, [], "a column for each day")
