"""Which burn-in was used, and how many populations did not live to see control."""

from abm.batch.store import Arrays
from abm.model.scenario.root import Scenario
from abm.model.world import is_closed
from abm.stats.intervals import Estimate, share_interval
from abm.views import phrases


def emptied_in_burn_in(scenario: Scenario, arrays: Arrays) -> Estimate:
    month = arrays["extinct_month"][:, 0]
    return share_interval((month >= 0) & (month <= scenario.timeline.control_start))


def burn_in_sentence(scenario: Scenario, arrays: Arrays) -> str:
    start, area = scenario.timeline.control_start, phrases.hectares(scenario.area_ha)
    if scenario.run.engine == "matrix":
        return f"Burn-in: the matrix model ran the {start} months before control."
    share = emptied_in_burn_in(scenario, arrays)
    lost = f"On {area}, {phrases.estimate(*share, phrases.percent)} of populations"
    if scenario.rats.burn_in == "matrix":
        return (
            f"Burn-in: matrix. The matrix model ran the {start} months before control, and its "
            "state was then rounded to whole rats."
        ) + (f" {lost} had no rat when control began." if share.value else "")
    if not is_closed(scenario):
        return f"Burn-in: individual. {lost} were empty at some time before control began."
    bias = ", which flatters every strategy" if share.value else ""
    return f"Burn-in: individual. {lost} were lost before control began{bias}."
