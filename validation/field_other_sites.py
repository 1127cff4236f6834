"""Is the forecast ever much worse than a simple one, on made-up sites unlike Morogoro?

python -m validation.field_other_sites [RECORDS]

Each record has 23 years. The model is fitted to its first 8, or is Morogoro's as it stands. The
forecasts from every month of the last 15 are scored, 1 to 12 months ahead and on drawn rain.
"""

import sys
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from scipy import signal

import abm
from abm.inference.combination import COMBINED, MODEL_ALONE
from abm.inference.sessions import Sessions
from abm.inference.simple_forecasts import METHODS
from abm.model.compiled import Floats
from validation.field_recovery import FIRST_YEAR, SETTLING_YEARS, Record, simulated_record

YEARS, FITTED_YEARS, RECORDS = 23, 8, 3
_MONTHS = np.arange(12 * (SETTLING_YEARS + YEARS))
_WAVE = np.cos(_MONTHS * np.pi / 6)  # highest in January


def _echo(random: np.random.Generator, *kept: float) -> Floats:
    """Noise that keeps so much of each month before, with a standard deviation of 1."""
    series = signal.lfilter([1], [1, *-np.array(kept)], random.standard_normal(len(_MONTHS)))
    return np.asarray(series / series.std())


def _trapped(random: np.random.Generator, logs: Floats, rain: Floats, is_trapped: Any) -> Record:
    """Catches on 2 ha, in the middle of the months that are trapped."""
    dates = pd.date_range(f"{FIRST_YEAR}", periods=len(_MONTHS), freq="MS") + pd.Timedelta(days=14)
    caught = random.poisson(2 * np.exp(logs + 0.15 * random.standard_normal(len(logs))))
    sessions = pd.DataFrame({"date": dates, "per_ha": caught / 2})
    by_year = enumerate(rain.round(1).reshape(-1, 12).tolist(), FIRST_YEAR)
    kept = (is_trapped > 0) & (_MONTHS >= 12 * SETTLING_YEARS)
    kept[-1] = True
    return Record({str(year): months for year, months in by_year}, sessions[kept])


def model_is_true(seed: int) -> Record:
    return simulated_record(abm.load_scenario("morogoro-fitted"), YEARS, seed)


def desert(seed: int) -> Record:
    """Few rodents, which follow last year's sparse rain and jump to new levels; many gaps."""
    random = np.random.default_rng([seed, 1])
    rain = random.gamma(0.7, 30 - 20 * _WAVE)
    fed = np.convolve(rain - rain.mean(), np.r_[np.zeros(5), np.ones(10)])[: len(_MONTHS)]
    jumps = np.cumsum(random.random(len(_MONTHS)) < 1 / 80)
    level = 0.7 * random.standard_normal(len(_MONTHS))[jumps]
    logs = 2 + 0.15 * _WAVE + 0.3 * fed / fed.std() + level + 0.3 * _echo(random, 0.85)
    return _trapped(random, logs, rain, (random.random(len(logs)) > 0.2) * (_MONTHS // 12 != 15))


def cycles(seed: int) -> Record:
    """Voles with a cycle of about four years, trapped every other month."""
    random = np.random.default_rng([seed, 2])
    cycle = _echo(random, 2 * 0.97 * np.cos(2 * np.pi / 48), -(0.97**2))
    return _trapped(random, 3.5 - 0.6 * _WAVE + cycle, random.gamma(4, 15, len(cycle)), _MONTHS % 2)


def clockwork(seed: int) -> Record:
    """Dense, and the same every year, so that the seasonal average cannot be bettered."""
    random = np.random.default_rng([seed, 3])
    logs = 6.5 + np.roll(_WAVE, 4) + 0.2 * random.standard_normal(len(_MONTHS))
    return _trapped(random, logs, random.gamma(2, 80 - 60 * _WAVE), np.ones(len(logs)))


def decline(seed: int) -> Record:
    """No season, and a level that wanders down."""
    random = np.random.default_rng([seed, 4])
    logs = 5.5 + np.cumsum(random.normal(-0.01, 0.08, len(_MONTHS)))
    return _trapped(random, logs, random.gamma(2, 40 + 30 * _WAVE), np.ones(len(logs)))


SITES: tuple[Callable[[int], Record], ...] = (model_is_true, desert, cycles, clockwork, decline)


def past_skill(record: Record, *, is_fitted: bool) -> pd.DataFrame:
    def given(study: str, sessions: pd.DataFrame) -> dict[str, object]:
        stored = Sessions.of_table(sessions, "a made-up site").to_dict()
        return {"rain.record": record.rain, f"study.{study}.sessions": stored}

    scenario = abm.load_scenario("morogoro-fitted")
    if is_fitted:
        is_early = record.sessions["date"].dt.year < FIRST_YEAR + SETTLING_YEARS + FITTED_YEARS
        scenario = abm.calibrate(settings=given("calibrate", record.sessions[is_early])).scenario
    result = abm.forecast(scenario, settings=given("forecast", record.sessions), replicates=2)
    return result["past_skill"].set_index("method")


def main(records: int) -> None:
    warnings.filterwarnings("ignore", "The rainy season does not fit")
    print("| site | rates | error | model alone | best simple | ratio | worst ratio | in band |")
    for site in SITES:
        for rates, is_fitted in (("fitted there", True), ("Morogoro's", False)):
            tables = [past_skill(site(seed), is_fitted=is_fitted) for seed in range(records)]
            errors = pd.DataFrame([table["error"] for table in tables])
            best = errors[[*METHODS]].min(axis=1)
            held = np.mean([table["coverage"][COMBINED] for table in tables])
            ratios = errors[COMBINED] / best
            means = [errors[COMBINED], errors[MODEL_ALONE], best, ratios]
            cells = [f"{each:.2f}" for each in (*map(np.mean, means), ratios.max())]
            name = site.__name__.replace("_", " ")
            print("|", " | ".join([name, rates, *cells, f"{held:.0%}"]), "|", flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else RECORDS)
