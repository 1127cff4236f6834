"""Which rates and which scenario keys matter most?"""

import math
from collections.abc import Iterator, Mapping
from typing import Annotated, Any, Literal, Self

import numpy as np
import pandas as pd
from pydantic import BeforeValidator, Field, model_validator
from scipy import special

from abm.batch.runner import Batch
from abm.files.result import Result
from abm.model.scenario.root import Scenario
from abm.model.scenario.schema import Amount, AnyCase, Chance, Number, Section, Whole, setting
from abm.stats.intervals import Estimate
from abm.studies.common.few_replicates import FOR_GAPS, too_few
from abm.studies.common.growth import growth_omissions, growth_table, log_growth
from abm.studies.common.large_areas import affordable, cohort_above_key, stand_ins
from abm.studies.common.replicates import check_rows, replicate_count
from abm.studies.common.variants import assumed_in
from abm.studies.sensitivity.elasticities import elasticity_table
from abm.studies.sensitivity.global_indices import (
    DEFAULT_REACH,
    at_ends,
    default_ranges,
    design,
    indices_table,
)
from abm.views.phrases import estimate, money, percent
from abm.views.small_numbers import decimals

STRATEGIES = ("none", "Feb,Nov")
REPLICATES = 2000
SAMPLES = {"morris": 32, "sobol": 256}
_MOST_KEYS, _MOST_DESCRIBED = 100, 4


def _dotted(given: Any, prefix: str = "") -> Any:
    """TOML nests a dotted key unless it is quoted. Sorted, so that order changes no number."""
    if not isinstance(given, Mapping):
        return given
    flat: dict[str, Any] = {}
    for name, value in given.items():
        place = f"{prefix}{str(name).strip()}"
        flat |= _dotted(value, f"{place}.") if isinstance(value, Mapping) else {place: value}
    return dict(sorted(flat.items()))


class Options(Section):
    vary: Annotated[dict[str, tuple[Number, Number]], BeforeValidator(_dotted)] = setting(
        {}, "Scenario keys, each with its lowest and highest value. By default, eight keys."
    )
    method: Annotated[Literal["morris", "sobol"], AnyCase] = setting(
        "morris", "`morris` or `sobol`."
    )
    samples: Annotated[Whole, Field(ge=4, le=65_536)] | None = setting(
        None, "Morris trajectories (32), or Sobol base samples (256; a power of 2)."
    )
    point_replicates: Annotated[Whole, Field(ge=1, le=10**6)] = setting(
        100, "Replicates at each point of the design; at most `run.replicates`."
    )
    step: Annotated[Chance, Field(ge=0.0001, le=0.5)] = setting(
        0.05, "Relative change of a rate, each way, for the elasticity of present value."
    )
    cohort_above: Amount = cohort_above_key()

    @model_validator(mode="after")
    def _usable(self) -> Self:
        if len(self.vary) > _MOST_KEYS:
            raise ValueError(f"vary: at most {_MOST_KEYS} keys are supported.")
        if len({name.lower() for name in self.vary}) < len(self.vary):
            raise ValueError("vary: a key is given twice.")
        for name, (low, high) in self.vary.items():
            if low >= high:
                raise ValueError(f"vary: {name} needs a low end, and then a higher one.")
        if self.method == "sobol" and self.samples and self.samples.bit_count() > 1:
            raise ValueError(f"samples: sobol needs a power of 2, as 256 is, not {self.samples}.")
        return self


def sensitivity_study(scenario: Scenario, options: Options, batch: Batch) -> Result:
    count = replicate_count(scenario)
    check_rows(count * len(scenario.strategies))
    ranges = options.vary or default_ranges(scenario)
    ends = at_ends(scenario, ranges)
    site = affordable(scenario, options.cohort_above, ends)
    samples = options.samples or SAMPLES[options.method]
    plan = design(site, ranges, options.method, samples, min(options.point_replicates, count))
    growth = log_growth(scenario, batch)
    tables = {
        "elasticities": elasticity_table(site, options.step, growth, batch),
        "growth": growth_table(scenario, growth),
        options.method: indices_table(plan, batch),
    }
    sentences = []
    for name in tables["growth"]["strategy"][:_MOST_DESCRIBED]:
        rates, keys = (
            table[table["strategy"] == name]
            for table in (tables["elasticities"], tables[options.method])
        )
        sentences += [f"Under '{name}', {each}" for each in (*_rates(rates, count), _keys(keys))]
    reach = "over their ranges" if options.vary else f"by up to {DEFAULT_REACH:.0%} either way"
    assumptions = [f"The keys vary independently and uniformly {reach} [assumed]."]
    assumptions += assumed_in(ends, scenario)
    sentences += too_few(count, FOR_GAPS)
    sentences += growth_omissions(scenario) + stand_ins(scenario, [site], "sensitivity")
    return Result("sensitivity", scenario, tables, sentences, assumptions)


def rate_label(row: Any) -> str:
    name = row.rate.replace("_", " ")
    return name if row.regime == "all" else f"{name} ({row.regime})"


def _largest(rows: pd.DataFrame, column: str) -> tuple[Any, Estimate, str]:
    """The row of greatest size, its estimate, and a remark if the next is about as great."""
    ranked = rows.iloc[np.argsort(-rows[column].abs().to_numpy(), kind="stable")[:2]]
    first, *others = (
        Estimate(*each) for each in ranked[[column, f"{column}_low", f"{column}_high"]].to_numpy()
    )
    remark = ""
    if others and abs(first.value) - abs(others[0].value) < math.hypot(
        first.half_width, others[0].half_width
    ):
        rival = ranked.iloc[1]
        remark = (
            f" Within sampling error, {rival.get('key') or rate_label(rival)} is level with it."
        )
    return ranked.iloc[0], first, remark


def _rates(rows: pd.DataFrame, replicates: int) -> Iterator[str]:
    row, size, remark = _largest(rows, "growth_elasticity")
    if size.value:
        yield (
            f"growth when rare depends most on {rate_label(row)}, with an elasticity of "
            f"{estimate(*size, decimals)}.{remark}"
        )
    else:
        yield "no rare rat is left, so the growth rate has no elasticities."
    row, size, remark = _largest(rows, "shillings_per_percent")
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


def _keys(rows: pd.DataFrame) -> str:
    row, size, remark = _largest(rows, "mu_star" if "mu_star" in rows else "total_order")
    if not size.value:
        return "none of the varied keys changes present value."
    effect = (
        f"its range moves mean present value by {estimate(*size)} shillings per ha"
        if "mu_star" in rows
        else f"it has a hand in {estimate(*size, percent)} of the variance"
    )
    if row.mu_low <= 0 <= row.mu_high if "mu" in rows else row.first_order_low <= 0:
        remark += " It has no clear effect on its own, so this may be the noise of sampling."
    if 0 < row.point_se < math.inf:
        remark += f" Each point of the design has a standard error of about {money(row.point_se)}."
    return f"the key that matters most is {row.key}: {effect}.{remark}"
