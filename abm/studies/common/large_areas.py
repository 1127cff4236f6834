"""On very large areas the cohort engine stands in for single rats. Their law is the same."""

from collections.abc import Sequence
from typing import Any

from abm.model.scenario.root import Scenario
from abm.model.scenario.schema import setting
from abm.model.scenario.support import unhonoured
from abm.views.phrases import hectares, listing


def cohort_above_setting() -> Any:
    return setting(50.0, "Fields of more ha than this, on average, run on the cohort engine.")


def with_cohorts_if_large(
    site: Scenario, cohort_above: float, variants: Sequence[Scenario] = ()
) -> Scenario:
    """The site on the cohort engine, if its fields are large and cohorts can run every variant."""
    is_large = site.area_ha / len(site.landscape) > cohort_above
    is_able = not any(unhonoured(each, "cohort") for each in (site, *variants))
    if is_large and is_able and site.run.engine in ("individual", "mesa"):
        return site.with_changes({"run.engine": "cohort"})
    return site


def cohort_sentence(scenario: Scenario, sites: Sequence[Scenario], study: str) -> list[str]:
    """A sentence on where `with_cohorts_if_large` changed the engine, if anywhere."""
    areas = [hectares(site.area_ha) for site in sites if site.run.engine != scenario.run.engine]
    sentence = (
        f"The cohort engine, which draws counts by the same law as single rats, ran "
        f"{listing(areas)} (see study.{study}.cohort_above)."
    )
    return [sentence] if areas else []
