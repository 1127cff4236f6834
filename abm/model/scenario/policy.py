"""Policies: calendars of months, each month with optional conditions."""

import math
import re
from collections.abc import Iterable
from functools import lru_cache
from typing import Annotated, Any, NamedTuple

from pydantic import BeforeValidator, model_validator

from abm.model.errors import InputError
from abm.model.months import MONTHS, parse_month
from abm.model.scenario.schema import Name, Section, setting

SYMPTOMATIC = "Mar,Jul if density > 150"  # today's practice


class Conditions(NamedTuple):
    """Strict bounds on density (D) and recent rain (V) within which a month is poisoned."""

    density_above: float = -math.inf
    density_below: float = math.inf
    rain_above: float = -math.inf
    rain_below: float = math.inf

    def clause(self, months: str) -> str:
        """As in `Mar,Jul if density > 150`."""
        signs = ("density >", "density <", "rain >", "rain <")
        bounds = [
            f"{sign} {bound:.15g}"
            for sign, bound in zip(signs, self, strict=True)
            if math.isfinite(bound)
        ]
        return f"{months} if {' and '.join(bounds)}" if bounds else months


Schedule = tuple[Conditions | None, ...]  # January first; None is never
_NEVER: Schedule = (None,) * 12


class Policy(NamedTuple):
    text: str  # tidy spelling
    months: Schedule  # of poison
    controls: tuple[tuple[str, Schedule], ...] = ()  # the others, by name in lower case

    @property
    def actions(self) -> tuple[object, ...]:
        """Equal for policies that do the same, however they are spelt."""
        return self.months, self.controls


def calendar_name(months: Iterable[int]) -> str:
    """A calendar's name, January first, such as `Feb,Aug,Nov`."""
    return ",".join(MONTHS[month] for month in sorted(months)) or "none"


@lru_cache(maxsize=65536)
def parse_policy(text: str) -> Policy:
    """Read `none`, `Feb,Nov`, `Nov-Feb`, `symptomatic` or `Feb; Mar,Jul if density > 150`.

    A clause that names a control, as in `Feb; fertility: Mar,May`, applies that and not poison.
    """
    if text.strip().lower() == "symptomatic":
        return Policy("symptomatic", parse_policy(SYMPTOMATIC).months)
    schedules: dict[str, list[Conditions | None]] = {}
    spellings: dict[str, str] = {}
    clauses: dict[tuple[str, Conditions], list[str]] = {}
    for clause in text.split(";"):
        spelt, rest = _split_name(clause)
        if rest.strip() == "none":
            continue
        name = spelt.lower()
        spellings.setdefault(name, f"{spelt}: " if spelt else "")
        rest = SYMPTOMATIC.lower() if rest.strip() == "symptomatic" else rest
        calendar, *condition = re.split(r"\bif\b", rest, maxsplit=1)
        conditions = _parse_conditions(condition[0]) if condition else Conditions()
        clauses.setdefault((name, conditions), []).append(calendar)
        months = schedules.setdefault(name, list(_NEVER))
        for month in _parse_calendar(calendar):
            if months[month] not in (None, conditions):
                raise InputError(f"'{text}' lists {MONTHS[month]} twice, with other conditions.")
            months[month] = conditions
    tidy = (
        spellings[name] + conditions.clause(_spell(",".join(calendars)))
        for (name, conditions), calendars in clauses.items()
    )
    poison = tuple(schedules.pop("", _NEVER))
    others = tuple((name, tuple(schedules[name])) for name in sorted(schedules))
    return Policy("; ".join(tidy) or "none", poison, others)


def _split_name(clause: str) -> tuple[str, str]:
    """The control's name, which is empty for poison, and the rest in lower case."""
    name, colon, rest = clause.rpartition(":")
    if colon and (not name.strip() or ":" in name):
        raise InputError(
            f"'{clause.strip()}' is not a clause such as 'fertility: Mar,May'. Put ';' between two."
        )
    return "" if name.strip().lower() == "poison" else name.strip(), rest.lower()


def _items(calendar: str) -> list[list[str]]:
    joined = re.sub(r"\s*[-\u2013]\s*", "-", calendar)
    return [item.split("-") for item in re.split(r"[,+\s]+", joined) if item]


def _parse_calendar(calendar: str) -> set[int]:
    items = _items(calendar)
    if not items:
        raise InputError("a calendar is empty. Give months, such as Feb,Nov, or 'none'.")
    months: set[int] = set()
    for ends in items:
        if len(ends) > 2 or not all(ends):
            raise InputError(f"'{'-'.join(ends)}' is not a range of months such as Nov-Feb.")
        first, last = parse_month(ends[0]), parse_month(ends[-1])
        months.update((first + step) % 12 for step in range((last - first) % 12 + 1))
    return months


def _parse_conditions(text: str) -> Conditions:
    bounds: dict[str, float] = {}
    for part in re.split(r"\band\b", text):
        match = re.fullmatch(r"\s*(density|rain)\s*([<>])\s*(\d+\.?\d*(?:e[+-]?\d+)?)\s*", part)
        if not match:
            raise InputError(
                f"'{part.strip()}' is not a condition such as 'density > 150' or 'rain < 200'."
            )
        bound = f"{match[1]}_{'above' if match[2] == '>' else 'below'}"
        if bound in bounds:
            raise InputError(f"'{text.strip()}' gives '{match[1]} {match[2]}' twice.")
        bounds[bound] = float(match[3])
    for name in ("density", "rain"):
        if bounds.get(f"{name}_above", -math.inf) >= bounds.get(f"{name}_below", math.inf):
            raise InputError(f"'{text.strip()}' can never hold.")
    return Conditions(**bounds)


def _spell(calendar: str) -> str:
    items = _items(calendar)
    if len(items) == 1:
        return "-".join(MONTHS[parse_month(end)] for end in items[0])
    return calendar_name(_parse_calendar(calendar))


def _tidy(value: Any) -> str:
    if isinstance(value, list | tuple):
        value = ",".join(map(str, value)) or "none"
    return parse_policy(str(value)).text


PolicyText = Annotated[str, BeforeValidator(_tidy)]


class Strategy(Section):
    """A named way to control the rats. A bare policy, such as "Feb,Nov", names itself."""

    poison: PolicyText = setting(
        ..., "Months to poison, with any conditions. A clause may name another control."
    )
    name: Name = setting("", "Label in tables and figures. By default, the policy.")
    fields: dict[str, PolicyText] | None = setting(
        None, "Policies of single fields under this strategy, by field name."
    )

    @model_validator(mode="before")
    @classmethod
    def _named(cls, given: Any) -> Any:
        if isinstance(given, str | int | list | tuple):
            given = {"poison": given}
        if isinstance(given, dict):
            lower = {str(name).lower(): value for name, value in given.items()}
            if "poison" in lower and "name" not in lower:
                return {**given, "name": _tidy(lower["poison"])}
        return given


def has_other_controls(strategy: Strategy) -> bool:
    """Whether it applies a control other than poison, on any field."""
    policies = [strategy.poison, *(strategy.fields or {}).values()]
    return any(parse_policy(policy).controls for policy in policies)
