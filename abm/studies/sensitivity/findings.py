"""What `sensitivity` found, in sentences."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from abm.stats.intervals import Estimate
from abm.views.phrases import bounds, estimate, estimate_in, money, percent
from abm.views.small_numbers import decimals

_MOST_DESCRIBED = 4


def findings(tables: Mapping[str, pd.DataFrame], method: str, count: int) -> list[str]:
    sentences = []
    for name in tables["growth"]["strategy"][:_MOST_DESCRIBED]:
        rates, keys = (
            table[table["strategy"] == name] for table in (tables["elasticities"], tables[method])
        )
        sentences += [f"Under '{name}', {each}" for each in (*_rates(rates, count), _keys(keys))]
    return sentences


def rate_label(row: Any) -> str:
    name = row.rate.replace("_", " ")
    return name if row.regime == "all" else f"{name} ({row.regime})"


def largest(rows: pd.DataFrame, column: str) -> tuple[Any, Estimate, str]:
    """The row of greatest size, its estimate, and a remark if the next is about as great."""
    ranked = rows.iloc[np.argsort(-rows[column].abs().to_numpy(), kind="stable")[:2]]
    first, rival = ranked.iloc[0], ranked.iloc[-1]
    size, next_size = Estimate(*bounds(first, column)), Estimate(*bounds(rival, column))
    lead, remark = abs(size.value) - abs(next_size.value), ""
    if len(ranked) > 1 and lead < math.hypot(size.half_width, next_size.half_width):
        name = rival.get("key") or rate_label(rival)
        remark = f" Within sampling error, {name} is level with it."
    return first, size, remark


def _rates(rows: pd.DataFrame, replicates: int) -> Iterator[str]:
    row, size, remark = largest(rows, "growth_elasticity")
    if size.value:
        yield (
            f"growth when rare depends most on {rate_label(row)}, with an elasticity of "
            f"{estimate(*size, decimals)}.{remark}"
        )
    else:
        yield "no rare rat is left, so the growth rate has no elasticities."
    row, size, remark = largest(rows, "shillings_per_percent")
    # The largest of many noisy effects must pass a bar that holds for all of them (Bonferroni).
    alone, together = special.stdtrit(max(replicates - 1, 1), [0.025, 0.025 / len(rows)])
    if abs(size.value) > size.half_width * together / alone:
        yield (
            f"present value depends most on {rate_label(row)}: 1% more of it changes present "
            f"value by {estimate(*size)} shillings per ha.{remark}"
        )
    elif size.value:
        yield "the largest effect of a rate on present value is within sampling error."
    else:
        yield "no rate changes present value."


def may_be_noise(row: Any) -> bool:
    """Whether a key has no clear effect on its own."""
    return bool(row.mu_low <= 0 <= row.mu_high if "mu" in row else row.first_order_low <= 0)


def key_effect(row: Any, moved: str) -> str:
    """A row of Morris's or Sobol's indices in words. `moved` names what the key's range moves."""
    if "mu_star" in row:
        return f"its range moves {moved} by {estimate_in(row, 'mu_star')} shillings per ha"
    return f"it has a hand in {estimate_in(row, 'total_order', percent)} of the variance"


def _keys(rows: pd.DataFrame) -> str:
    row, size, remark = largest(rows, "mu_star" if "mu_star" in rows else "total_order")
    if not size.value:
        return "none of the varied keys changes present value."
    effect = key_effect(row, "mean present value")
    if may_be_noise(row):
        remark += " It has no clear effect on its own, so this may be the noise of sampling."
    if 0 < row.point_se < math.inf:
        remark += f" Each point of the design has a standard error of about {money(row.point_se)}."
    return f"the key that matters most is {row.key}: {effect}.{remark}"
