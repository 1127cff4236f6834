"""Monthly counts, yearly accounts and events, replicate by replicate."""

from dataclasses import dataclass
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
from abm.studies.common.replicates import labels, names_of

_ACCOUNT_COLUMNS = tuple(accounts.Accounts.__dataclass_fields__)


@dataclass(frozen=True)
class Details:
    """Runs replicates, and keeps their months and years. The simulation needs `monthly`."""

    simulation: Simulation

    def __call__(self, replicates: range) -> Arrays:
        scenario = self.simulation.scenario
        draws = draw(scenario, replicates)
        outcome = self.simulation(draws)
        yearly = accounts.yearly_accounts(scenario, draws, outcome.census)
        shape = outcome.census.poisoned.shape
        return {
            "replicate": np.asarray(replicates),
            "rain_mm": draws.rain.monthly,
            "females": outcome.monthly,
            "poisoned": outcome.census.poisoned,
            **{
                name: np.broadcast_to(values, shape)
                for name, values in vars(yearly).items()
                if values is not None
            },
        }


def density(scenario: Scenario, females: Any, area_ha: Any) -> Any:
    """Subadults and adults of both sexes per ha, from females whose last axis is the stage."""
    counted = counted_females(np.moveaxis(females, -1, 0))
    return scenario.rats.animals_per_female * counted / area_ha


def density_under_control(scenario: Scenario, monthly: Any) -> Any:
    """Over all fields together, by replicate, strategy and month since control began."""
    females = monthly[:, :, scenario.timeline.control_start :].sum(axis=3)
    return density(scenario, females, scenario.area_ha)


def detail_tables(scenario: Scenario, arrays: Arrays) -> dict[str, pd.DataFrame]:
    poisoned = _poisoned_by_month(scenario, arrays)
    return {
        "monthly": _monthly(scenario, arrays, poisoned),
        "yearly": _yearly(scenario, arrays),
        "events": _events(scenario, arrays, poisoned),
    }


def _poisoned_by_month(scenario: Scenario, arrays: Arrays) -> Any:
    timeline = scenario.timeline
    year, offset = np.divmod(np.arange(timeline.end - timeline.control_start), 12)
    poisoned = np.zeros(arrays["females"].shape[:-1], dtype=bool)
    bits = arrays["poisoned"][:, :, year] >> offset[:, None].astype(np.uint16)
    poisoned[:, :, timeline.control_start : timeline.end] = bits & 1
    return poisoned


def _where(
    scenario: Scenario, arrays: Arrays, replicate: Any, strategy: Any, field: Any
) -> dict[str, Any]:
    return {
        "strategy": labels(names_of(scenario), strategy),
        "replicate": arrays["replicate"][replicate],
        "field": labels([spec.name for spec in scenario.landscape], field),
    }


def _when(scenario: Scenario, month: Any) -> dict[str, Any]:
    calendar = labels(MONTHS, (scenario.timeline.first_month + month) % 12)
    return {"month": month, "calendar_month": calendar}


def _monthly(scenario: Scenario, arrays: Arrays, poisoned: Any) -> pd.DataFrame:
    replicate, strategy, month, field = np.indices(poisoned.shape).reshape(4, -1)
    females = arrays["females"].reshape(-1, len(STAGES))
    areas = np.array([spec.area_ha for spec in scenario.landscape])
    return pd.DataFrame(
        {
            **_where(scenario, arrays, replicate, strategy, field),
            **_when(scenario, month),
            "rain_mm": arrays["rain_mm"][replicate, month],
            "poisoned": poisoned.ravel(),
            **dict(zip(STAGES, females.T, strict=True)),
            "density": density(scenario, females, areas[field]),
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


def _events(scenario: Scenario, arrays: Arrays, poisoned: Any) -> pd.DataFrame:
    of_crops = _crop_events(scenario, arrays)
    happens = np.zeros((*poisoned.shape, len(of_crops) + 1), dtype=bool)
    for kind, (offset, falls) in enumerate(of_crops.values()):
        happens[:, :, scenario.timeline.control_start + offset :: 12, :, kind] = falls
    happens[..., -1] = poisoned
    replicate, strategy, month, field, kinds = np.nonzero(happens)
    areas = np.array([spec.area_ha for spec in scenario.landscape])
    females = arrays["females"][replicate, strategy, month, field]
    return pd.DataFrame(
        {
            **_where(scenario, arrays, replicate, strategy, field),
            **_when(scenario, month),
            "event": labels((*of_crops, "poison"), kinds),
            "density": density(scenario, females, areas[field]),
        }
    )
