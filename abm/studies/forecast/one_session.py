"""A density and a date that the user typed, in place of a trapping file."""

from numbers import Real
from typing import Any

from abm.inference.sessions import MAX_AMOUNT, Sessions
from abm.model.dated import iso_month, parse_dated_month
from abm.model.errors import InputError


def one_session(density: Any, date: str | None, *, has_file: bool) -> Sessions | None:
    if density is None and date is None:
        return None
    if has_file:
        raise InputError("Give either --trapping, or --density and --date, not both.")
    if density is None or date is None:
        raise InputError("--density and --date go together, as in --density 80 --date 2014-12.")
    if isinstance(density, bool) or not isinstance(density, Real):
        raise InputError(f"density: should be a number, not {density!r}.")
    density = float(density)
    if not 0 <= density <= MAX_AMOUNT:
        raise InputError(f"density: should be from 0 to {MAX_AMOUNT:,.0f} per ha, not {density:g}.")
    try:
        day = f"{iso_month(parse_dated_month(date))}-01"
    except InputError as error:
        raise InputError(f"date: {error}") from None
    return Sessions.parse({"source": "the density given", "date": [day], "per_ha": [density]})
