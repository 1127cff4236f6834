"""The study's table 1: median and 95 % range of PV for its best 20 calendars, and for none."""

from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from abm.model.compiled import Floats
from abm.model.errors import InputError
from abm.model.months import MONTHS
from abm.model.scenario.policy import parse_policy
from abm.views.phrases import percent
from validation.published import checks
from validation.published.bench import Bench, Changes
from validation.published.checks import HIGH, LOW, MEDIAN, Check, Part, Reading, judged, told

# The study took each median from 100 runs, which leaves about this much sampling error.
STUDY_ERROR = 0.015
ROW_TOLERANCE = 2 * STUDY_ERROR
MEAN_TOLERANCE = 0.025
BOUND_TOLERANCE = 0.05  # an outer percentile has twice the sampling error of a median
LEAST_RANK_CORRELATION = 0.9
NO_RATS = "no rats"
NORMALS = "morogoro_station_normals.csv"
_AS_WRITTEN = {"rats.density_counts": "females", "crop.juveniles_do_damage": True}


@cache
def published() -> pd.DataFrame:
    """Low, median and high by calendar, in the study's order, with `no rats` first."""
    table = pd.read_csv(Path(__file__).parent.with_name("published_table1.csv"))
    table.index = pd.Index(
        [name if name == NO_RATS else parse_policy(name).text for name in table["poison"]]
    )
    return table[["pv_low", "pv_median", "pv_high"]]


def calendars() -> list[str]:
    return list(published().index[1:])


def table1(bench: Bench) -> Part:
    pv, without_rats = bench.pv_bands(calendars()), checks.bands(bench.without_rats())
    rows = [*agreement(pv), _no_rats(without_rats), *_on_station_rain(bench), _as_written(bench)]
    return Part("Table 1", rows, {"table1": _side_by_side(pv, without_rats)})


def agreement(pv: dict[str, Floats]) -> Iterator[Check]:
    yield judged("Medians", "21 values", _MEAN_RULE, _mean_error, pv)
    yield judged("Ranking", "21 ranks", _RANK_RULE, _ranking, pv)
    rule = f"mean absolute error at most {BOUND_TOLERANCE:.0%}"
    yield judged("Bounds of the 95% ranges", "42 values", rule, _bound_error, pv)
    rule = f"each within {ROW_TOLERANCE:.0%}, twice the study's sampling error"
    yield judged("Every single median", "21 values", rule, _every_row, pv)


_MEAN_RULE = f"mean absolute error at most {MEAN_TOLERANCE:.1%}"
_RANK_RULE = f"rank correlation at least {LEAST_RANK_CORRELATION}"


def _errors(pv: Floats) -> Floats:
    return np.asarray(pv / published().to_numpy()[1:] - 1)


def _mean_error(pv: Floats) -> Reading:
    error = np.abs(_errors(pv)[..., MEDIAN]).mean(axis=1)
    return Reading(told(error, percent), error <= MEAN_TOLERANCE)


def _ranking(pv: Floats) -> Reading:
    agreement = checks.rank_correlation(pv[..., MEDIAN], published().to_numpy()[1:, MEDIAN])
    return Reading(told(agreement, checks.decimal), agreement >= LEAST_RANK_CORRELATION)


def _bound_error(pv: Floats) -> Reading:
    error = np.abs(_errors(pv)[..., [LOW, HIGH]]).mean(axis=(1, 2))
    return Reading(told(error, percent), error <= BOUND_TOLERANCE)


def _every_row(pv: Floats) -> Reading:
    errors = np.abs(_errors(pv)[..., MEDIAN])
    within, worst = errors <= ROW_TOLERANCE, errors[0].argmax()
    text = (
        f"{within[0].sum()} of {len(within[0])} are; the worst, '{calendars()[worst]}', is off by "
        f"{told(errors[:, worst], percent)}"
    )
    return Reading(text, within.all(axis=1))


def _no_rats(pv: Floats) -> Check:
    return judged(
        "Median without rats",
        checks.thousands(published()["pv_median"][NO_RATS]),
        "none: the default yield curve was [fitted] to this row",
        lambda band: Reading(told(band[:, MEDIAN], checks.thousands)),
        dict.fromkeys(checks.MODELS, pv),
    )


def _as_written(bench: Bench) -> Check:
    pv = bench.pv_bands(calendars(), _AS_WRITTEN)
    return judged(
        "Medians, by the study's text (as-written)", "21 values", _MEAN_RULE, _mean_error, pv
    )


def _on_station_rain(bench: Bench) -> Iterator[Check]:
    """The readings were chosen on the default rain. Does the agreement survive other rain?"""
    claim, path = "on the station's rain of 1991-2020", bench.data / NORMALS
    if not path.exists():
        yield checks.unjudged(f"Medians {claim}", "21 values", f"skipped: {path} is absent")
        return
    changes: dict[str, Any] = {"rain.values": station_rain(path), "rain.draw": "months"}
    changes |= dict.fromkeys(["rain.record", "rain.replay_year"])
    pv = bench.pv_bands(calendars(), {**changes, **refitted_ceiling(bench, changes)})
    yield judged(f"Medians {claim}", "21 values", _MEAN_RULE, _mean_error, pv)
    yield judged(f"Ranking {claim}", "21 ranks", _RANK_RULE, _ranking, pv)


def station_rain(path: Path) -> dict[str, list[float]]:
    """Twenty equally likely values a month, spread evenly within each quintile."""
    columns = ["min_mm", "p20_mm", "p40_mm", "p60_mm", "p80_mm", "max_mm"]
    try:
        limits = pd.read_csv(path, index_col="month").loc[1:12, columns].to_numpy(dtype=float)
        rows = dict(zip(MONTHS, limits, strict=True))
    except (OSError, KeyError, ValueError, TypeError):
        raise InputError(f"{path}: needs months 1 to 12, with {', '.join(columns)}.") from None
    levels = (np.arange(20) + 0.5) / 20
    return {
        name: np.interp(levels, np.linspace(0, 1, 6), row).tolist() for name, row in rows.items()
    }


def refitted_ceiling(bench: Bench, rain: Changes) -> Changes:
    """The ceiling that gives the published median without rats. PV is linear in it."""
    ceiling = "crop.yield_ceiling_kg"
    barren, per_tonne = (np.median(bench.without_rats({**rain, ceiling: kg})) for kg in (0, 1000))
    if per_tonne == barren:  # a yield table, or maize without a price
        return {}
    wanted = published()["pv_median"][NO_RATS]
    return {ceiling: round(float(1000 * (wanted - barren) / (per_tonne - barren)))}


def _side_by_side(pv: dict[str, Floats], without_rats: Floats) -> pd.DataFrame:
    table = published().rename(columns=lambda name: name.replace("pv_", "published_"))
    for model, bands in pv.items():
        bands = np.concatenate([without_rats[:, None], bands], axis=1)
        table[[f"{model}_low", f"{model}_median", f"{model}_high"]] = bands[0]
        table[f"{model}_median_se"] = bands[1:, :, MEDIAN].std(axis=0, ddof=1)
        error = table[f"{model}_error"] = table[f"{model}_median"] / table["published_median"] - 1
        verdicts = np.where(error.abs() <= ROW_TOLERANCE, checks.REPRODUCED, checks.MISSED)
        table[f"{model}_verdict"] = [checks.NOT_JUDGED, *verdicts[1:]]
    return table.reset_index(names="strategy")
