"""Cells as dates. The order of day and month is never guessed."""

import re
from datetime import date, datetime, timedelta
from itertools import pairwise
from typing import NamedTuple

from abm.files.table.date_numbers import spelt_out
from abm.files.table.sheets import WORKBOOK
from abm.files.table.table import Table
from abm.files.table.words import month_number, plain

ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
FIRST_YEAR, LAST_YEAR = 1600, 2500
_CLOCK = re.compile(
    r"(?:^|[t\s,]+)(\d{1,2}):(\d\d)(?::\d\d(?:[.,]\d+)?)?\s*(?:([ap])\.?m\.?)?"
    r"\s*(?:z|utc|gmt|eat)?\s*(?:([-+]\d\d):?(\d\d)?)?$"
)
_FILLERS = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*|(?<=\d)(st|nd|rd|th|er|m)|\b(of|de)\b")
_ISO = re.compile(r"(19|20)\d\d-\d\d-\d\d([t ](?!24)\d\d:\d\d(:00)?)?", re.ASCII)
_UNIX_ZERO = datetime(1970, 1, 1)
# A date format as spreadsheets write it, and as Python does. Minutes follow a colon.
_DIRECTIVES = {
    ":mm": ":%M", "yyyy": "%Y", "yy": "%y", "mmmm": "%B", "mmm": "%b", "mm": "%m", "ddd": "%j",
    "dd": "%d", "hh": "%H", "ss": "%S",
}  # fmt: skip


class Stamp(NamedTuple):
    time: datetime  # by the local clock
    has_day: bool = True
    utc_offset: timedelta = timedelta()


def read_dates(table: Table, column: int) -> list[Stamp]:
    if table.reading.date_format:
        return _in_format(table, column, table.reading.date_format)
    order = table.reading.date_order
    cells = spelt_out([plain(cell) for cell in table.cells(column)])
    _check_not_swapped(table, column, cells)
    is_open = any(re.match(r"\D*\d{1,2}[-/. ]+\d{1,2}[-/. ]+\d", cell) for cell in set(cells))
    readings: dict[str, list[Stamp]] = {}
    failures: dict[str, int] = {}
    for each in ORDERS if is_open and not order else [order or "dmy"]:
        known: dict[str, Stamp] = {}
        try:
            for cell in dict.fromkeys(cells):
                known[cell] = _stamp(cell, each, table.day_zero)
            readings[each] = [known[cell] for cell in cells]
        except (ValueError, OverflowError):
            failures[each] = cells.index(cell)
    if not readings:
        tried, row = max(failures.items(), key=lambda failure: failure[1])
        if not cells[row]:
            raise table.error("the date is missing.", row, column)
        how = f" with the {ORDERS[tried]}" if is_open and (row or order) else ""
        cause = f"is not a date{how}. Write it as in 2001-03-25.{_other_ways(table)}"
        raise table.bad_cell(row, column, cause)
    first, *others = readings.values()
    if any(other != first for other in others):
        return _settled(table, column, readings)
    _check_years(table, column, cells, first)
    return first


def _other_ways(table: Table) -> str:
    advice = table.reading.advice
    return advice("date_format", "Give a format such as DD.MM.YYYY to {}.") + advice(
        "column", "If another column holds the dates, give date=NAME to {}."
    )


def _in_format(table: Table, column: int, given: str) -> list[Stamp]:
    form = given
    if "%" not in given:
        form = re.sub("(?i)" + "|".join(_DIRECTIVES), lambda at: _DIRECTIVES[at[0].lower()], given)
    if not (re.search("%[Yy]", form) and re.search("%[mbBj]", form)):
        raise table.error(f"the date format '{given}' lacks a year or month.{_other_ways(table)}")
    has_day = bool(re.search("%[dj]", form))
    cells, known = table.cells(column), {}
    for cell in dict.fromkeys(cells):
        try:
            if table.separator == WORKBOOK and _ISO.fullmatch(cell):  # a date cell
                time = datetime.fromisoformat(cell)
            else:
                time = datetime.strptime(cell, form)
                time = time.replace(full_year(f"{time:%y}" if "%y" in form else str(time.year)))
        except (ValueError, re.error):
            cause = f"is not a date in the format '{given}'.{_other_ways(table)}"
            raise table.bad_cell(cells.index(cell), column, cause) from None
        known[cell] = Stamp(time.replace(tzinfo=None), has_day, time.utcoffset() or timedelta())
    return [known[cell] for cell in cells]


def _check_not_swapped(table: Table, column: int, cells: list[str]) -> None:
    """A spreadsheet set to the other order swaps the dates it can, and leaves the rest text."""
    if table.separator != WORKBOOK:
        return
    typed = [row for row, cell in enumerate(cells) if re.match(r"\d\d?[-/.]\d\d?[-/.]\d", cell)]
    days = [int(cell[8:10]) for cell in cells if _ISO.fullmatch(cell)]
    if typed and days and max(days) <= 12:
        raise table.bad_cell(
            typed[0],
            column,
            "is text, and only days up to the 12th are date cells, so the spreadsheet may have "
            "swapped their day and month. Check them, and write all as in 2001-03-25.",
        )


def _settled(table: Table, column: int, readings: dict[str, list[Stamp]]) -> list[Stamp]:
    """The reading in which rows follow on, if each other one leaps most of a year, every year."""
    gaps = {
        order: [abs(late.time - early.time).days for early, late in pairwise(stamps)]
        for order, stamps in readings.items()
    }
    even = [order for order, days in gaps.items() if max(days, default=0) <= 31]
    leaping = [order for order, days in gaps.items() if max(days, default=0) > 300]
    if len(even) == 1 and len(leaping) == len(gaps) - 1 and len(table.rows) > 12:
        return readings[even[0]]
    by_row = enumerate(zip(*readings.values(), strict=True))
    row, stamps = next((row, stamps) for row, stamps in by_row if len(set(stamps)) > 1)
    meanings = " or ".join(
        f"{stamp.time.day} {stamp.time:%b %Y} ({order})"
        for order, stamp in zip(readings, stamps, strict=True)
    )
    advice = table.reading.advice("date_order", "Say which with {}.")
    raise table.bad_cell(row, column, f"may be {meanings}.{advice}")


def _check_years(table: Table, column: int, cells: list[str], stamps: list[Stamp]) -> None:
    """Jan-05, Jan-06 and so on are days without a year, not the Januaries of 2005 and 2006."""
    if not stamps[0].has_day and not re.search(r"\d{4}", cells[0]):
        repeats = sum(early.time.month == late.time.month for early, late in pairwise(stamps))
        if repeats > len(stamps) / 2:
            raise table.bad_cell(0, column, f"needs a year of four digits.{_other_ways(table)}")


def time_of_day(text: str) -> timedelta:
    """From 6, 0600, 06:00 or 6:00 pm."""
    if clock := _CLOCK.search(text):
        hour, minute = int(clock[1]), int(clock[2])
        if clock[3]:
            hour = hour % 12 + (12 if clock[3] == "p" else 0)
    else:
        text = re.sub(r" ?(z|utc|gmt|h)$", "", text)
        hour, minute = divmod(int(text), 100) if len(text) > 2 else (int(text), 0)
    if not (0 <= hour <= 24 and minute < 60):
        raise ValueError(text)
    return timedelta(hours=hour, minutes=minute)


def full_year(text: str) -> int:
    """Two digits mean the latest such year that has begun."""
    year, now = int(text), date.today().year
    if len(text) == 2:
        return now - (now - year) % 100
    if not FIRST_YEAR <= year <= LAST_YEAR:
        raise ValueError(text)
    return year


def day_of_year(year: int, day: int) -> datetime:
    time = datetime(year, 1, 1) + timedelta(days=day - 1)
    if time.year != year:
        raise ValueError(day)
    return time


def _stamp(text: str, order: str, day_zero: datetime) -> Stamp:
    if _ISO.fullmatch(text):  # most files, so it is worth a short cut
        return Stamp(datetime.fromisoformat(text))
    if ":" in text and (clock := _CLOCK.search(text)):
        offset = timedelta(hours=int(clock[4] or 0), minutes=int(clock[5] or 0))
        day = _stamp(text[: clock.start()], order, day_zero)
        return Stamp(day.time + time_of_day(clock[0]), day.has_day, offset)
    if re.fullmatch(r"\d{5,13}([.,]\d+)?", text):
        return _from_number(day_zero, *re.split(r"[.,]", text))
    parts = re.findall(r"\d+|[^\W\d_]+", _FILLERS.sub(" ", text))
    named = [index for index, part in enumerate(parts) if not part.isdigit()]
    if len(parts) == 2:
        month, year = parts[::-1] if named == [1] or (not named and len(parts[0]) == 4) else parts
        if not named and len(year) != 4:
            raise ValueError(text)
        if not named and len(month) > 2 and "." in text:  # a decimal year
            month = spelt_out([text])[0][5:]
        if not named and len(month) == 3:
            return Stamp(day_of_year(full_year(year), int(month)))
        return Stamp(datetime(full_year(year), _month(month), 1), has_day=False)
    if len(parts) != 3:
        raise ValueError(text)
    if named == [0]:
        order = "mdy"
    elif len(parts[0]) == 4:
        order = "ymd"
    elif named and (order != "ymd" or len(parts[2]) == 4):
        order = "dmy"
    by_letter = dict(zip(order, parts, strict=True))
    return Stamp(datetime(full_year(by_letter["y"]), _month(by_letter["m"]), int(by_letter["d"])))


def _month(text: str) -> int:
    return month_number(text) or int(text)


def _from_number(day_zero: datetime, digits: str, decimals: str = "0") -> Stamp:
    """A spreadsheet's day number, digits run together, or Unix time."""
    fraction, length = float(f"0.{decimals}"), len(digits)
    if length == 5:
        minutes = round(1440 * fraction)
        return Stamp(day_zero + timedelta(days=int(digits), minutes=minutes))
    if fraction:
        raise ValueError(digits)
    if length == 6:
        return Stamp(datetime(full_year(digits[:4]), int(digits[4:]), 1), has_day=False)
    if length == 7:
        return Stamp(day_of_year(full_year(digits[:4]), int(digits[4:])))
    if length == 8 or (length in (10, 12) and digits[:2] in ("19", "20")):
        day = datetime(full_year(digits[:4]), int(digits[4:6]), int(digits[6:8]))
        return Stamp(day + time_of_day(digits[8:] or "0"))
    return Stamp(_UNIX_ZERO + timedelta(seconds=int(digits) // (1000 if length > 10 else 1)))
