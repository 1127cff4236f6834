"""Reads a trapping file: a row for each session, or one for each capture."""

import os
import re
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import TypedDict, Unpack

import numpy as np
import pandas as pd

from abm.files.captures import columns as capture_columns
from abm.files.captures.reader import Captures, captures_in
from abm.files.captures.rules import CaptureRules
from abm.files.table.dates import ORDERS, Stamp
from abm.files.table.headless import with_day_columns
from abm.files.table.numbers import HIGH_CODES, amounts
from abm.files.table.places import advice_on_areas, labels_in, rows_of
from abm.files.table.reader import Kind, read_table
from abm.files.table.reading import Reading, column_roles
from abm.files.table.table import Table, quoted
from abm.files.table.times import are_enough, check_calendar_years, part_of, row_times
from abm.files.table.words import plain, words
from abm.model.errors import InputError, suggestion
from abm.model.scenario.climate import as_texts

_SPELLINGS = {
    "nights": ("nights",),
    "individuals": ("individuals",),
    "females": ("females",),
    "adult_females": ("adult_females",),
    "subadult_females": ("subadult_females", "sub_adult_females"),
    "estimate": (
        "estimate", "population_estimate", "estimated_population", "population_size", "abundance",
    ),
    "per_ha": (
        "per_ha", "per_hectare", "density", "density_ha", "density_per_ha", "rats_ha",
        "rats_per_ha", "estimate_per_ha", "population_density", "estimated_density",
        "density_estimate", "individuals_ha", "individuals_per_ha", "n_ha", "n_per_ha",
        "animals_ha", "animals_per_ha", "mastomys_density", "rat_density", "rodent_density",
    ),
}  # fmt: skip
_ESTIMATES = ("estimate", "per_ha")  # the rest are counts
_MEASURES = {key for name, keys in _SPELLINGS.items() if name != "nights" for key in keys}
_SITE = re.compile(
    r"((study|trap|trapping)_)?(site|grid|plot|field|station|location|locality|village|species)"
    r"(_?(name|id|code|no|number))?"
)
_TRAPPING = Kind(
    "a date and a density (per_ha), an estimate, counts of individuals or marks",
    lambda keys: (
        (are_enough(set(map(part_of, keys))) and not _MEASURES.isdisjoint(keys))
        or capture_columns.is_header(keys)
    ),
    is_dated=True,
)
_CAPTURES = Kind("a date and a mark", capture_columns.is_header, is_dated=True)
_OR_CAPTURES = "If each row is a capture, give --trapping-column mark=NAME."
_OR_UNUSED = "To pass it over, give unused=NAME to --trapping-column."


class TrappingReading(TypedDict, total=False):
    """How to read a trapping file, where it leaves that open."""

    date_order: str | None
    trapping_column: str | Sequence[str] | Mapping[str, str | int] | None
    trapping_date_format: str | None
    trapping_missing: str | float | Sequence[str | float] | None
    trapping_site: str | int | Sequence[str | int] | None
    trapping_sheet: str | None
    species: str | int | Sequence[str | int] | None
    female: str | int | Sequence[str | int] | None
    breeding: str | int | Sequence[str | int] | None
    nights: int | None
    empty_nights: int | None
    reuse_days: int | None
    drop_doubtful: bool | None


def read_trapping(
    path: str | os.PathLike[str],
    doubts: list[str] | None = None,
    **options: Unpack[TrappingReading],
) -> pd.DataFrame:
    """Sessions by `date`, with whichever of the known columns the file has. Missing is NaN.

    A session that is dated only by its month stands on the 1st. Warnings are added to `doubts`.
    """
    doubts = [] if doubts is None else doubts
    reading = _reading(options, (*_SPELLINGS, *capture_columns.ROLES))
    table = read_table(Path(path).expanduser(), _TRAPPING, reading)
    sites, rules = as_texts(options.get("trapping_site")), _rules(options)
    if _holds_captures(table):
        captures = captures_in(table, rules, sites)
        doubts += captures.warnings + _pooling_warning(table.source, captures)
        return trapping_columns(captures.sessions)
    for name, value in rules:
        if value != CaptureRules.model_fields[name].default and name != "species":
            flag = name.replace("_", "-")
            raise table.error(f"--{flag} is for a file with a row for each capture. {_OR_CAPTURES}")
    table, stamps = _dated_rows(table, (*sites, *rules.species))
    return _sessions(table, stamps, doubts)


def read_captures(path: str | os.PathLike[str], **options: Unpack[TrappingReading]) -> Captures:
    """The animals and sessions of a file with a row for each capture."""
    table = read_table(Path(path).expanduser(), _CAPTURES, _reading(options, capture_columns.ROLES))
    if not _MEASURES.isdisjoint(table.keys) and not _holds_captures(table):
        raise table.error(
            "this seems to have a row for each session, which calibrate, forecast and hindcast "
            f"take with --trapping. {_OR_CAPTURES}"
        )
    return captures_in(table, _rules(options), as_texts(options.get("trapping_site")))


def trapping_columns(sessions: pd.DataFrame) -> pd.DataFrame:
    """Of a capture file's sessions, what a file with a row for each session would hold."""
    known = sessions[[name for name in ("date", *_SPELLINGS) if name in sessions]]
    return known.dropna(axis="columns", how="all").sort_values(
        "date", kind="stable", ignore_index=True
    )


def _rules(options: Mapping[str, object]) -> CaptureRules:
    given = {name: options.get(name) for name in CaptureRules.model_fields}
    return CaptureRules.parse({name: each for name, each in given.items() if each is not None})


def _holds_captures(table: Table) -> bool:
    """Whether the rows have marks. Beside counts of rats, an `id` only numbers the sessions."""
    if table.column_of("mark") is not None:
        return True
    marks = capture_columns.candidates(table, "mark")
    if not marks or not _MEASURES.isdisjoint(table.keys):
        return False
    is_sure = any(table.keys[at] not in ("id", "code") or _repeats(table, at) for at in marks)
    return is_sure or "sex" in table.keys


def _repeats(table: Table, column: int) -> bool:
    return len(set(table.cells(column))) < len(table.rows)


def _pooling_warning(source: str, captures: Captures) -> list[str]:
    grids = captures.sessions["grid"].unique()
    if len(grids) == 1:
        return []
    return [
        f"{source}: the grids {quoted(grids, 6)} are taken as samples of one population, each of "
        "the same area. For one alone, give --trapping-site."
    ]


def _option(name: str) -> str:
    return "--date-order" if name == "date_order" else f"--trapping-{name.replace('_', '-')}"


def _reading(options: TrappingReading, roles: Collection[str]) -> Reading:
    order, sheet = options.get("date_order"), options.get("trapping_sheet")
    if order is not None and plain(order) not in ORDERS:
        raise InputError(f"--date-order: '{order}' is not a choice. {suggestion('', ORDERS)}")
    entries = as_texts(options.get("trapping_column"))
    return Reading(
        columns=column_roles(entries, (*roles, "site"), _option("column")),
        date_order=order and plain(order),
        date_format=options.get("trapping_date_format"),
        missing=as_texts(options.get("trapping_missing")),
        sheet=None if sheet is None else str(sheet),
        option=_option,
    )


def _dated_rows(table: Table, sites: Sequence[str]) -> tuple[Table, list[Stamp]]:
    """The rows of one site and species, and the day of each."""
    table, parts = with_day_columns(table)
    table = _of_one_site(table, sites, parts.values())
    stamps = row_times(table, parts)
    if "date" not in parts:
        check_calendar_years(table, stamps)
    return table, stamps


def _sessions(table: Table, stamps: list[Stamp], doubts: list[str]) -> pd.DataFrame:
    """From a table with one row a session."""
    columns = _columns(table, doubts)
    _check_one_row_a_session(table, stamps, columns.values(), doubts)
    dates = [stamp.time.date() for stamp in stamps]
    sessions = pd.DataFrame({"date": pd.to_datetime(np.array(dates, dtype="datetime64[s]"))})
    for name, column in columns.items():
        values = amounts(table, column, whole=name not in _ESTIMATES)
        sessions[name] = np.where(np.isin(values, (999.9, *HIGH_CODES)), np.nan, values)
    return sessions.sort_values("date", kind="stable", ignore_index=True)


def _check_one_row_a_session(
    table: Table, stamps: list[Stamp], measures: Collection[int], doubts: list[str]
) -> None:
    dates = [stamp.time.date() for stamp in stamps]
    first_rows: dict[object, int] = {}
    for row, date in enumerate(dates):
        if (first := first_rows.setdefault(date, row)) != row and stamps[row].has_day:
            cure = advice_on_areas(table, dates, measures, _option("site"))
            raise table.error(
                f"{date} is also on {table.line(first)}, and a session takes one row. {cure} "
                f"{_OR_CAPTURES}",
                row,
            )
    if len(first_rows) < len(stamps):
        doubts.append(
            f"{table.source}: some months have several rows, which were taken as sessions of one "
            "site."
        )


def _columns(table: Table, doubts: list[str]) -> dict[str, int]:
    """Columns by what they hold. The user's word on that is final."""
    named = {role: column for column, role in table.roles.items() if role in _SPELLINGS}
    settled = named.keys() if named.keys().isdisjoint(_ESTIMATES) else {*named, *_ESTIMATES}
    found = {name: table.find(keys) for name, keys in _SPELLINGS.items() if name not in settled}
    columns = {name: column for name, column in found.items() if column is not None}
    for name, column in list(columns.items()):
        header = plain(table.headers[column]).replace("_", " ")
        if name not in _ESTIMATES:
            if re.search(r"%|per ?cent|(/|per )(ha|hectare|\d+)", header) and name != "nights":
                raise table.error(f"give counts of animals. {_OR_UNUSED}", column=column)
        elif _is_per_ha(table, column, header, name == "per_ha"):
            columns.setdefault("per_ha", columns.pop(name))
    columns |= named
    if columns.keys() <= {"nights"}:
        raise table.error(
            "no column is known to hold the rats. Give --trapping-column per_ha=NAME for rats per "
            "ha, estimate=NAME for rats on the grid, or individuals=NAME for those caught. "
            f"{_OR_CAPTURES}"
        )
    if columns.keys().isdisjoint(_ESTIMATES):
        doubts += [
            f"{table.place(column=column)} is not used. Give --trapping-column per_ha=NAME if it "
            "is rats per ha, or estimate=NAME if it is rats on the grid."
            for column, key in enumerate(table.keys)
            if re.search(r"dens|estim|abund|popul|(^|_)ha($|_)", key)
        ]
    return columns


def _is_per_ha(table: Table, column: int, header: str, is_density: bool) -> bool:
    """Whether an estimate is per ha, or else on the grid. Any other measure is refused."""
    said = {word.removesuffix("s") for word in words(header.replace("sub-", "sub"))}
    is_part = any(len(said & pair) == 1 for pair in ({"male", "female"}, {"adult", "subadult"}))
    if is_part or re.search(r"\b(log|ln)", header):
        raise table.error(
            f"give plain numbers of all rats, of both sexes. {_OR_UNUSED}", column=column
        )
    areas = re.findall(r"(\d[\d.,]*)?[ -]?(?<![a-z])(?:ha|hectares?)\b", header)
    on_grid = re.search(r"(/ ?|per )(grid|plot|site)", header) or set(areas) - {"", "1"}
    is_per_ha = "" in areas or (bool(areas) and not on_grid)
    if re.search(r"acre|km|m2|trap(?!p)|%|per ?cent", header) or (
        is_density and on_grid and not is_per_ha
    ):
        raise table.error(
            "give densities per ha. For rats on the whole grid, name the column estimate, with "
            f"--trapping-column estimate=NAME. {_OR_UNUSED}",
            column=column,
        )
    return is_density or is_per_ha


def _of_one_site(table: Table, wanted: Sequence[str], taken: Collection[int]) -> Table:
    """The rows with each `wanted` label, such as a grid and a species."""
    sites = [column for column, key in enumerate(table.keys) if _SITE.fullmatch(key)]
    sites.sort(key=table.has_role, reverse=True)
    others = [column for column in range(len(table.keys)) if column not in (*sites, *taken)]
    for label in wanted:
        found = (rows_of(table.cells(column), label) for column in (*sites, *others))
        if not (rows := next(filter(None, found), None)):
            known = [name for column in sites for name in labels_in(table.cells(column))]
            offer = f" There are: {quoted(known)}." if known else ""
            raise table.error(f"no site or species is named {quoted([label])}.{offer}")
        table = table.only(rows)
    for column in sites:
        if len(names := labels_in(table.cells(column))) > 1:
            cause = f"name only one of {quoted(names)} with --trapping-site. {_OR_UNUSED}"
            raise table.error(cause, column=column)
    return table
