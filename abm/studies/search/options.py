"""The keys of `[study.search]`."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from abm.model.scenario.policy import PolicyText
from abm.model.scenario.schema import Amount, Chance, Name, Section, Whole, setting
from abm.studies.common.objectives import ObjectiveText

_Densities = Annotated[tuple[Amount, ...], Field(min_length=1, max_length=20)]


class Options(Section):
    objective: ObjectiveText = setting("mean", "`mean`, `median`, or a quantile such as `10%`.")
    max_applications: Annotated[Whole, Field(ge=0, le=12)] = setting(12, "Most months a year.")
    thresholds: bool = setting(
        False, "Also try each calendar with each of `densities` as a condition."
    )
    densities: _Densities = setting(
        (5, 10, 25, 50, 100, 150), "Rats per ha above which to poison, for `thresholds`."
    )
    rules: bool = setting(False, "Also search for conditions on density and rain, month by month.")
    rule_densities: _Densities = setting(
        (0, 1, 2, 5, 10, 20, 35, 50, 75, 100, 150, 200),
        "Rats per ha above or below which a rule may poison.",
    )
    control: Name | None = setting(None, "Rank this control's calendars, in place of poison's.")
    on_top_of: PolicyText = setting("none", "The strategy to which `control` is added.")
    immigration: Amount = setting(
        2.0, "Females per ha and month for a second look at a closed field; 0 for none [assumed]."
    )
    margin: Chance = setting(0.02, "How much less than the best the advice may earn.")

    @property
    def has_conditions(self) -> bool:
        return self.thresholds or self.rules

    @model_validator(mode="after")
    def _one_kind_of_search(self) -> Self:
        if self.control and self.has_conditions:
            raise ValueError(
                f"control cannot go with {'rules' if self.rules else 'thresholds'}, which finds "
                "conditions for poison only. Search for each in turn."
            )
        if self.on_top_of != "none" and not self.control:
            raise ValueError("on_top_of needs a control to add, such as fertility.")
        if self.max_applications == 0 and (self.control or self.rules):
            raise ValueError("max_applications is 0, which leaves nothing to search.")
        return self
