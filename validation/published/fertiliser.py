"""The study's figures 3 and A1, and what it says of fertiliser. Its yields are not available."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial

import numpy as np
import pandas as pd

from abm.model.accounts import potential_yield
from abm.model.compiled import Floats
from abm.model.scenario.farm import Crop
from abm.views.phrases import percent
from validation.published import checks
from validation.published.bench import Changes
from validation.published.checks import Part, Reading, judged, thousands, told
from validation.published.durations import DURATIONS, Durations

LEVELS = (0, 40, 140)  # kg of nitrogen per ha
BARELY = 0.25  # of what control gains at 40 kg
_RAIN_MM = np.linspace(0, 1000, 101)


def known_levels(crop: Crop) -> list[int]:
    known = []
    for level in LEVELS:
        with suppress(ValueError):
            crop.check_fertiliser(level)
            known.append(level)
    return known


def fertiliser_variants(crop: Crop) -> dict[str, Changes]:
    return {f"{level} kg": {"crop.fertiliser_kg": level} for level in known_levels(crop)}


def fertiliser(crop: Crop, results: dict[str, Durations]) -> Part:
    levels = known_levels(crop)
    yields = np.array([potential_yield(crop, _RAIN_MM, level) for level in levels])
    claims: list[tuple[str, str, Callable[[Durations], Reading]]] = [
        (
            "Yield rises, ever more slowly, with rain and fertiliser, from zero without rain",
            "it holds for 0 to 1,000 mm, at 0, 40 and 140 kg",
            partial(_shape, yields),
        ),
        ("140 kg of fertiliser pays", "the best PV is higher than at 40 kg", _more_pays),
        (
            "Control barely pays without fertiliser",
            f"it gains under {BARELY:.0%} of what it gains at 40 kg",
            _barely_pays,
        ),
    ]
    skipped = "skipped: the yields do not reach from 0 to 140 kg"
    rows = [
        judged(claim, "stated", rule, read, results)
        if len(levels) == len(LEVELS)
        else checks.unjudged(claim, "stated", skipped)
        for claim, rule, read in claims
    ]
    curves = {
        "fertiliser_kg": np.repeat(levels, len(_RAIN_MM)),
        "rain_mm": np.tile(_RAIN_MM, len(levels)),
        "yield_kg": yields.ravel(),
    }
    tables = {"yields": pd.DataFrame(curves), "fertiliser": _best_by_duration(levels, results)}
    return Part("Fertiliser, on [assumed] yields", rows, tables)


def _shape(yields: Floats, _: Durations) -> Reading:
    slack = 1e-6
    by_rain = np.diff(yields, axis=1)
    by_fertiliser = np.diff(yields, axis=0).T / np.diff(LEVELS)
    faults = {
        "not zero without rain": yields[:, 0].any(),
        "falls": min(by_rain.min(), by_fertiliser.min()) < -slack,
        "not concave": max(np.diff(by_rain).max(), np.diff(by_fertiliser).max()) > slack,
    }
    found = ", ".join(fault for fault, is_so in faults.items() if is_so)
    return Reading(found or "it holds", np.full(2, not found))  # exact, so every resample agrees


def _best(result: Durations, level: int) -> Floats:
    return np.asarray(result.variants[f"{level} kg"].max(axis=2))


def _more_pays(result: Durations) -> Reading:
    gain = _best(result, 140).max(axis=1) - _best(result, 40).max(axis=1)
    return Reading(f"gains {told(gain, thousands)}", gain > 0)


def _barely_pays(result: Durations) -> Reading:
    bare, fed = (_best(result, kg).max(axis=1) - _best(result, kg)[:, 0] for kg in (0, 40))
    share = bare / np.maximum(fed, 1)
    return Reading(told(share, percent), bare < BARELY * fed)


def _best_by_duration(levels: list[int], results: dict[str, Durations]) -> pd.DataFrame:
    rows = [
        (model, level, duration, *checks.bounds(_best(result, level)[:, duration]))
        for model, result in results.items()
        for level in levels
        for duration in DURATIONS
    ]
    columns = ["model", "fertiliser_kg", "duration", "pv_median", "pv_median_low", "pv_median_high"]
    return pd.DataFrame(rows, columns=columns)
