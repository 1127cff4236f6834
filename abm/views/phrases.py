"""Numbers as words and table cells."""

import math
from collections.abc import Callable, Iterable
from typing import Any


def money(shillings: float) -> str:
    return f"{shillings:z,.0f}" if math.isfinite(shillings) else "unknown"


def percent(share: float) -> str:
    if not math.isfinite(share):
        return "unknown"
    if 0 < share < 0.0005:
        return "<0.1%"
    return ">99.9%" if 0.9995 <= share < 1 else f"{share:z.1%}"


def signed_percent(share: float) -> str:
    digits = 2 if abs(share) < 0.001 else 1
    return f"{share:+z.{digits}%}" if math.isfinite(share) else "unknown"


def span(low: float, high: float, spell: Callable[[float], str] = money) -> str:
    return f"{spell(low)} to {spell(high)}" if math.isfinite(high - low) else "unknown"


def estimate(value: float, low: float, high: float, spell: Callable[[float], str] = money) -> str:
    """A value with its interval in brackets."""
    if math.isnan(value):
        return "unknown"
    interval = span(low, high, spell) if math.isfinite(high - low) else "too few runs to bound"
    return f"{spell(value)} ({interval})"


def bounds(row: Any, name: str) -> tuple[float, float, float]:
    """An estimate and the ends of its interval: the columns NAME, NAME_low and NAME_high."""
    return getattr(row, name), getattr(row, f"{name}_low"), getattr(row, f"{name}_high")


def estimate_in(row: Any, name: str, spell: Callable[[float], str] = money) -> str:
    return estimate(*bounds(row, name), spell)


def share_in(row: Any, name: str) -> str:
    """A percentage with its interval, from the columns NAME_share, NAME_low and NAME_high."""
    share, low, high = (getattr(row, f"{name}_{part}") for part in ("share", "low", "high"))
    return estimate(share, low, high, percent)


def behind_best(row: Any) -> str:
    """A distance behind the best, which is exactly zero for the best itself."""
    return estimate_in(row, "behind_best") if any(bounds(row, "behind_best")) else "best"


def plus_minus(value: float, error: float) -> str:
    return f"{money(value)} ± {money(error)}"


def hectares(area_ha: float) -> str:
    return f"{area_ha:,.10g} ha"


def case(row: Any) -> str:
    """A row's strategy and area, as in "'Feb' on 10 ha"."""
    return f"'{row.strategy}' on {hectares(row.area_ha)}"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def listing(names: Iterable[str], most: int = 8) -> str:
    """Semicolons part the names, since calendars hold commas."""
    items = list(names)
    more = f"; and {len(items) - most:,} more" if len(items) > most else ""
    return "; ".join(items[:most]) + more
