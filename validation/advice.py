"""`python -m validation.advice`: the table of docs/advice.md. When does the advice survive?"""

from collections.abc import Iterator
from typing import Any

import abm
from abm.batch.runner import Batch
from abm.model.compiled import Floats
from abm.stats.intervals import relative_gap
from abm.studies.common.calendars import FRESH, as_strategies, calendars
from abm.studies.common.objectives import Objective
from abm.studies.search.contest import contest, heats

ADVICE = ("Feb,Nov", "Jan,Feb")
MARGIN = 0.02
REPLICATES = 1000
_ROUNDS = ((4, 200), (32, 20))  # replicates and places; more replicates for one field
CASES: dict[str, tuple[str, dict[str, Any]]] = {
    "closed hectare": ("baseline", {}),
    "0.5 immigrants": ("baseline", {"rats.immigration": 0.5}),
    "2 immigrants": ("open-field", {}),
    "10 immigrants": ("baseline", {"rats.immigration": 10}),
    "lone farmer": ("baseline", {"rats.dispersal": 0.1, "rats.edge": "open"}),
    "island village": ("island-village", {}),
    "village, dispersal 0.02": ("village", {"rats.dispersal": 0.02}),
    "village": ("village", {}),
    "village, dispersal 0.3": ("village", {"rats.dispersal": 0.3}),
    "village, preference 1": ("village", {"rats.dispersal_preference": 1}),
    "village, 60% fallow": ("village", {"village.grid.fallow_share": 0.6}),
    "replanting": ("open-field", {"crop.replanting": True}),
    "second crop": ("open-field", {"crop.second_crop": True}),
    "spoiled bait": ("open-field", {"poison.washout": True}),
    "price response": ("open-field", {"economics.price_response": True}),
    "harm of 2,000 a kg": ("open-field", {"economics.environmental_cost": 2000}),
    "harm of 6,500 a kg": ("open-field", {"economics.environmental_cost": 6500}),
    "all but the price response": ("omissions", {"economics.price_response": False}),
    "all omissions": ("omissions", {}),
}


def shortfall(pv: Floats, best: Floats) -> str:
    """The share of the best calendar's PV that is forgone, and whether that is within MARGIN."""
    gap = relative_gap(pv, best)
    verdict = "survives" if gap.low >= -MARGIN else "fails" if gap.high < -MARGIN else "undecided"
    return f"{-100 * gap.value:z.1f} ± {100 * gap.half_width:.1f} %, {verdict}"


def row(scenario: abm.Scenario, batch: Batch) -> Iterator[str]:
    scale = 1 if scenario.has_fields else 16
    rounds = [(count * scale, places) for count, places in _ROUNDS]
    entrants = as_strategies(calendars(scenario))
    mean = Objective("mean")
    finalists = heats("heats", scenario, entrants, rounds, mean, batch)
    standings = contest("finalists", scenario, finalists, range(FRESH, FRESH + 200 * scale), batch)
    winner = finalists[standings.ranking(mean)[0]]
    judged = as_strategies([winner.name, "none", *ADVICE])
    best, none, *advice = contest("final", scenario, judged, range(REPLICATES), batch).pv.T
    yield winner.name
    yield from (f"{pv.mean() / 1000:,.0f}" for pv in (best, none, advice[0]))
    yield from (shortfall(pv, best) for pv in advice)


def main() -> None:
    headers = ["case", "best calendar", "its PV", "no poison", ADVICE[0]]
    headers += [f"{calendar} falls short by" for calendar in ADVICE]
    print(f"| {' | '.join(headers)} |\n{'|---' * len(headers)}|")
    for case, (source, settings) in CASES.items():
        cells = row(abm.load_scenario(source, settings), Batch())
        print(f"| {case} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
