"""What a herd's counts are worth. The accounts do not know which version made them."""

import numpy as np

from abm.companions.herd import year as counted
from abm.companions.herd.rates import by_class
from abm.companions.herd.scenario import Economics, HerdScenario
from abm.model.compiled import Floats

PARTS = ("sales", "slaughter", "salvage", "growth", "surplus", "milk")


def output_parts(scenario: HerdScenario, counts: Floats) -> dict[str, Floats]:
    """The six parts of output in CFA francs, with year and class as the last two axes."""
    herd, milk = scenario.herd, scenario.milk
    weight = by_class(herd, "weight_kg")
    value = weight * by_class(herd, "price")
    home_price = [
        each.price if each.home_price is None else each.home_price for each in herd.classes
    ]
    milk_price = milk.sold_share * milk.price + milk.home_share * milk.home_price
    sales, surplus_value = counts[counted.SOLD] * value, value
    if herd.surplus_value == "mean_sale":
        sold = counts[counted.SOLD].sum(axis=-1, keepdims=True)
        mean_sale = sales.sum(axis=-1, keepdims=True) / np.where(sold > 0, sold, 1)
        surplus_value = np.where(sold > 0, mean_sale, value)  # a year may have no sale
    return {
        "sales": sales,
        "slaughter": counts[counted.SLAUGHTERED] * (weight * home_price),
        "salvage": counts[counted.SALVAGED] * (weight * scenario.economics.salvage_price),
        "growth": (counts[counted.CLOSING] - counts[counted.OPENING]) * value,
        "surplus": counts[counted.SURPLUS] * surplus_value,
        "milk": counts[counted.MILKED] * (milk.yield_kg * milk_price),
    }


def discount_factors(economics: Economics) -> Floats:
    years = np.arange(1, max(economics.years) + 1) + economics.discount_lag_years
    factors: Floats = (1 + economics.discount_rate) ** -years
    return factors
