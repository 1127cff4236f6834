"""The accounts, against sums done by hand on one year of known rain and rats."""

import math

import numpy as np
import pytest

import abm
from abm.model import accounts
from abm.model.chance.draws import draw
from tests.helpers import FIXED_RAIN, scenario, simulate

# The first replicate's PV under none and Feb,Nov, from before the accounts had options.
PINNED = {
    "individual": [245330.77803986424, 809805.522205008],
    "cohort": [255688.84606980055, 729154.8298569157],
    "matrix": [236932.6228977207, 656161.8028708328],
}
ALL_OPTIONS = {
    "crop.replanting": True,
    "crop.second_crop.above_mm": 100,
    "economics.price_response": True,
    "economics.environmental_cost": 1000,
}
MIXED = [
    {"name": "rich", "area_ha": 2, "fertiliser_kg": 140},
    {"name": "plain"},
    {"name": "bush", "area_ha": 3, "crop": "Fallow"},
]
POTENTIAL = 2930 * (1 - math.exp(-407 / 420))
DECEMBER, MARCH, APRIL, AUGUST = 4, 7, 8, 12  # months into the cropping year
RATS = {DECEMBER: 20, MARCH: 100, APRIL: 10, AUGUST: 200}


def lost(rats):
    return 0.0827 + 0.8339 * rats / (36.068 + rats)


HARVEST = POTENTIAL * (1 - lost(100)) - 0.27 * 200
PROFIT = 100 * HARVEST - 18_800 - 13_000


def one_year(settings, rats=RATS):
    """The accounts and PV of a year with one application on every field."""
    run = scenario(FIXED_RAIN, {"time.years": 1}, settings)
    shape = (1, 1, 1, len(run.landscape))
    females = np.array([np.full(shape, rats[date] / 2) for date in accounts.census_offsets(run)])
    given = run, draw(run, [0]), accounts.Census(females, np.ones(shape, dtype=np.uint16))
    return accounts.yearly_accounts(*given), accounts.present_value(*given).item()


@pytest.mark.parametrize("engine", PINNED)
def test_without_options_no_bit_changes(engine):
    run = scenario(strategies=["none", "Feb,Nov"], engine=engine)
    outcome, pv = simulate(run, 20)
    assert pv[0] == pytest.approx(PINNED[engine], rel=1e-14)  # exp may differ by processor
    rain_mm = draw(run, range(20)).rain.monthly[:, 248:368].reshape(20, 1, 10, 12)
    potential = 2930 * -np.expm1(-sum(rain_mm[..., month] for month in range(7, 12)) / 420)
    planting, harvest = 2 * outcome.census.females_per_ha[..., 0]
    share = 0.0827 + 0.8339 * (planting / (36.068 + planting))
    net = np.maximum(0, potential * (1 - share) - 0.27 * harvest)
    profit = 100 * net - 18_800 - 6500 * (2.0 * outcome.census.applications[..., 0])
    assert np.array_equal(pv, sum((profit * 1.07 ** -np.arange(1.0, 11)).transpose(2, 0, 1)))


def test_each_field_has_its_own_accounts_and_the_maize_pays_for_bait_on_fallow():
    year, pv = one_year({"fields": MIXED})
    rich = 100 * (1.6 * POTENTIAL * (1 - lost(100)) - 54) - 220 * 140 - 10_000 - 13_000
    assert year.profit.ravel() == pytest.approx([rich, PROFIT, -13_000])
    assert pv == pytest.approx((2 * rich + PROFIT - 3 * 13_000) / 3 / 1.07)


def test_fallow_alone_pays_only_for_bait():
    assert one_year({"fields": MIXED[2:], **ALL_OPTIONS})[1] == pytest.approx(-15_000 / 1.07)


def test_replanting_resows_what_was_lost_among_the_next_months_rats():
    year, _ = one_year({"crop.replanting": True})
    regained = POTENTIAL * lost(100) * (1 - lost(10)) * 0.7
    assert year.profit.item() == pytest.approx(PROFIT + 100 * regained - 5000 * lost(100))
    assert one_year({"crop.replanting.above_loss": 0.7})[0].profit.item() == pytest.approx(PROFIT)


def test_a_second_crop_is_planted_only_after_abundant_rain():
    """September to November bring 120 mm, and December to February 276."""
    second = 0.8 * 2930 * (1 - math.exp(-276 / 420)) * (1 - lost(20)) - 0.27 * 100
    wet, dry = (one_year({"crop.second_crop.above_mm": mm})[0] for mm in (119, 120))
    assert wet.harvest_kg.item() == pytest.approx(HARVEST + second)
    assert wet.profit.item() == pytest.approx(PROFIT + 100 * second - 18_800)
    assert dry.profit.item() == pytest.approx(PROFIT)


@pytest.mark.parametrize(
    ("response", "price"),
    [
        ({"normal_kg": 2.25 * HARVEST}, 150),
        ({"normal_kg": 9 * HARVEST}, 200),
        ({"normal_kg": HARVEST / 2}, 100),
        ({"normal_kg": 1.2 * HARVEST, "flexibility": 1}, 120),
    ],
)
def test_the_price_rises_when_the_harvest_is_poor(response, price):
    year, _ = one_year({"economics.price_response": response})
    assert year.profit.item() == pytest.approx(price * HARVEST - 31_800)


def test_the_whole_village_gets_one_price_even_without_a_harvest():
    response = {"fields": MIXED, "economics.price_response.max_factor": 10}
    year, _ = one_year(response)
    pooled = (year.harvest_kg.ravel() @ [2, 1, 3]) / 3
    assert year.maize_price.item() == pytest.approx(100 * math.sqrt(1500 / pooled))
    assert one_year(response, RATS | {AUGUST: 1e6})[0].maize_price.item() == pytest.approx(1000)


def test_bait_costs_the_environment():
    year, _ = one_year({"economics.environmental_cost": 1000})
    assert year.profit.item() == pytest.approx(PROFIT - 2000)


@pytest.mark.parametrize("shape", [(1, 300), (400, 300)])
def test_sums_keep_their_order_whatever_the_shape(shape):
    values = np.random.default_rng(1).lognormal(0, 5, shape)
    assert np.array_equal(accounts.ordered_sum(values), sum(values.T))


def test_mesa_gives_the_same_accounts_and_events_with_every_option():
    fields = [field | {"area_ha": 0.1, "neighbours": ["bush"]} for field in MIXED[:2]]
    settings = ALL_OPTIONS | {
        "fields": [*fields, MIXED[2] | {"area_ha": 0.1}],
        "rats.dispersal": 0.2,
        "time": {"years": 2, "burn_in_months": 20},
    }
    mesa, fast = (
        abm.run(poison="Nov", engine=engine, replicates=3, settings=settings)
        for engine in ("mesa", "individual")
    )
    assert mesa.yearly.equals(fast.yearly)
    assert mesa.events.equals(fast.events)
    dates = fast.events.groupby("event")["calendar_month"].agg(set).to_dict()
    assert dates == {
        "planting": {"Mar"},
        "replanting": {"Apr"},
        "harvest": {"Aug"},
        "second planting": {"Dec"},
        "second harvest": {"Mar"},
        "poison": {"Nov"},
    }
    assert set(fast.events.query("field == 'bush'").event) == {"poison"}
    assert sum(fast.events.event == "replanting") == sum(fast.yearly.replanted_share > 0)
    notes = " ".join(fast.assumptions)
    for word in ("replanting", "second_crop", "price_response", "environmental", "Fallow", "40 kg"):
        assert word in notes


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"crop.second_crop.harvest_month": "Apr"}, "Dec to Apr does not fit"),
        ({"crop.second_crop.planting_month": "Aug"}, "after the main harvest in Aug"),
        ({"crop.replanting": True, "crop.planting_month": "Jul"}, "two months or more"),
    ],
)
def test_crops_that_do_not_fit_the_year_are_refused(settings, message):
    with pytest.raises(abm.InputError, match=message):
        scenario(settings)
