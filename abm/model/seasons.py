"""Whether the crop's months suit the rain."""

from statistics import fmean

from abm.model.months import MONTHS, parse_month
from abm.model.scenario.climate import Rain
from abm.model.scenario.farm import Crop

# Morogoro's crop gets 0.7 of the rain of its wettest months, and is planted in twice the mean.
LEAST_OF_WETTEST, LEAST_AT_PLANTING = 0.55, 0.5


def growing_months(crop: Crop) -> list[int]:
    planting = parse_month(crop.planting_month)
    return [(planting + step) % 12 for step in range(12 - crop.planting_offset)]


def season_warnings(rain: Rain, crop: Crop) -> list[str]:
    """A warning if the crop misses much of the rain, or is planted in the dry season."""
    if not all(pools := rain.pools):
        return []
    means, months = [fmean(pool) for pool in pools], growing_months(crop)
    totals = [sum(means[(first + step) % 12] for step in range(len(months))) for first in range(12)]
    planting, best = months[0], totals.index(max(totals))
    at_planting = fmean(means[month] for month in months[:2])
    if totals[planting] < LEAST_OF_WETTEST * totals[best]:
        fault = f"gets {totals[planting]:,.0f} mm"
    elif at_planting < LEAST_AT_PLANTING * fmean(means):
        fault = f"starts in the dry season, at {at_planting:,.0f} mm a month"
    else:
        return []
    first, last, after = (MONTHS[(best + step) % 12] for step in (0, len(months) - 1, len(months)))
    return [
        "The rainy season does not fit the crop's months: maize planted on "
        f"1 {crop.planting_month} and harvested on 1 {crop.harvest_month} {fault}, while {first} "
        f"to {last} get {totals[best]:,.0f} mm. Give your own months, as in "
        f"--set crop.planting_month={first} --set crop.harvest_month={after}."
    ]
