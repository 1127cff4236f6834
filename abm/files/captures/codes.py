"""What the codes in a capture file mean."""

import re
from collections.abc import Callable, Collection, Sequence
from typing import TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from abm.files.captures.columns import candidates
from abm.files.table.table import Table, quoted
from abm.files.table.words import plain

Labels: TypeAlias = "pd.Series[str]"
Answers: TypeAlias = "pd.Series[float]"  # 1 for yes, 0 for no, NaN for unknown
EMPTY_NIGHT = re.compile(r"no[_-]?(captures?|catch)|empty([_-]?(night|traps?))?")
_UNKNOWN = re.compile(r"#?n[/.]?a\.?|<na>|nan|null|none|missing|unk(nown)?|[-.?*_]*|-9+")
_NO_MARK = re.compile(r"un(mark|tagg)ed|no[_-]?(mark|tag)|escaped?|\d[.,]\d{1,5}e\+[1-9]\d")
_OUR_RAT = re.compile(r"mn|m\.?_?nat(alensis)?\.?|mastomys(_?natalensis.*)?|(natal)?multimammate.*")
_FEMALE = "f female females fem femelle femea hembra h w weiblich jike \u2640"
_MALE = "m male males macho mannlich dume \u2642"
# The first four, and csn, are Morogoro's: vagina, nipples, and whether she is visibly pregnant.
_BREEDING = (
    "psn psy pln ply a ad adult adults adulte adulto mature breeding breeder b reproductive active "
    "pregnant preg lactating lact l perforate perforated perf p open oestrus estrus postlactating "
    "y yes true"
)
_NOT_BREEDING = (
    "csn sa sub subad subadult subadults j juv juvenile juveniles young immature nonbreeding "
    "notbreeding nonbreeder nb nonreproductive nr inactive imperforate imperf nonperforate np "
    "closed n no false"
)
_MOST_UNKNOWN = 0.1  # the share of a column's codes that may be strange, if it is to be used


def tidy(cell: str) -> str:
    """A code, whatever its spaces and letter case. 12.0 is 12."""
    return re.sub(r"^(\d+)[.,]0+$", r"\1", "".join(plain(cell).split()).rstrip("."))


def labels(table: Table, cells: Sequence[str], kept: Collection[str] = ()) -> Labels:
    """Tidy codes. One that means 'unknown' is empty, unless it is to be `kept`."""
    missing = set(map(tidy, table.reading.missing))
    codes = {cell: tidy(cell) for cell in set(cells)}
    for cell, code in codes.items():
        if code not in kept and (code in missing or _UNKNOWN.fullmatch(code)):
            codes[cell] = ""
    return pd.Series([codes[cell] for cell in cells], dtype=object)


def marks(table: Table, column: int, days: ArrayLike) -> Labels:
    """A long number that a spreadsheet has rounded, as in 9.85E+14, is no mark. Nor is 0, if it
    is caught twice in one night."""
    found = labels(table, table.cells(column))
    is_zero = matching(found, re.compile("0+").fullmatch)
    if pd.Index(np.asarray(days)[is_zero]).has_duplicates:
        found = found.mask(is_zero, "")
    return found.mask(matching(found, _NO_MARK.fullmatch), "")


def matching(codes: Labels, test: Callable[[str], object]) -> "pd.Series[bool]":
    return codes.isin([code for code in codes.unique() if test(code)])


def chosen_species(
    table: Table, column: int, found: Labels, wanted: Sequence[str], warnings: list[str]
) -> tuple[list[str], str]:
    """The codes to take, and a name for them. By default our rat, or else the commonest."""
    spelt = dict(zip(found, table.cells(column), strict=True))
    known = [
        code
        for code in map(str, found.value_counts().index)
        if code and not EMPTY_NIGHT.fullmatch(code)
    ]
    offer = quoted(spelt[code] for code in known)
    for name in wanted:
        if tidy(name) not in known:
            raise table.error(f"no species is named {quoted([name])}. There are: {offer}.")
    codes = list(map(tidy, wanted)) or list(filter(_OUR_RAT.fullmatch, known))
    if not codes and len(known) > 1:
        warnings.append(
            f"{table.source}: of the species {offer}, only the commonest, the first, is used. "
            "Choose with --species."
        )
    codes = codes or known[:1]
    return codes, ", ".join(spelt[code] for code in codes)


def females(
    table: Table, rows: "pd.Series[bool]", given: Sequence[str], warnings: list[str]
) -> "Answers | None":
    """Whether each record is of a female, if the file tells. Only `rows` are judged."""
    return _answers(table, "sex", rows, given, (_FEMALE, _MALE), "--female", warnings)


def breeding(
    table: Table, rows: "pd.Series[bool]", given: Sequence[str], warnings: list[str]
) -> "Answers | None":
    """Whether each record shows breeding condition, if the file tells."""
    known = (_BREEDING, _NOT_BREEDING)
    return _answers(table, "condition", rows, given, known, "--breeding", warnings)


def _answers(
    table: Table,
    role: str,
    rows: "pd.Series[bool]",
    given: Sequence[str],
    known: tuple[str, str],
    option: str,
    warnings: list[str],
) -> "Answers | None":
    """From the first column whose codes are understood. With `given`, all others mean no."""
    columns = candidates(table, role)
    wanted = {tidy(code) for text in given for code in (text, *text.split(","))}
    if given and not columns:
        raise table.error(f"{option} needs a column of {role}. Give --trapping-column {role}=NAME.")
    complaints = []
    for column in columns:
        codes = labels(table, table.cells(column), wanted)
        seen = codes[rows & (codes != "")]
        if given and seen.isin(wanted).any():
            return codes.isin(wanted).astype(np.float64).mask(codes == "")
        meanings = dict.fromkeys(known[0].split(), 1.0) | dict.fromkeys(known[1].split(), 0.0)
        if role == "condition" and set(seen) <= {"0", "1"}:
            meanings = {"0": 0.0, "1": 1.0}
        answers = codes.map(
            {code: meanings.get(re.sub("[-_.]", "", code), np.nan) for code in codes.unique()}
        ).astype(np.float64)
        strange = seen[answers[seen.index].isna()]
        place = table.place(column=column)
        listed = quoted(pd.Series(table.cells(column))[strange.index].unique(), 8)
        if given:
            complaints.append(quoted(pd.Series(table.cells(column))[seen.index].unique()))
        elif len(strange) > _MOST_UNKNOWN * len(seen):
            complaints.append(f"{place} is not used, since {listed} may mean anything.")
        elif len(seen):
            if len(strange):
                warnings.append(f"{place}: {listed} taken as unknown. Give codes with {option}.")
            return answers
    if given:
        cause = f"{option} {quoted(given)}: no record has that code. There are: {complaints[0]}."
        raise table.error(cause, column=columns[0])
    if complaints:
        warnings.append(f"{complaints[0]} Give codes with {option}.")
    return None
