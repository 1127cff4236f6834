"""Faults of earlier releases that stored results may hold."""

import math

from abm.files.result import Result
from abm.model.scenario.root import Scenario

_OF_WHOLE_RATS = ("run", "compare", "search", "extinction", "noise", "shyness", "village")
_VARYING = ("sweep", "sensitivity")


def errata(result: Result) -> list[str]:
    """Warnings for a stored result whose numbers may be wrong."""
    version = result.manifest.get("versions", {}).get("mastomys-abm")
    if version == "0.1.0" and _mixed_up_stages(result):
        return [
            "This result may be wrong; run it again. With rats.litter_size, the individual engine "
            "of version 0.1.0 mixed up young rats after a month in which every adult was pregnant."
        ]
    return []


def _mixed_up_stages(result: Result) -> bool:
    """The fault needed some months in which every adult is pregnant, and some in which not."""
    scenario = result.scenario
    if not isinstance(scenario, Scenario) or scenario.run.engine != "individual":
        return False
    rats = scenario.rats
    if result.study in _VARYING:
        return bool(rats.litter_size) or "litter_size" in str(scenario.study).lower()
    if result.study not in _OF_WHOLE_RATS or not rats.litter_size or rats.mate_limitation:
        return False
    if rats.bait_shyness and result.study != "shyness":  # which also runs rats without it
        return False
    most_births = rats.female_share * max(rates.births for rates in scenario.regimes.in_order)
    births_vary = scenario.variation.births or scenario.variation.fit
    return bool(births_vary) or math.isclose(rats.litter_size, most_births)
