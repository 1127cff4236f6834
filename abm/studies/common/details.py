"""Monthly counts, yearly accounts and events, replicate by replicate."""

from typing import Any

import numpy as np
import pandas as pd

from abm.batch.store import Arrays
from abm.engines.simulation import Simulation
from abm.model import accounts
from abm.model.chance.draws import draw
from abm.model.life_cycle import counted_females
from abm.model.months import MONTHS
from abm.model.scenario.rats import STAGES
from abm.model.scenario.root import Scenario
from abm.model.world import encode_policies, field_areas
from abm.studies.common.replicates import field_labels, labels, names_of

_ACCOUNT_COLUMNS = tuple(accounts.Accounts.__dataclass_fields__)


def detail_arrays(simulation: Simulation, replicates: range) -> Arrays:
    """Run replicates, and keep their months and years. The simulation needs `monthly`."""
    draws = draw(simulation.scenario, replicates)
    outcome = simulation(draws)
    arrays = {
        "replicate": np.asarray(replicates),
        "rain_mm": draws.rain.monthly,
        "females": outcome.monthly,
        "poisoned": outcome.census.poisoned,
    }
    if outcome.census.applied is not None:
        arrays["applied"] = outcome.census.applied
    yearly = accounts.yearly_accounts(simulation.scenario, draws, outcome.census)
    for name, values in vars(yearly).items():
        if values is not None:
            arrays[name] = np.broadcast_to(values, outcome.census.poisoned.shape)
    return arrays


def density(scenario: Scenario, females: Any, area_ha: Any) -> Any:
    """Subadults and adults of both sexes per ha, from females whose last axis is the stage."""
    counted = counted_females(np.moveaxis(females, -1, 0))
    return scenario.rats.animals_per_female * counted / area_ha


def density_under_control(scenario: Scenario, monthly: Any) -> Any:
    """Over all fields together, by replicate, strategy and month since control began."""
    females = monthly[:, :, scenario.timeline.control_start :].sum(axis=3)
    return density(scenario, females, scenario.area_ha)


def detail_tables(scenario: Scenario, arrays: Arrays) -> dict[str, pd.DataFrame]:
    poisoned = months_applied(scenario, arrays["poisoned"])
    applied = applications(scenario, arrays)
    return {
        "monthly": _monthly(scenario, arrays, poisoned, applied),
        "yearly": _yearly(scenario, arrays),
        "events": _events(scenario, arrays, [("poison", poisoned), *applied.items()]),
    }


def months_applied(scenario: Scenario, bits: Any) -> Any:
    """From a bit for each month of each year, to yes or no by replicate, strategy, month, field."""
    timeline = scenario.timeline
    year, offset = np.divmod(np.arange(timeline.end - timeline.control_start), 12)
    happens = np.zeros((*bits.shape[:2], timeline.end + 1, bits.shape[3]), dtype=bool)
    by_month = bits[:, :, year] >> offset[:, None].astype(np.uint16)
    happens[:, :, timeline.control_start : timeline.end] = by_month & 1
    return happens


def applications(scenario: Scenario, arrays: Arrays) -> dict[str, Any]:
    """For each control other than poison, when and where it is applied."""
    return {
        name: months_applied(scenario, arrays["applied"][..., number])
        for number, name in enumerate(encode_policies(scenario, scenario.strategies).controls)
    }


def _in_force(scenario: Scenario, applied: dict[str, Any]) -> dict[str, Any]:
    in_force = {name: months.copy() for name, months in applied.items()}
    for name, months in applied.items():
        for later in range(1, scenario.controls[name].months):
            in_force[name][:, :, later:] |= months[:, :, :-later]
    return in_force


def named(holds: dict[str, Any]) -> Any:
    """A text column that lists, for each cell, the names that hold there."""
    mixes = [
        "; ".join(name for number, name in enumerate(holds) if mix >> number & 1)
        for mix in range(1 << len(holds))
    ]
    bits = (cells.ravel().astype(np.int64) << number for number, cells in enumerate(holds.values()))
    return labels(mixes, sum(bits))


def _where(
    scenario: Scenario, arrays: Arrays, replicate: Any, strategy: Any, field: Any
) -> dict[str, Any]:
    return {
        "strategy": labels(names_of(scenario), strategy),
        "replicate": arrays["replicate"][replicate],
        "field": field_labels(scenario, field),
    }


def _when(scenario: Scenario, month: Any) -> dict[str, Any]:
    calendar = labels(MONTHS, (scenario.timeline.first_month + month) % 12)
    return {"month": month, "calendar_month": calendar}


def _monthly(
    scenario: Scenario, arrays: Arrays, poisoned: Any, applied: dict[str, Any]
) -> pd.DataFrame:
    replicate, strategy, month, field = np.indices(poisoned.shape).reshape(4, -1)
    females = arrays["females"].reshape(-1, len(STAGES))
    return pd.DataFrame(
        {
            **_where(scenario, arrays, replicate, strategy, field),
            **_when(scenario, month),
            "rain_mm": arrays["rain_mm"][replicate, month],
            "poisoned": poisoned.ravel(),
            **({"controls": named(_in_force(scenario, applied))} if applied else {}),
            **dict(zip(STAGES, females.T, strict=True)),
            "density": density(scenario, females, field_areas(scenario)[field]),
        }
    )


def _yearly(scenario: Scenario, arrays: Arrays) -> pd.DataFrame:
    replicate, strategy, year, field = np.indices(arrays["poisoned"].shape).reshape(4, -1)
    return pd.DataFrame(
        {
            **_where(scenario, arrays, replicate, strategy, field),
            "year": year + 1,
            "applications": np.bitwise_count(arrays["poisoned"]).ravel().astype(np.int64),
            **{name: arrays[name].ravel() for name in _ACCOUNT_COLUMNS if name in arrays},
        }
    )


def _crop_events(scenario: Scenario, arrays: Arrays) -> dict[str, tuple[int, Any]]:
    """For each kind, its months into the cropping year, and in which years and fields it falls."""
    crop, is_maize = scenario.crop, [field.is_maize for field in scenario.landscape]
    events: dict[str, tuple[int, Any]] = {
        "planting": (crop.planting_offset, is_maize),
        "harvest": (12, is_maize),
    }
    if crop.replanting:
        events["replanting"] = crop.planting_offset + 1, arrays["replanted_share"] > 0
    if second := crop.second_crop:
        planted = arrays["second_crop_planted"]
        events["second planting"] = crop.offset(second.planting_month), planted
        events["second harvest"] = crop.offset(second.harvest_month), planted
    return events


def _events(scenario: Scenario, arrays: Arrays, applied: list[tuple[str, Any]]) -> pd.DataFrame:
    of_crops = _crop_events(scenario, arrays)
    happens = np.zeros((*arrays["females"].shape[:-1], len(of_crops) + len(applied)), dtype=bool)
    for kind, (offset, falls) in enumerate(of_crops.values()):
        happens[:, :, scenario.timeline.control_start + offset :: 12, :, kind] = falls
    for kind, (_, months) in enumerate(applied, len(of_crops)):
        happens[..., kind] = months
    replicate, strategy, month, field, kinds = np.nonzero(happens)
    females = arrays["females"][replicate, strategy, month, field]
    return pd.DataFrame(
        {
            **_where(scenario, arrays, replicate, strategy, field),
            **_when(scenario, month),
            "event": labels((*of_crops, *(name for name, _ in applied)), kinds),
            "density": density(scenario, females, field_areas(scenario)[field]),
        }
    )
