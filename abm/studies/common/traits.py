"""The rats' ages and traits, month by month: their sums, their table and their figure."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from abm.engines.records import FEMALES, SQUARES, TOTAL
from abm.engines.simulation import Simulation
from abm.model.compiled import Floats


def population_sums(traits: Floats) -> Floats:
    """Over an outcome's replicates: those with rats; their means and spreads, each then squared."""
    females = np.maximum(traits[..., FEMALES], 1)
    mean = traits[..., TOTAL] / females
    variance = np.maximum(traits[..., SQUARES] / females - mean**2, 0)
    terms = (traits[..., FEMALES] > 0, mean, mean**2, np.sqrt(variance), variance)
    return np.stack([term.sum(axis=0) for term in terms], axis=-1)


def by_month(sums: Floats, start: int, is_share: bool, may_be_rare: bool = True) -> pd.DataFrame:
    """From the `population_sums` of one strategy and trait. A month without rats has no row."""
    (months,) = np.nonzero(sums[:, 0])
    living, means, squared_means, spreads, variances = sums[months].T
    if is_share and may_be_rare:
        # A rare trait's mean rests on a few populations, so allow for one more at 0 and one at 1.
        squared_means = squared_means + (means / living) ** 2 + (1 - means / living) ** 2
    mean, low, high = _mean_interval(living, means, squared_means)
    if is_share:
        low, high = np.maximum(low, 0), np.minimum(high, 1)
    spread, spread_low, spread_high = _mean_interval(living, spreads, variances)
    columns: dict[str, Any] = {
        "month": start + months,
        "populations": living.astype(np.int64),
        **{"mean": mean, "low": low, "high": high},
        **{"spread": spread, "spread_low": np.maximum(spread_low, 0), "spread_high": spread_high},
    }
    return pd.DataFrame(columns)


def _mean_interval(count: Floats, total: Floats, squares: Floats) -> tuple[Floats, Floats, Floats]:
    mean, freedom = total / count, np.maximum(count - 1, 1)
    error = np.sqrt(np.maximum(squares / count - mean**2, 0) / freedom)
    reach = np.where(count > 1, special.stdtrit(freedom, 0.975) * error, np.inf)
    return mean, mean - reach, mean + reach


def traits_table(simulation: Simulation, sums: Floats) -> pd.DataFrame:
    """`sums` are `population_sums`, by chunk."""
    return pd.concat(_pieces(simulation, sums.sum(axis=0)), ignore_index=True)


def _pieces(simulation: Simulation, sums: Floats) -> Iterator[pd.DataFrame]:
    shares = {place.trait.name for place in simulation.rules.places if place.trait.kind is bool}
    for strategy, of_strategy in zip(simulation.scenario.strategies, sums, strict=True):
        for number, trait in enumerate(simulation.rules.recorded):
            table = by_month(
                of_strategy[:, number], simulation.timeline.control_start, trait in shares
            )
            table.insert(0, "strategy", strategy.name)
            table.insert(1, "trait", trait)
            yield table
