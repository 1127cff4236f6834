"""Which columns of a capture file hold the mark, species, grid, sex and breeding condition."""

import re
from collections.abc import Collection, Iterable
from dataclasses import replace

from abm.files.table.table import Table
from abm.files.table.times import are_enough, part_of

ROLES = ("mark", "species", "grid", "sex", "condition")
_NUMBERED = r"(_?(id|no|nr|num|number|code|name))?"
# Of each role, the surest first: `id` may only count the rows, and `status` may be anything.
_HEADERS = {
    "mark": (
        rf"(animal|individual|indiv|ind|rat|rodent|mouse){_NUMBERED}",
        rf"((ear|pit|animal)_?)?(mark|tag|toe|toe_?clip|pit|rfid|transponder|ring){_NUMBERED}",
        r"(\w+_)?(mark|tag|toe)(_\w+)?|marque|marca|marke|markierung|alama|individuo?|bague",
        r"id|identity|identifier|unique_id|code",
    ),
    "species": (
        rf"(species|spp?|spec|espece|especie|spishi){_NUMBERED}",
        r"scientific_name|taxon(_?id)?|art|soort",
    ),
    "grid": (rf"((study|trapping)_)?(grid|plot|site|web|locality|village|grille){_NUMBERED}",),
    "sex": (r"sex|sx|gender|sexe|sexo|geschlecht|jinsia|sex_code",),
    "condition": (
        r"sex_?con(d|dition)?|(sexual|breeding|reproductive|reprod?|rep)"
        r"(_?(condition|cond|status|state|stage))?",
        r"condition|cond|maturity|mature|adult|(life_?)?stage|age(_?(class|group))?",
        r"status|state",
    ),
}


def is_mark(key: str) -> bool:
    return any(re.fullmatch(pattern, key) for pattern in _HEADERS["mark"])


def is_header(keys: list[str]) -> bool:
    return are_enough(set(map(part_of, keys))) and any(map(is_mark, keys))


def candidates(table: Table, role: str) -> list[int]:
    """The column that the user named, or else those whose header fits, the surest first."""
    roles = ("grid", "site") if role == "grid" else (role,)
    named = [column for column, each in table.roles.items() if each in roles]
    found = (
        column
        for pattern in _HEADERS[role]
        for column, key in enumerate(table.keys)
        if re.fullmatch(pattern, key) and not table.has_role(column) and any(table.cells(column))
    )
    return named or list(dict.fromkeys(found))


def with_mark(table: Table) -> Table:
    """The table with its column of marks named, so that a tag is never taken for a day."""
    found = [column for column in candidates(table, "mark") if not _is_german_day(table, column)]
    if not found:
        raise table.error(
            "no column is known to hold the animals' marks. A capture file has a row for each "
            "capture. Give --trapping-column mark=NAME."
        )
    column = next((each for each in found if _could_be_marks(table.cells(each))), found[0])
    passed_over = {each: "unused" for each in found if table.keys[each] == "tag"}
    return replace(table, roles={**table.roles, **passed_over, column: "mark"})


def _is_german_day(table: Table, column: int) -> bool:
    return table.keys[column] == "tag" and "monat" in table.keys


def _could_be_marks(cells: Collection[str]) -> bool:
    """Row numbers never repeat, and a column such as `new tag` has a few values only."""
    filled = [cell for cell in cells if cell]
    return min(4, len(filled) // 3) < len(set(filled)) < len(filled) > len(cells) / 2


def joined(table: Table, columns: Iterable[int]) -> list[str]:
    """One label a row, from several columns such as a site and a grid."""
    return [" ".join(cells).strip() for cells in zip(*map(table.cells, columns), strict=True)]
