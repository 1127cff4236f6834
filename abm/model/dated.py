"""Months with a year, numbered as 12 x year + calendar month."""

import re
from collections.abc import Iterable
from typing import Annotated

from pydantic import BeforeValidator

from abm.model.errors import InputError
from abm.model.months import MONTHS, parse_month


def parse_dated_month(text: object) -> int:
    """From YYYY-MM. A day after it is passed over."""
    found = re.fullmatch(r"(\d{4})[-/](\d{1,2})([-/]\d{1,2}([ T].*)?)?", str(text).strip())
    if not found or int(found[1]) == 0:
        raise InputError(f"'{text}' is not a year and a month, such as 2014-12.")
    return 12 * int(found[1]) + parse_month(found[2])


def iso_month(month: int) -> str:
    return f"{month // 12:04}-{month % 12 + 1:02}"


def spell_dated_month(month: int) -> str:
    return f"{MONTHS[month % 12]} {month // 12}"


def spell_dated_months(months: Iterable[int], most: int = 6) -> str:
    names = [spell_dated_month(month) for month in months]
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more


DatedMonth = Annotated[str, BeforeValidator(lambda text: iso_month(parse_dated_month(text)))]
