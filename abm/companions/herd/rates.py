"""The yearly rates of each class under one control. Females come first, youngest first."""

import numpy as np

from abm.companions.herd.scenario import ROUNDING, Control, Herd, HerdScenario
from abm.companions.herd.year import Rates
from abm.model.compiled import Floats
from abm.model.errors import InputError


def by_class(herd: Herd, key: str) -> Floats:
    return np.array([getattr(each, key, 0.0) for each in herd.classes], dtype=np.float64)


def rates_under(scenario: HerdScenario, control: Control) -> Rates:
    herd, without = scenario.herd, scenario.without
    mortality, calving = by_class(herd, "mortality"), by_class(herd, "calving")
    sales, slaughter = by_class(herd, "sales"), by_class(herd, "slaughter")
    first_male = len(herd.females)
    is_calf = np.isin(np.arange(len(mortality)), [0, first_male])
    if control.calf_mortality is not None:
        mortality[is_calf] += control.calf_mortality - without.calf_mortality
    if control.older_mortality is not None:
        mortality[~is_calf] *= control.older_mortality / without.older_mortality
    if control.calving_rate is not None:
        calving *= control.calving_rate / without.calving_rate
    oldest = [first_male - 1, -1]
    sales[oldest] = np.maximum(1 - mortality[oldest] - slaughter[oldest], 0)
    _check(scenario, control, mortality, mortality + sales + slaughter, calving)
    return Rates(
        mortality=np.maximum(mortality, 0),
        salvaged=by_class(herd, "salvaged"),
        sales=sales,
        slaughter=slaughter,
        calving=calving,
        milked_share=scenario.milked_share,
        female_share=herd.female_share,
        first_male=first_male,
    )


def _check(
    scenario: HerdScenario, control: Control, mortality: Floats, removals: Floats, calving: Floats
) -> None:
    herd = scenario.herd
    under = "" if control.name == scenario.without.name else f" under the control '{control.name}'"
    for index, each in enumerate(herd.classes):
        place = f"herd.{'females' if index < len(herd.females) else 'males'}['{each.name}']{under}"
        if mortality[index] < -ROUNDING:
            raise InputError(
                f"{place}: mortality would be {mortality[index]:g}. A control shifts it by the "
                "difference between its calf_mortality and without.calf_mortality."
            )
        if removals[index] > 1 + ROUNDING:
            raise InputError(
                f"{place}: mortality, sales and slaughter add up to {removals[index]:g}, "
                "which is over 1."
            )
        if calving[index] > 30:
            raise InputError(f"{place}: calving would be {calving[index]:g}; the limit is 30.")
