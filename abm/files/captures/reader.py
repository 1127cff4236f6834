"""From a table with a row for each capture to animals and trapping sessions."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from abm.files.captures import codes, columns, doubts
from abm.files.captures.rules import CaptureRules
from abm.files.captures.sessions import (
    USUAL_EMPTY_NIGHTS,
    counted_sessions,
    group_nights,
    unlikely_blanks,
)
from abm.files.table.headless import with_day_columns
from abm.files.table.table import Table, quoted
from abm.files.table.times import row_times

_MOST_UNDATED = 0.05  # beyond this share, the date may stand only on a night's first row
_MOST_UNNAMED = 0.2  # beyond this share, the species is written only at a first capture
_LONG_SESSION = 14  # nights


@dataclass(frozen=True)
class Captures:
    """One species' records."""

    records: pd.DataFrame  # `session`, `date`, `animal`; `female` and `breeding` if they are told
    sessions: pd.DataFrame  # by grid and date; a row's position is its number in `records`
    doubtful: pd.DataFrame  # `line`, `date`, `grid`, `mark`, `doubt`, `action`
    species: str  # as the file spells it; empty if it has none
    notes: list[str]  # how the file was understood
    warnings: list[str]


def captures_in(table: Table, rules: CaptureRules, sites: Sequence[str] = ()) -> Captures:
    """`sites` name the grids or species to take."""
    table = columns.with_mark(table)
    table, rules = _of_sites(table, rules, sites)
    table, rows = _dated_rows(table)
    warnings: list[str] = []
    is_empty_night = codes.matching(rows["mark"], codes.EMPTY_NIGHT.fullmatch)
    rows["species"], taken, species = _species(table, rows["mark"], rules, warnings)
    is_empty_night |= codes.matching(rows["species"], codes.EMPTY_NIGHT.fullmatch)
    is_ours = rows["species"].isin(taken) & ~is_empty_night
    unusable = {
        "no date": is_ours & rows["date"].isna(),
        "no grid": is_ours & rows["grid"].isna(),
        "no mark": is_ours & (rows["mark"] == ""),
        "no species": ~is_ours & ~is_empty_night & (rows["species"] == "") & (rows["mark"] != ""),
    }
    is_usable = is_ours & ~pd.DataFrame(unusable).any(axis=1)
    _add_sex_and_condition(table, rows, is_usable, rules, warnings)

    empty_nights = rules.empty_nights
    if empty_nights is None:
        empty_nights = 0 if is_empty_night.any() else USUAL_EMPTY_NIGHTS
    placed = rows.dropna(subset=["date", "grid"])
    numbers, sessions = group_nights(placed, empty_nights, rules.nights)
    rows["session"] = numbers.reindex(rows.index, fill_value=-1)
    records = rows[is_usable & (rows["session"] >= 0)].sort_values("date", kind="stable")
    if records.empty:
        raise table.error(_why_nothing_is_left(bool(is_usable.any()), rules))
    notes = [_columns_note(table, species), _sessions_note(empty_nights)]
    if outside := int(is_usable.sum()) - len(records):
        notes.append(f"Records outside a session's first {rules.nights} nights: {outside:,}.")

    others = rows[~rows["species"].isin([*taken, ""]) & (rows["mark"] != "")]
    if len(others):
        notes.append(f"Records of other species, left out: {len(others):,}.")
    records, found = _as_animals(records, others, rules)
    if records.empty:
        raise table.error("every record is doubtful. Leave out --drop-doubtful.")
    found += [
        rows[which].assign(doubt=doubt, action=doubts.LEFT_OUT) for doubt, which in unusable.items()
    ]
    doubtful = _doubtful_table(table, found)
    sessions = _checked_sessions(table, counted_sessions(sessions, records), warnings)
    warnings += _doubts_warning(table, doubtful)
    if not rules.reuse_days and (late := doubts.late_returns(records)):
        warnings.append(
            f"{table.source}: marks return {late:,} times after {doubts.LATE - 1} or more missed "
            "sessions, far more often than the short absences suggest. If marks are used again, "
            "survival comes out too high: give --reuse-days."
        )
    kept = [name for name in ("session", "date", "animal", "female", "breeding") if name in records]
    return Captures(records[kept], sessions, doubtful, species, notes, warnings)


def _of_sites(
    table: Table, rules: CaptureRules, sites: Sequence[str]
) -> tuple[Table, CaptureRules]:
    """Labels of one column add up, such as two grids. Those of different columns narrow down."""
    grids, species = columns.candidates(table, "grid"), columns.candidates(table, "species")[:1]
    by_column: dict[int, set[str]] = {}
    for site in sites:
        holding = (
            column
            for column in (*grids, *species, *range(len(table.keys)))
            if codes.tidy(site) in map(codes.tidy, set(table.cells(column)))
        )
        if (column := next(holding, None)) is None:
            known = dict.fromkeys(cell for at in (*grids, *species) for cell in table.cells(at))
            offer = f" There are: {quoted(filter(None, known))}." if known else ""
            raise table.error(f"no grid or species is named {quoted([site])}.{offer}")
        if column in species:  # other species' rows still tell which nights were trapped
            rules = rules.model_copy(update={"species": (*rules.species, site)})
        else:
            by_column.setdefault(column, set()).add(codes.tidy(site))
    for column, wanted in by_column.items():
        table = table.only(
            np.flatnonzero(codes.labels(table, table.cells(column), wanted).isin(wanted))
        )
    if not table.rows:
        raise table.error(f"no row has all of {quoted(sites)}.")
    return table, rules


def _dated_rows(table: Table) -> tuple[Table, pd.DataFrame]:
    """Each row's `date`, `grid` and `mark`. A missing date or grid is NaN."""
    table, parts = with_day_columns(table)
    is_dated = np.all([codes.labels(table, table.cells(at)) != "" for at in parts.values()], axis=0)
    if np.count_nonzero(~is_dated) > max(_MOST_UNDATED * len(is_dated), 1) or not is_dated.any():
        is_dated[:] = True  # to be refused, at the first row that lacks its date
    dated = np.flatnonzero(is_dated)
    stamps = row_times(table.only(dated), parts)
    days = np.full(len(is_dated), np.datetime64("NaT", "D"))
    known = {stamp: np.datetime64(stamp.time.date()) for stamp in set(stamps)}
    days[dated] = [known[stamp] for stamp in stamps]
    marks = codes.marks(table, columns.candidates(table, "mark")[0], days)
    rows = {"date": days.astype("datetime64[s]"), "grid": _grids(table), "mark": marks}
    return table, pd.DataFrame(rows)


def _grids(table: Table) -> "pd.Series[str]":
    """Each row's grid, in the file's first spelling of it."""
    varying = [
        column
        for column in columns.candidates(table, "grid")
        if len(set(codes.labels(table, table.cells(column))) - {""}) > 1
    ]
    if not varying:
        return pd.Series("", index=range(len(table.rows)), dtype=object)
    names = pd.Series(columns.joined(table, varying), dtype=object)
    found = codes.labels(table, names.tolist())
    return names.groupby(found).transform("first").mask(found == "")


def _species(
    table: Table, marks: codes.Labels, rules: CaptureRules, warnings: list[str]
) -> tuple[codes.Labels, list[str], str]:
    """Each row's species, those to take, and their name."""
    found = columns.candidates(table, "species")
    if not found:
        if rules.species:
            raise table.error(
                "--species needs a column of species. Give --trapping-column species=NAME."
            )
        return pd.Series("", index=marks.index, dtype=object), [""], ""
    species = codes.labels(table, table.cells(found[0]), set(map(codes.tidy, rules.species)))
    taken, name = codes.chosen_species(table, found[0], species, rules.species, warnings)
    is_marked = marks != ""
    if set(species[is_marked]) <= {*taken, ""}:
        taken.append("")
    elif (species[is_marked] == "").mean() > _MOST_UNNAMED:
        by_mark = species.mask(species == "").groupby(marks).transform("first")
        species = species.mask(is_marked & (species == "") & by_mark.notna(), by_mark)
    return species, taken, name


def _add_sex_and_condition(
    table: Table,
    rows: pd.DataFrame,
    judged: "pd.Series[bool]",
    rules: CaptureRules,
    warnings: list[str],
) -> None:
    """Males have codes of condition of their own, which are not judged."""
    if (female := codes.females(table, judged, rules.female, warnings)) is not None:
        # Sex may be written only at an animal's first capture.
        of_mark = female.where(judged).groupby([rows["grid"], rows["mark"]]).ffill()
        is_mostly_told = female[judged].isna().mean() <= _MOST_UNNAMED
        rows["female"] = female if is_mostly_told else female.fillna(of_mark)
        judged = judged & (rows["female"] == 1)
    if (breeding := codes.breeding(table, judged, rules.breeding, warnings)) is not None:
        rows["breeding"] = breeding.where(judged)


def _as_animals(
    records: pd.DataFrame, other_species: pd.DataFrame, rules: CaptureRules
) -> tuple[pd.DataFrame, list[pd.DataFrame]]:
    """The records with their `animal`, and those of them that are doubtful."""
    reused = doubts.is_reused(records, rules.reuse_days)
    records = records.assign(animal=doubts.animal_numbers(records, reused))
    conflicts = doubts.conflicts(records, other_species)
    actions = dict.fromkeys(conflicts, doubts.KEPT)
    if not rules.reuse_days:  # else the user has said that marks are used again
        doubt = "the mark returns after a long absence"
        conflicts[doubt] = records["animal"].isin(records["animal"][reused])
        actions[doubt] = doubts.SPLIT
    found = [
        records[which].assign(
            doubt=doubt, action=doubts.LEFT_OUT if rules.drop_doubtful else actions[doubt]
        )
        for doubt, which in conflicts.items()
    ]
    if rules.drop_doubtful:
        records = records[~pd.DataFrame(conflicts).any(axis=1)]
    return records, found


def _doubtful_table(table: Table, found: list[pd.DataFrame]) -> pd.DataFrame:
    names = ["date", "grid", "doubt", "action"]
    rows = pd.concat([each[names] for each in found]).sort_index(kind="stable")
    marks = np.array(table.cells(columns.candidates(table, "mark")[0]), dtype=object)
    rows = rows.assign(line=np.array(table.lines)[rows.index], mark=marks[rows.index])
    rows = rows.assign(grid=rows["grid"].where(rows["grid"].notna(), ""))
    texts = dict.fromkeys(["grid", "mark", "doubt", "action"], str)
    return rows[["line", "date", *texts]].astype(texts).reset_index(drop=True)


def _checked_sessions(table: Table, sessions: pd.DataFrame, warnings: list[str]) -> pd.DataFrame:
    if (blank := unlikely_blanks(sessions)).any():
        sessions.loc[blank, "individuals":] = np.nan
        days = quoted(sessions["date"][blank].dt.strftime("%Y-%m-%d"), 4)
        warnings.append(
            f"{table.source}: nothing was caught in the session of {days}, between two large "
            "catches, so its counts are taken as missing."
        )
    longest = sessions.loc[[sessions["nights"].idxmax()]].iloc[0]
    if longest["nights"] > _LONG_SESSION:
        warnings.append(
            f"{table.source}: the session of {longest['date']:%Y-%m-%d} lasts {longest['nights']} "
            "nights, and its estimate assumes that no animal came or went. Shorten sessions with "
            "--empty-nights or --nights."
        )
    return sessions


def _doubts_warning(table: Table, doubtful: pd.DataFrame) -> list[str]:
    kinds = [
        f"{doubt}, {len(rows):,} ({rows['action'].iloc[0]})"
        for doubt, rows in doubtful.groupby("doubt")
    ]
    if not kinds:
        return []
    advice = " --drop-doubtful leaves them all out."
    if (doubtful["action"] == doubts.LEFT_OUT).all():
        advice = ""
    return [
        f"{table.source} has doubtful records: {'; '.join(kinds)}. The table 'doubtful' of "
        f"`mastomys captures` lists them.{advice}"
    ]


def _why_nothing_is_left(had_records: bool, rules: CaptureRules) -> str:
    if had_records:
        return f"no session of {rules.nights} nights or more has a capture. Lower --nights."
    return (
        "no record has a mark. Numbers that a spreadsheet has rounded, as in 9.85E+14, are none. "
        "If another column holds the marks, give --trapping-column mark=NAME."
    )


def _columns_note(table: Table, species: str) -> str:
    note = f"Marks are read from the column {table.named(columns.candidates(table, 'mark'))}."
    return f"{note} The species is {quoted([species])}." if species else note


def _sessions_note(empty_nights: int) -> str:
    if not empty_nights:
        return "A session is a run of consecutive nights with a record."
    return (
        f"A session is a run of nights, in which up to {empty_nights} in a row may lack a record "
        "and count as trapped [assumed]."
    )
