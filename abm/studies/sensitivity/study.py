"""Which rates and which scenario keys matter most?"""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from abm.batch.runner import Batch
from abm.files.result import Result
from abm.model.scenario.root import Scenario
from abm.model.scenario.schema import Amount, AnyCase, Chance, Number, Section, Whole, setting
from abm.studies.common.few_replicates import FOR_GAPS, too_few
from abm.studies.common.growth import growth_omissions, growth_table, log_growth
from abm.studies.common.large_areas import (
    cohort_above_setting,
    cohort_sentence,
    with_cohorts_if_large,
)
from abm.studies.common.replicates import check_rows, replicate_count
from abm.studies.common.variants import dotted, further_assumptions
from abm.studies.sensitivity.elasticities import elasticity_table
from abm.studies.sensitivity.findings import findings
from abm.studies.sensitivity.global_indices import (
    DEFAULT_REACH,
    at_ends,
    default_ranges,
    design,
    indices_table,
    points_table,
    run_design,
)

STRATEGIES = ("none", "Feb,Nov")
REPLICATES = 2000
SAMPLES = {"morris": 32, "sobol": 256}
_MOST_KEYS = 100


def _in_order(vary: Any) -> Any:
    """Sorted, so that the order in which keys are given changes no number."""
    return dict(sorted(dotted(vary).items())) if isinstance(vary, Mapping) else vary


class Options(Section):
    vary: Annotated[dict[str, tuple[Number, Number]], BeforeValidator(_in_order)] = setting(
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
    cohort_above: Amount = cohort_above_setting()

    @model_validator(mode="after")
    def _usable(self) -> Self:
        if len(self.vary) > _MOST_KEYS:
            raise ValueError(f"vary: at most {_MOST_KEYS} keys are supported.")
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
    site = with_cohorts_if_large(scenario, options.cohort_above, ends)
    samples = options.samples or SAMPLES[options.method]
    plan = design(site, ranges, options.method, samples, min(options.point_replicates, count))
    growth = log_growth(scenario, batch)
    tables = {
        "elasticities": elasticity_table(site, options.step, growth, batch),
        "growth": growth_table(scenario, growth),
    }
    at_points = run_design(plan, batch)
    tables[options.method] = indices_table(plan, at_points)
    tables["design"] = points_table(plan, at_points)
    sentences = findings(tables, options.method, count)
    reach = "over their ranges" if options.vary else f"by up to {DEFAULT_REACH:.0%} either way"
    assumptions = [f"The keys vary independently and uniformly {reach} [assumed]."]
    assumptions += further_assumptions(ends, scenario)
    sentences += too_few(count, FOR_GAPS)
    sentences += growth_omissions(scenario) + cohort_sentence(scenario, [site], "sensitivity")
    if scenario.behaviours:
        sentences.append(
            "Present value, its elasticities and the indices of the keys include the behaviours "
            f"({', '.join(scenario.behaviours)}). Growth when rare and its elasticities do not."
        )
    return Result("sensitivity", scenario, tables, sentences, assumptions)
