"""`captures`, by virtual trapping of our own rats, whose rates are known.

A row pools all the rates of each study, so its own interval is somewhat too narrow.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

import abm
from abm.engines.simulation import Simulation
from abm.inference.marked.calendar import Calendar
from abm.inference.marked.histories import DAYS_A_MONTH
from abm.inference.marked.rates import ALL, is_capture, marked_rates, usual_nights
from abm.inference.stepping import trappable
from abm.model.chance.rain import lead_months
from abm.model.compiled import Floats
from abm.model.scenario.policy import Strategy
from abm.model.scenario.root import Scenario
from abm.stats.schnabel import schnabel
from abm.studies.captures.likeness import RECAPTURED, SPAN, VirtualStudy, next_study
from abm.studies.captures.traps import trap
from abm.studies.common.life_histories import histories
from validation.coverage.tally import Coverage, holds, tally

START = pd.Timestamp("2001-01-01")
_UNPOISONED = [Strategy.parse({"poison": "none"})]


def open_field(by_rain: dict[str, tuple[float, float, float]], area_ha: float) -> Scenario:
    """Subadult survival, maturation and adult survival by class of rain, at any density."""
    names = ("subadult_survival", "maturation", "adult_survival")
    rates = {
        rain: {
            each: dict(zip(names, row, strict=True), births=1.0) for each in ("sparse", "crowded")
        }
        for rain, row in by_rain.items()
    }
    return abm.load_scenario(
        {"regimes": {"rates": rates}, "rats": {"immigration": 10}, "run": {"area_ha": area_ha}}
    )


def steady(rates: tuple[float, float, float], area_ha: float) -> Scenario:
    return open_field(dict.fromkeys(("dry", "middle", "wet"), rates), area_ha)


def schedule(days: Any, nights: Any = 3) -> pd.DataFrame:
    """Sessions whose middle nights come about so many days after the start."""
    first = START + pd.to_timedelta(np.round(days - (np.asarray(nights) - 1) / 2), unit="D")
    return pd.DataFrame({"grid": "", "date": first, "nights": nights, "individuals": 1.0})


def monthly(count: int) -> pd.DataFrame:
    """Three nights from the 1st of each month, the day on which the model's rates change."""
    return schedule(np.zeros(count)).assign(date=pd.date_range(START, periods=count, freq="MS"))


@dataclass(frozen=True)
class Study:
    name: str
    scenario: Scenario
    sessions: pd.DataFrame
    nightly: tuple[float, float] = (0.18, 0.25)
    has_stages: bool = True
    regimes: str = ""  # "rain" or "rain and density"
    whole_months: bool = True  # whether sessions are a whole number of the model's months apart

    def rates(self, replicate: int) -> pd.DataFrame:
        """`marked_rates` of one population, with the `truth`."""
        calendar, sessions = Calendar.of(self.sessions), self.sessions
        if self.whole_months:
            calendar = replace(calendar, times=np.rint(calendar.times))
        draws = calendar.draws(self.scenario, range(replicate, replicate + 1))
        outcome = Simulation(
            self.scenario, _UNPOISONED, monthly=True, lives=True, timeline=calendar.timeline
        )(draws)
        seen = trap(
            histories(outcome.life_log)[0], sessions, calendar.times, np.array(self.nightly)
        )
        known, grid_ha = self.scenario, None
        if self.regimes:
            lead = lead_months(known.rain)
            rain = pd.Series(draws.rain.padded(lead)[0]).rename(
                lambda at: at + calendar.month_zero - lead
            )
            years = range(rain.index[0] // 12, rain.index[-1] // 12 + 1)
            record = {
                year: rain.reindex(range(12 * year, 12 * year + 12)).tolist() for year in years
            }
            known = known.with_changes({"rain.values": None, "rain.record": record})
        if "density" in self.regimes:
            rats = trappable(known, outcome.monthly[0, 0, calendar.times.astype(int), 0].T)
            counts = closed_sessions(rats, self.nightly[0], 3, replicate)
            names = ("individuals", "estimate", "estimate_low", "estimate_high")
            sessions, grid_ha = (
                sessions.assign(**dict(zip(names, counts, strict=True))),
                known.area_ha,
            )
        table = marked_rates(
            known, sessions, seen.assign(adult=seen["adult"] & self.has_stages), grid_ha
        )
        if self.regimes:
            table = table[(table["regime"] != ALL) | is_capture(table)]
        table = table.dropna(subset="estimate")
        truth = [self._truth(rate, regime) for rate, regime in table[["rate", "regime"]].to_numpy()]
        return table.assign(truth=np.array(truth, dtype=np.float64))

    def _truth(self, rate: str, regime: str) -> float:
        """NaN for a single rate of two stages that differ, as when no adult was caught."""
        if rate in ("survival", "capture") and self.has_stages:
            return np.nan
        if rate.endswith("capture"):
            return 1 - (1 - self.nightly[rate.startswith("adult")]) ** usual_nights(self.sessions)
        rain, density, *_ = [*regime.replace(ALL, "dry").split(), "sparse"]
        row = self.scenario.regimes.rates[rain][density]
        return float(getattr(row, "adult_survival" if rate == "survival" else rate))


def closed_sessions(rats: Floats, nightly: float, nights: int, seed: int) -> list[Floats]:
    """The catch, and Schnabel's estimate with its interval, on grids of so many rats."""
    random, present = np.random.default_rng(seed), np.rint(rats).astype(int)
    marked, exposure, recaptures = np.zeros((3, len(rats)), dtype=np.int64)
    for _ in range(nights):
        again, new = random.binomial(marked, nightly), random.binomial(present - marked, nightly)
        exposure, recaptures = exposure + (again + new) * marked, recaptures + again
        marked = marked + new
    sums = np.array([exposure, recaptures, marked], dtype=np.float64)
    return [sums[2], *schnabel(*sums)]


def studies() -> list[Study]:
    rates, months = (0.6, 0.15, 0.7), np.cumsum(np.resize([1, 1, 2, 1, 3], 30))
    uneven = schedule(DAYS_A_MONTH * months, np.resize([3, 1, 3, 5], 30))
    by_rain = {"dry": (0.55, 0.02, 0.55), "middle": (0.5, 0.15, 0.65), "wet": (0.65, 0.4, 0.8)}
    published = abm.load_scenario({"run": {"area_ha": 3}})
    return [
        Study("30 sessions of 1 to 5 nights, 1 to 3 months apart", steady(rates, 1), uneven),
        Study("6 sessions, about 30 females", steady(rates, 0.5), monthly(6)),
        Study(
            "dates and marks only, 12 sessions 3 months apart",
            steady((0.75, 0.15, 0.75), 2),
            schedule(3 * DAYS_A_MONTH * np.arange(12)),
            nightly=(0.2, 0.2),
            has_stages=False,
        ),
        Study(
            "60 sessions 28 days apart",
            steady(rates, 3),
            schedule(28 * np.arange(60)),
            whole_months=False,
        ),
        Study("by rain, 60 sessions", open_field(by_rain, 2), monthly(60), regimes="rain"),
        Study(
            "by rain, 60 sessions 28 days apart",
            open_field(by_rain, 2),
            schedule(28 * np.arange(60)),
            regimes="rain",
            whole_months=False,
        ),
        Study(
            "published rates, by rain and estimated density, 120 sessions",
            published,
            monthly(120),
            regimes="rain and density",
        ),
    ]


def held(study: Study, count: int) -> pd.DataFrame:
    table = pd.concat([study.rates(each) for each in range(count)]).dropna(subset="truth")
    return table.assign(held=table["truth"].between(table["low"], table["high"]))


def measure(trials: int) -> Iterator[Coverage]:
    for study in studies():
        count = trials // (25 if study.regimes else 8) + 1
        yield tally("`captures`: a rate", study.name, held(study, count)["held"])
    for rats in (15, 100, 1000):
        _, estimate, low, high = closed_sessions(np.full(trials, float(rats)), 0.2, 3, rats)
        outcomes = ((low <= rats) & (rats <= high))[~np.isnan(estimate)]
        yield tally("`captures`: a session's numbers", f"{rats:,} rats, 3 nights", outcomes)
    yield _next_studies(trials)


def _next_studies(trials: int) -> Coverage:
    sessions, scenario = monthly(36), abm.load_scenario({"run": {"area_ha": 3}})
    calendar = Calendar.of(sessions)
    simulation = Simulation(scenario, _UNPOISONED, lives=True, timeline=calendar.timeline)
    task = VirtualStudy(simulation, calendar, sessions, np.array([0.18, 0.25]), 500)
    pool, random = task(range(trials // 10 + 13)), np.random.default_rng(0)
    outcomes = []
    for values in (pool[SPAN], pool[RECAPTURED], *pool["adult_share"].T):
        for _ in range(trials // 14 + 1):
            further, *others = random.choice(values[~np.isnan(values)], 13, replace=False)
            outcomes.append(holds(next_study(np.array(others)), further))
    return tally("`captures`: a further virtual study", "12 studies", outcomes)
