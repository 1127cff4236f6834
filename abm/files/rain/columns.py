"""Which of a table's rows and columns hold the rain of one station."""

import re
from collections.abc import Collection
from itertools import chain

from abm.files.table.numbers import is_number
from abm.files.table.places import labels_in, rows_of
from abm.files.table.table import Table, quoted
from abm.files.table.words import is_named, key_of, plain, words
from abm.model.scenario.climate import how_to_give

_RAIN = re.compile(
    r"(daily|hourly|monthly|total)?(rain(fall)?|precip\w*|prcp|prec|prectot\w*)(mm|sum|in|total)?"
    r"|ppt|pr|pre|pcp|pcpn|rr|rrr|rf|rfe|rfh|tp|chirps|mvua|pluie|lluvia|chuva|regen|neerslag"
    r"|niederschlag\w*"
)
_ABOUT_RAIN = re.compile(
    r"days|hours|flags?|attributes?|quality|qc|source|prob\w*|anom\w*|duration|period|type|cover"
    r"|cum\w*|normal|max\w*|min|minimum|missing|count|percent|pct|error|std|index|units?|q"
    r"|time|precip(prob|cover|type)|convective|effective|highest|heaviest|lowest|lt[am]|deficit"
    r"|departure|deviation"
)
_TOTAL = re.compile(r"((daily|monthly)_)?(total|actual|observed|measured)(_mm)?")
_PLAIN = re.compile(rf"{_RAIN.pattern}|daily|monthly|total|sum|amount|mm|in|inches")
# The same in brackets, where "mm in 24 hours" is of the rain itself.
_NOT_A_DEPTH = re.compile(
    r"[(\[]\W*((no\W+of |number of )?(rain\w* |wet )?days|hours|h|%)[)\]]"
    r"|[(\[][^)\]]*(%|\b(anom|cumul|normal|max|prob|flag))"
)
_WEATHER = re.compile(
    r"temp|temperatures?|t2m|t(max|min|avg|mean)|celsius|humidity|rh2m|wind(speed)?|pressure"
    r"|snow(fall)?|sunshine|evap\w*|pet|et0|eto|radiation|ndvi|soil|discharge|anom\w*"
)
_OTHER = re.compile(rf"{_WEATHER.pattern}|deg\w*|sun|flow|elev\w*|altitude|density")
_PLACE = re.compile(r"lat|lon|long|latitude|longitude|x|y|geo|system|index|id|no|code")
_PERIOD = re.compile(r"days|period|accumulation")
_TALLY = re.compile(r"since|missing|consecutive|dry|wet|hours|minutes")
_STATIONS = (
    "station", "station_id", "station_name", "station_number", "station_no", "station_code", "stn",
    "stn_id", "stationid", "kituo", "gauge", "site", "location", "location_id", "name", "id",
    "village", "city", "district", "subdivision", "region",
)  # fmt: skip
_VARIABLES = ("parameter", "element", "variable", "datatype", "element_abbreviation", "param")


def _any_word(pattern: re.Pattern[str], text: str) -> bool:
    return any(map(pattern.fullmatch, words(text)))


def mentions_rain(text: str) -> bool:
    return _any_word(_RAIN, text)


def mentions_other_weather(text: str) -> bool:
    return _any_word(_WEATHER, text)


def is_rain(name: str) -> bool:
    key = key_of(name)
    return mentions_rain(key) and not _is_something_else(name)


def _is_something_else(name: str) -> bool:
    key = key_of(name)
    is_told = any(_any_word(each, key) for each in (_ABOUT_RAIN, _OTHER))
    return is_told or bool(_NOT_A_DEPTH.search(plain(name)))


def choose(table: Table, names: list[str], wanted: str | None, what: str) -> int:
    """The one name that is asked for, or else that means rain."""
    found = [
        index
        for index, name in enumerate(names)
        if (is_rain(name) if wanted is None else is_named(name, wanted))
    ]
    if wanted is None:  # a gauge logs its rate beside its depth
        found = [index for index in found if "rate" not in words(names[index])] or found
    elif len(found) > 1:
        found = [index for index in found if plain(names[index]) == plain(wanted)] or found
    if len(found) == 1:
        return found[0]
    if wanted is not None and not found:
        raise table.error(
            f"no {what} is named {quoted([wanted])}. Give one of {quoted(names)} to "
            f"{how_to_give('column')}."
        )
    doubt = "could each be the rain" if found else "may hold the rain, but none says so"
    listed = quoted([names[index] for index in found] or names)
    raise table.error(f"the {what}s {listed} {doubt}. Name one with {how_to_give('column')}.")


def rain_column(table: Table, taken: Collection[int], wanted: str | None) -> int:
    """The column of values. `wanted` is its name, or else its position from 1."""
    free = [column for column in range(len(table.headers)) if column not in taken]
    free = [column for column in free if not table.has_role(column)]
    if wanted is not None:
        by_name = any(is_named(table.headers[column], wanted) for column in free)
        if not by_name and wanted.isdecimal() and int(wanted) - 1 in free:
            return int(wanted) - 1
    elif not any(is_rain(table.headers[column]) for column in free):
        free = [column for column in free if _may_be_rain(table, column)]
        free = [column for column in free if table.headers[column]] or free
        if not free:
            raise table.error(
                f"no column seems to hold rain. If one does, name it with {how_to_give('column')}."
            )
        if len(free) == 1:
            return free[0]
    chosen = free[choose(table, [table.name(column) for column in free], wanted, "column")]
    if wanted is None and (rivals := [at for at in free if _is_rival(table, at, chosen)]):
        raise table.error(
            f"the column {table.named([chosen])} may not be all the rain that fell, given "
            f"{table.named(rivals)}. Name the one to use with {how_to_give('column')}."
        )
    return chosen


def _is_rival(table: Table, column: int, chosen: int) -> bool:
    """Such as `Observed` beside `Average rain`, or showers that are kept apart from the rain."""
    key, named = table.keys[column], words(table.keys[chosen])
    if "showers" in words(key):
        return "rain" in named and any(re.search("[1-9]", cell) for cell in table.cells(column))
    is_qualified = not all(map(_PLAIN.fullmatch, named))
    return is_qualified and bool(_TOTAL.fullmatch(key)) and _may_be_rain(table, column)


def _may_be_rain(table: Table, column: int) -> bool:
    key = table.keys[column]
    if key in _STATIONS or _any_word(_PLACE, key) or _is_something_else(table.headers[column]):
        return False
    return any(map(is_number, set(table.cells(column))))


def _names_variables(table: Table, column: int) -> bool:
    if table.keys[column]:
        return table.keys[column] in _VARIABLES
    cells = set(table.cells(column))
    return all(cell[:1].isalpha() and cell.isalnum() for cell in cells) and any(map(is_rain, cells))


def of_one_variable(table: Table, wanted: str | None) -> tuple[Table, str | None]:
    """Where a column says what each row measures: the rows of rain, and what it calls them."""
    column = next((at for at in range(len(table.keys)) if _names_variables(table, at)), None)
    if column is None:
        return table, None
    cells = _filled_down(table.cells(column))
    names = list({tuple(words(cell.lower())): cell for cell in dict.fromkeys(cells)}.values())
    if wanted is not None and any(is_named(header, wanted) for header in table.headers):
        wanted = None  # it names the column of values
    name = names[choose(table, names, wanted, "variable")]
    spellings = {cell for cell in set(cells) if words(cell.lower()) == words(name.lower())}
    return table.only(row for row, cell in enumerate(cells) if cell in spellings), name


def of_one_station(table: Table, taken: Collection[int], wanted: str | None) -> Table:
    labels = _station_labels(table, taken)
    if wanted is not None:
        free = [column for column in range(len(table.headers)) if column not in taken]
        others = map(table.cells, free if table.column_of("station") is None else [])
        found = (rows_of(cells, wanted) for cells in chain(labels.values(), others))
        if not (rows := next(filter(None, found), None)):
            known = (
                f" There are: {quoted(labels_in(next(iter(labels.values()))))}." if labels else ""
            )
            raise table.error(f"no station is named {quoted([wanted])}.{known}")
        table = table.only(rows)
        labels = _station_labels(table, taken)
    columns, cells = next(iter(labels.items()), ((), []))
    if len(names := labels_in(cells)) > 1:
        raise table.error(
            f"there are several stations in {table.named(columns)}: {quoted(names)}. Name one with "
            f"{how_to_give('station')}."
        )
    return table


def _station_labels(table: Table, taken: Collection[int]) -> dict[tuple[int, ...], list[str]]:
    """Each way to label the rows by station, by its columns. The most exact comes first."""
    if (named := table.column_of("station")) is not None:
        return {(named,): _filled_down(table.cells(named))}
    labels: dict[tuple[int, ...], list[str]] = {}
    for key in _STATIONS:
        if key in table.keys and (column := table.keys.index(key)) not in taken:
            cells = _filled_down(table.cells(column))
            if any(re.fullmatch(r"\d*[.,]\d*[1-9]0*", cell) for cell in set(cells)):
                continue  # what a gauge read, not its name
            if key != "id" or len(set(cells)) < len(cells):  # else it numbers the rows
                labels[column,] = cells
    north, east = table.find(("lat", "latitude")), table.find(("lon", "long", "longitude"))
    if north is not None and east is not None:
        points = [f"{row[north]},{row[east]}" if row[north] else "" for row in table.rows]
        labels[north, east] = _filled_down(points)
    return labels


def days_covered(table: Table) -> list[int] | None:
    """The days over which each row's rain was gathered, if a column says so."""
    named = table.column_of("days")
    for column, header in enumerate(table.headers):
        is_likely = not table.has_role(column) and _any_word(_PERIOD, header)
        if column == named or (named is None and is_likely):
            found = [re.fullmatch(r"(\d{1,3})([.,]0*)?", cell) for cell in table.cells(column)]
            days = [int(each[1]) for each in found if each]
            is_a_span = 0 not in days and (
                days.count(1) > len(days) / 2 or len(days) < len(found) / 2
            )
            if column == named or (days and is_a_span and not _any_word(_TALLY, header)):
                return [int(each[1]) if each else 1 for each in found]
    return None


def _filled_down(cells: list[str]) -> list[str]:
    """As in merged cells."""
    last = ""
    return [last := cell or last for cell in cells]
