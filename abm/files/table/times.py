"""When each row was measured: from a date, or from columns of year, month, day and hour."""

import re
from collections.abc import Callable, Sequence
from datetime import datetime, timedelta
from itertools import pairwise
from typing import TypeVar

from abm.files.table.dates import Stamp, day_of_year, full_year, read_dates, time_of_day
from abm.files.table.numbers import is_number
from abm.files.table.table import Table
from abm.files.table.words import month_number, plain

Value = TypeVar("Value")
_PARTS = {
    "year": "year years yr yyyy yy mwaka annee ano jahr jaar season",
    "month": "month months mon mo mm mnth mth mwezi mois mes monat maand",
    "day": "day dy dd siku jour dia tag dag day_of_month",
    "day_of_year": "doy yday day_of_year julian_day jday",
    "dekad": "dekad dekade decade dek",
    "pentad": "pentad",
    "hour": "hour hr hh time_of_day hour_utc hora hora_utc heure stunde uur saa",
    "date": "date dates datetime timestamp time tarehe fecha data datum yyyymmdd yyyymm year_month "
    "yearmonth month_year period system_time_start valid_time",
}
_PART_OF = {key: part for part, keys in _PARTS.items() for key in keys.split()}
_CLERICAL = re.compile(r"entered|entry|updated|modified|created|edited|checked|received|printed")
_DAYS_IN = {"dekad": 10, "pentad": 5}


def part_of(key: str) -> str | None:
    """What a header says about time, if anything."""
    return _PART_OF.get(key) or (
        "date" if re.search(r"(^|_)(date|datum)(_|$)|^time_", key) else None
    )


def name_the_dates(table: Table) -> str:
    """Advice to go after a refusal of the columns that date the rows."""
    advice = "To say what dates the rows, give date=NAME, or year=NAME and month=NAME, to {}."
    return table.reading.advice("column", advice)


def time_columns(table: Table) -> dict[str, int]:
    """The columns that date the rows, by part. Their cells count for more than their names."""
    parts: dict[str, int] = {}
    named: dict[str, int] = {}
    for column, key in enumerate(table.keys):
        part = part_of(key)
        sample = [plain(row[column]) for row in table.rows[:50] if row[column]]
        if part is None or not sample:
            continue
        if (
            part == "date"
            and (table.has_role(column) or table.reading.date_format)
            and key != "time"
        ):
            pass  # as the user says
        elif part in ("date", "year") and _are_decimal_years(sample):
            part = "date"
        elif part == "date" and re.fullmatch(r"\d{1,2}:\d\d.*", sample[0]):
            part = "hour"
        elif part == "date" and re.fullmatch(r"\d{1,4}", sample[0]):
            part = "hour" if key == "time" else "year" if len(sample[0]) == 4 else "day"
        elif part in ("year", "month", "day") and is_date(sample[0]) and key != "season":
            part = "date"
        elif part == "date" and month_number(sample[0]):
            part = "month"
        elif part == "date" and not is_date(sample[0]) and key in ("data", "period"):
            continue
        if key == "mm" and (part in parts or not _holds_months(sample)):
            continue  # millimetres
        if part == "year" and key == "season" and not sample[0][:4].isdigit():
            continue
        rival = table.keys[parts[part]] if part in parts else None
        is_better = rival and part == "date" and _merit(table, column) > _merit(table, parts[part])
        if rival is None or is_better or (part == "year" and rival == "season"):
            parts[part] = column
        if table.has_role(column):
            named[part] = column
    parts |= named
    if "date" in parts.keys() - named.keys() and (
        named.keys() & {"year", "month"}
        or _CLERICAL.search(table.keys[parts["date"]])
        or not is_date(plain(table.rows[0][parts["date"]]))
    ):
        others = {part: column for part, column in parts.items() if part != "date"}
        parts = others if are_enough(others) else parts
    if (
        "date" in parts
        and "day" in parts
        and not re.search(r"\d\D+\w+\D+\d|\d{5}", table.rows[0][parts["date"]])
    ):
        return {part: parts[part] for part in ("date", "day", "hour") if part in parts}
    if "date" in parts:
        return {part: parts[part] for part in ("date", "hour", "dekad", "pentad") if part in parts}
    return parts


def _merit(table: Table, column: int) -> tuple[bool, bool, bool, int]:
    """Of several dates: not that of the paperwork, nor an end; the plainest; the most exact."""
    key, distinct = table.keys[column], len({row[column] for row in table.rows[:400]})
    return not _CLERICAL.search(key), "end" not in key.split("_"), key in _PART_OF, distinct


def _are_decimal_years(sample: list[str]) -> bool:
    found = [re.fullmatch(r"(?:1[6-9]|2[0-2])\d\d(?:[.,](\d+))?", cell) for cell in sample]
    return all(found) and any(each and int(each[1] or 0) for each in found)


def is_date(text: str) -> bool:
    is_season = re.fullmatch(r"\d{4} ?[-/] ?(\d{4}|1[3-9]|[2-9]\d)", text)
    is_compound = re.search(r"\d\D+\d|\d{5}|[a-z]{3}\W*\d\d|\d\W*[a-z]{3}", text)
    is_count = re.fullmatch(r"\d{1,4}[.,]\d*(e\+?\d+)?|\d \d{3}", text)
    return bool(is_compound) and not is_season and not is_count


def _holds_months(sample: list[str]) -> bool:
    return all(month_number(cell) or (cell.isdecimal() and 1 <= int(cell) <= 12) for cell in sample)


def converted(table: Table, column: int, convert: Callable[[str], Value], what: str) -> list[Value]:
    """Each cell of a column, converted; or an error that says it is not `what`."""
    cells, values = table.cells(column), {}
    for cell in dict.fromkeys(cells):
        try:
            values[cell] = convert(re.sub(r"[.,]0+$", "", plain(cell)))
        except (ValueError, OverflowError):
            cause = f"is not {what}." if cell else f"is empty, where {what} is needed."
            cause += name_the_dates(table)
            raise table.bad_cell(cells.index(cell), column, cause) from None
    return [values[cell] for cell in cells]


def whole(text: str) -> int:
    number = float(text.replace(",", "."))
    if not is_number(text) or number % 1:
        raise ValueError(text)
    return int(number)


def to_year(text: str) -> int:
    text = re.sub(r"^(\d)[,. ](\d{3})$", r"\1\2", text)  # a spreadsheet's thousands
    return full_year(text if text.isdigit() else str(whole(text)))


def to_month(text: str) -> int:
    number = month_number(text) or whole(text)
    if not 1 <= number <= 12:
        raise ValueError(text)
    return number


def read_years(table: Table, column: int, months: list[int] | None = None) -> list[int]:
    """Given the rows' months, a year may be written only once, as in merged cells."""
    may_be_empty = months is not None and table.rows[0][column]
    stated = converted(
        table, column, lambda text: 0 if may_be_empty and not text else to_year(text), "a year"
    )
    for row, year in enumerate(stated):
        if not year and months:
            if months[row] < months[row - 1]:
                raise table.error("a new year seems to start here, but none is given.", row, column)
            stated[row] = stated[row - 1]
    return stated


def row_times(table: Table, parts: dict[str, int]) -> list[Stamp]:
    """A time for each row. `parts` holds a date, or a year with a month or a day of the year."""
    if "date" in parts:
        stamps = read_dates(table, parts["date"])
        if not table.has_role(parts["date"]):
            _check_months_agree(table, parts["date"], stamps)
    else:
        months = converted(table, parts["month"], to_month, "a month") if "month" in parts else None
        years = read_years(table, parts["year"], months)
        pairs = zip(years, months or [1] * len(years), strict=True)
        stamps = [Stamp(datetime(year, month, 1), has_day=False) for year, month in pairs]
    within = next((part for part in ("day", "day_of_year", *_DAYS_IN) if part in parts), None)
    if within and not stamps[0].has_day:
        stamps = _with_days(table, parts[within], within, stamps, {"month", "date"} & set(parts))
    if "hour" in parts and len(set(stamps)) < len(stamps):  # else the hours tell nothing
        hours = converted(table, parts["hour"], time_of_day, "a time of day")
        if max(hours) == timedelta(hours=24):  # hours 1 to 24 are named by their ends
            hours = [hour - min(hours) for hour in hours]
        stamps = [
            stamp._replace(time=stamp.time.replace(hour=0, minute=0) + hour)
            for stamp, hour in zip(stamps, hours, strict=True)
        ]
    return stamps


def check_calendar_years(table: Table, stamps: Sequence[Stamp]) -> None:
    """Where the months start again under each year, the years are seasons."""
    times = [stamp.time for stamp in stamps]
    years = [time.year for time in times]
    opening = {time.year: time.month for time in reversed(times)}
    back = {
        row: early.month - late.month
        for row, (early, late) in enumerate(pairwise(times), 1)
        if early.year == late.year and late.month < early.month
    }
    in_order = years == sorted(years)
    turns = [
        row
        for row, months in back.items()
        if months == 11 or (in_order and months > 3 and times[row].month <= opening[years[row]])
    ]
    if len(turns) > len(back) / 2 and len(opening) / 2 <= len(turns) <= len(opening):
        early, late = times[turns[0] - 1 : turns[0] + 1]
        raise table.error(
            f"{late:%B} follows {early:%B} of the same year. Give calendar years, in order.",
            turns[0],
        )


def _check_months_agree(table: Table, dated: int, stamps: list[Stamp]) -> None:
    """A column of months beside the dates may belong to another event than they do."""
    for column, key in enumerate(table.keys):
        if column == dated or key == "mm" or part_of(key) != "month":
            continue
        cells = [plain(cell) for cell in table.cells(column)[:400]]
        if not _holds_months([cell for cell in cells if cell]):
            continue
        differing = [
            row
            for row, cell in enumerate(cells)
            if cell and to_month(cell) != stamps[row].time.month
        ]
        if len(differing) > sum(map(bool, cells)) / 4:
            cause = f"the columns {table.named([column, dated])} give different months."
            raise table.error(cause + name_the_dates(table), differing[0])


def _with_days(
    table: Table, column: int, part: str, months: list[Stamp], has_months: set[str]
) -> list[Stamp]:
    stamps = []
    counts = converted(table, column, whole, f"a {part.replace('_', ' ')}")
    for row, ((month, *_), count) in enumerate(zip(months, counts, strict=True)):
        try:
            if part in _DAYS_IN:
                passed, step = divmod(count - 1, 30 // _DAYS_IN[part])
                number = month.month if has_months and not passed else passed + 1
                time = datetime(month.year, number, 1 + step * _DAYS_IN[part])
            elif part == "day" and has_months:
                time = month.replace(day=count)
            else:
                time = day_of_year(month.year, count)
        except (ValueError, OverflowError):
            period = f"{month:%b %Y}" if has_months else month.year
            raise table.bad_cell(row, column, f"does not exist in {period}.") from None
        stamps.append(Stamp(time))
    return stamps


def are_enough(parts: set[str | None] | dict[str, int]) -> bool:
    """Whether these parts date a row to its month at least."""
    finer = ("month", "day", "day_of_year", *_DAYS_IN)
    return "date" in parts or ("year" in parts and any(part in parts for part in finer))
