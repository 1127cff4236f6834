"""Chances, growth factors and waits as words and table cells."""

import math
from typing import Any

from abm.views.phrases import estimate_in


def figures(value: float) -> str:
    """Three significant figures."""
    if math.isnan(value):
        return "unknown"
    return f"{value:,.0f}" if 1000 <= abs(value) < 1e9 else f"{value:z.3g}"


def branching_chance(row: Any) -> str:
    """A row of the branching table. A chance near 0 or 1 keeps its digits."""
    if row.survival < 0.001:
        if row.survival == 0:
            return "1"
        return f"1 - {estimate_in(row, 'survival', figures)}"
    if row.chance < 1e-300 and math.isfinite(row.log10_chance):
        return f"about 1e{row.log10_chance:.0f}"
    return estimate_in(row, "chance", figures)


def open_ended(value: float, low: float, high: float) -> str:
    """A value with its interval, of which only the lower end may be known."""
    if math.isnan(value):
        return "unknown"
    if math.isinf(value):
        return f"over {figures(low)}"
    upper = f"to {figures(high)}" if math.isfinite(high) else "or more"
    return f"{figures(value)} ({figures(low)} {upper})"


def decimals(value: float) -> str:
    return f"{value:z.3f}"
