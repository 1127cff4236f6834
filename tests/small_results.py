"""A small result of each study, made once, for the tests of its values and of its view."""

import tempfile
from functools import cache
from pathlib import Path

import abm
from tests.field_data import keywords, site
from tests.helpers import SHORT

THREE = ["none", "Feb", "Nov-Feb"]
TRIAL = {"poison": THREE, "replicates": 40, "settings": SHORT, "jobs": 1}
CONTROL_START, END = 20, 44  # months, under SHORT
SMALL_AREAS = [0.1, 0.3]  # on which some populations die out, and some do not
FARMS = [
    {"name": "north", "area_ha": 0.6, "owner": "Asha", "neighbours": ["south", "bush"]},
    {"name": "south", "area_ha": 0.3, "fertiliser_kg": 140},
    {"name": "east", "area_ha": 0.2, "neighbours": ["south"]},
    {"name": "bush", "area_ha": 0.4, "owner": "Asha", "crop": "fallow"},
]
PRICES, IMMIGRATION = "economics.maize_price", "rats.immigration"
_FITTED_EARLIER = {"variation.fit.first": "1970-01", "variation.fit.last": "1989-12"}


def trial(settings=None, **changes):
    """The keywords of a short study."""
    return TRIAL | {"settings": SHORT | (settings or {})} | changes


def pv_of(result):
    """Present value, with a row for each replicate and a column for each strategy."""
    return result.replicates.pivot(index="replicate", columns="strategy", values="pv")


def _on_field_data(study, years, **given):
    with tempfile.TemporaryDirectory() as folder:
        files = keywords(Path(folder), record=site(years))
        return study("morogoro-fitted", **files, settings=_FITTED_EARLIER, jobs=1, **given)


@cache
def run():
    return abm.run(**trial(area=0.3, keep="all"))


@cache
def compare():
    return abm.compare(**trial(area=SMALL_AREAS))


@cache
def extinction():
    return abm.extinction(**trial({IMMIGRATION: 0.5}, area=SMALL_AREAS))


@cache
def noise():
    return abm.noise(**trial(area=SMALL_AREAS, poison=THREE[1:]))


@cache
def lives():
    return abm.lives(**trial(area=0.3, poison=THREE[:2], replicates=6))


@cache
def shyness():
    return abm.shyness(**trial({"rats.bait_shyness.share": 0.4}, area=[0.3, 1], poison=THREE[1:]))


@cache
def search():
    return abm.search(**trial(area=0.3, poison="Jan-Mar", max_applications=1))


@cache
def sweep():
    return abm.sweep(**trial(area=0.3, vary={PRICES: [100, 50, 150], IMMIGRATION: [0, 2]}))


@cache
def sensitivity(method="morris"):
    vary = {PRICES: (50, 150), "crop.planting_loss": (0.1, 0.8)}
    given = trial(engine="matrix", poison=THREE[:2], replicates=6)
    return abm.sensitivity(**given, vary=vary, method=method, samples=8)


@cache
def village():
    settings = {"fields": FARMS, "rats.dispersal": 0.3}
    given = trial(settings, poison=["none", "Feb,Nov"], replicates=6)
    return abm.village({}, **given, most_months=1, farmer="south")


@cache
def rain():
    return abm.rain(settings={"rain.record": site().rain})


@cache
def forecast():
    return _on_field_data(abm.forecast, 6, months=14, replicates=200)


@cache
def hindcast():
    return _on_field_data(abm.hindcast, 6, months=3, first_year=1997, replicates=20)


@cache
def outbreaks():
    return _on_field_data(abm.outbreaks, 12, outbreak_density=150, replicates=50)
