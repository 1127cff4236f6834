"""What users say of a file, where it leaves something open."""

import re
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass

from abm.model.errors import InputError, suggestion

TIME_ROLES = ("date", "year", "month", "day", "day_of_year", "dekad", "pentad", "hour")
UNUSED = "unused"  # the role of a column to pass over


@dataclass(frozen=True)
class Reading:
    columns: tuple[tuple[str, str], ...] = ()  # a role, and a column's name or position from 1
    date_order: str | None = None
    date_format: str | None = None
    missing: tuple[str, ...] = ()
    trace: tuple[str, ...] = ()
    sheet: str | None = None
    # From one of the names above to the option that gives it. None if the file has no options.
    option: Callable[[str], str] | None = None

    def advice(self, name: str, sentence: str) -> str:
        """The sentence, with the option in place of its {}, to go after a refusal."""
        return " " + sentence.replace("{}", self.option(name)) if self.option else ""


def column_roles(
    entries: Iterable[str], roles: Collection[str], option: str, default: str | None = None
) -> tuple[tuple[str, str], ...]:
    """From entries such as `date=When`, or `date=When, rain=RD`. A name alone has the `default`."""
    known = [*roles, *TIME_ROLES, UNUSED]
    next_role = re.compile(rf"[,;]\s*(?=(?:{'|'.join(known)})\s*=)", re.IGNORECASE)
    pairs = []
    for entry in (part for text in entries for part in next_role.split(text)):
        role, _, name = (part.strip() for part in entry.partition("="))
        if name and role.lower() in known:
            pairs.append((role.lower(), name))
        elif default:
            pairs.append((default, entry))
        else:
            raise InputError(
                f"{option} {entry}: expected what the column holds and its name, as in "
                f"estimate=rodents. {suggestion(role, known)}"
            )
    last = dict(pairs)
    return tuple((role, name) for role, name in pairs if role == UNUSED or last[role] == name)
