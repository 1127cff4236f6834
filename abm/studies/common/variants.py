"""What must be said of a scenario's variants, beyond what is said of the scenario."""

from collections.abc import Sequence

from abm.model.assumptions import assumptions
from abm.model.scenario.root import Scenario
from abm.views.phrases import listing


def assumed_in(variants: Sequence[Scenario], scenario: Scenario) -> list[str]:
    known = assumptions(scenario)
    notes = dict.fromkeys(note for each in variants for note in assumptions(each))
    new = [note.rstrip(".") for note in notes if note not in known]
    return [f"In some settings: {listing(new, 12)}."] if new else []
