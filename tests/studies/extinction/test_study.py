import math

import numpy as np
import pandas as pd
import pytest

import abm
from abm.studies.common import branching
from abm.studies.extinction.waiting import time_to_event
from tests.helpers import FIXED_RAIN, HAMLET, SHORT

NO_CROWDING = {"regimes.density_classes": [{"name": "sparse"}], "time.years": 1}
ALARM = 1e-5  # for each comparison of a simulated share with its exact value; there are 30


def at_the_end(founders, settings, replicates=1500, poison=("none", "Feb,Nov"), **more):
    result = abm.extinction(
        founders=founders, poison=poison, replicates=replicates, settings=settings, **more
    )
    return result.branching.groupby("strategy").tail(1), result


@pytest.mark.parametrize("litter_size", [0, 11])
@pytest.mark.parametrize("founders", [1, 5, 20])
def test_simulation_agrees_with_the_exact_chance(founders, litter_size):
    rows, result = at_the_end(
        founders, NO_CROWDING | {"rats.litter_size": litter_size}, month="Oct"
    )
    assert (rows.verdict == "exact").all()
    assert (rows.p_value > ALARM).all()
    assert rows.simulated_share.tolist() == result.summary.extinct_share.tolist()
    assert "The simulation agrees with every exact chance within sampling error." in result.findings


@pytest.mark.parametrize(
    "settings",
    [
        {"rats.bait_shyness": {"share": 0.4, "avoidance": 1, "inheritance": 0.5}},
        {"poison.washout": {"above_mm": 60}, "variation.standard_errors": "month"},
        {"variation.births": {"scale": 3, "cos": 0.5, "noise": 0.5}},
        {"fields": HAMLET, "fields.b.poison": "Jan-Dec", "rats.dispersal": 0.4},
    ],
)
def test_the_exact_chance_follows_the_options(settings):
    common = {"month": "Jan", "stage": "adult", "poison": ["Jan-Apr"], "replicates": 2500}
    field = "c" if "fields" in settings else None
    rows, _ = at_the_end(3, NO_CROWDING | settings, field=field, **common)
    plain, _ = at_the_end(3, NO_CROWDING, **common)
    assert rows.p_value.item() > ALARM
    assert abs(rows.chance.item() - plain.chance.item()) > 0.07  # so the test has power


def test_the_check_notices_a_process_that_ignores_litters(monkeypatch):
    true_rates = branching.rates_when_rare
    monkeypatch.setattr(branching, "rates_when_rare", lambda *given: true_rates(*given, True))
    monkeypatch.setattr(branching, "rates_facing", lambda *given: true_rates(*given[:2], True))
    rows, result = at_the_end(1, NO_CROWDING | {"rats.litter_size": 11}, stage="adult")
    assert (rows.p_value < ALARM).all()
    assert any("The simulation disagrees" in sentence for sentence in result.findings)


def test_crowding_withholds_the_word_exact():
    """The share is 28.8 % in 20,000 runs; the false-alarm rate is below 0.001."""
    rows, result = at_the_end(20, {"time.years": 2}, 1000, poison="none")
    assert rows.left_sparse.item() == pytest.approx(0.288, abs=0.05)
    assert rows.verdict.item() == "approximate"
    assert result.branching.verdict.iloc[0] == "exact"


@pytest.mark.parametrize(
    ("settings", "poison", "cause"),
    [
        ({"rats.immigration": 1}, "Feb", "rats.immigration"),
        ({"rats.mate_limitation": 1}, "Feb", "rats.mate_limitation"),
        ({}, "Feb if density > 3", "density conditions"),
    ],
)
def test_no_exact_value_where_the_process_does_not_hold(settings, poison, cause):
    result = abm.extinction(founders=2, poison=poison, replicates=5, settings=SHORT | settings)
    assert "branching" not in result.tables
    assert any(f"does not hold with {cause}" in sentence for sentence in result.findings)


def test_a_chance_too_small_for_a_float_is_still_given():
    rows, result = at_the_end(10**5, NO_CROWDING | FIXED_RAIN, 2, "none", engine="cohort")
    single, _ = at_the_end(1, NO_CROWDING | FIXED_RAIN, 2, "none")
    assert rows.log10_chance.item() == pytest.approx(10**5 * math.log10(single.chance.item()))
    assert any(f"about 1e{rows.log10_chance.item():.0f}" in each for each in result.findings)


def test_curves_are_those_of_run_without_the_losses_of_burn_in():
    common = {"poison": "Feb,Nov", "area": 0.2, "replicates": 200}
    common["settings"] = SHORT | {"rats.burn_in": "individual"}
    result, runs = abm.extinction(**common), abm.run(keep="all", **common)
    month = runs.replicates.extinct_month.fillna(10**6).to_numpy()
    watched, row = month[month > 20], result.summary.iloc[0]
    assert 0 < row.lost_in_burn_in == (month <= 20).mean()
    assert ",".join(result.extinction) == "strategy,area_ha,month,extinct_share,low,high"
    assert result.extinction.extinct_share.tolist() == [
        (watched <= k).mean() for k in range(20, 45)
    ]
    assert row.mean_months == pytest.approx(np.minimum(watched - 20, 24).mean())
    lowest = runs.monthly.query("month >= 20").groupby("replicate").density.min()
    assert row.quasi_extinct_share == (lowest[month > 20] < 5).mean()
    pooled = np.average(result.worth.pv_mean, weights=result.worth.replicates)
    assert pooled == pytest.approx(runs.summary.pv_mean.item())


def test_survivors_are_censored_not_dropped():
    most_survive = time_to_event(np.array([2] * 30 + [13] * 70), 12)
    assert most_survive["mean_months"] == 9
    assert (most_survive["median_months"], most_survive["median_months_low"]) == (math.inf, 12)
    assert time_to_event(np.array([2, 3, 13, 13]), 12)["median_months"] == 3


def test_recolonisation_takes_a_geometric_time():
    """At four standard errors the false-alarm rate is 0.0001; 1 / 0.2 months would fail."""
    result = abm.extinction(
        poison="Jan-Dec", area=2, replicates=500, settings={"rats.immigration": 0.1}
    )
    row = result.occupancy.iloc[0]
    reach = row.months_to_recolonise_high - row.months_to_recolonise_low
    assert row.months_to_recolonise == pytest.approx(1 / -math.expm1(-0.2), abs=reach)
    assert reach < 0.4
    assert 0.6 < row.empty_share < 0.85


def test_litters_raise_extinction_by_about_six_points():
    """The gap's standard error is 1.2 points, so the false-alarm rate is about 0.001."""
    plain, litters = (
        abm.run(
            poison="Feb,Nov", area=10, engine="cohort", replicates=3000, keep=0, settings=settings
        ).summary.extinct_share.item()
        for settings in ({}, {"rats.litter_size": 11})
    )
    assert 0.025 < litters - plain < 0.11


def test_a_village_is_extinct_when_every_field_is_empty():
    settings = SHORT | {"fields": HAMLET, "rats.dispersal": 0.1}
    result = abm.extinction(poison="Nov-Feb", replicates=50, settings=settings)
    run = abm.run(poison="Nov-Feb", replicates=50, keep="all", settings=settings)
    assert result.summary.extinct_share.item() == run.summary.extinct_share.item()
    later = run.monthly.query("month > 20")
    empty = (later.nestlings + later.weanlings + later.density == 0).groupby(later.field).mean()
    assert result.field_occupancy.empty_share.tolist() == pytest.approx(empty.tolist())


@pytest.mark.parametrize(
    ("given", "sentence"),
    [
        ({"area": 1000}, "none of 3 populations died out"),
        ({"poison": "Jan-Dec", "settings": {"poison.survival": 0}}, "all of 3 populations"),
        ({"settings": {"rats.start.subadults": 0}}, "None was left to watch"),
        ({"replicates": 1, "founders": 1}, "1 subadult female on 1 August"),
        ({"engine": "matrix"}, "read quasi-extinction. Under 'none' on 1 ha, 0.0% (0.0% to 63"),
        ({"below": 9999}, "100.0% (36.8% to 100.0%) of populations were below 9999"),
    ],
)
def test_degenerate_cases_give_a_sentence_and_no_nan(given, sentence):
    given = {"poison": "none", "area": 1, "replicates": 3} | given
    result = abm.extinction(**given | {"settings": SHORT | given.get("settings", {})})
    assert sentence in " ".join(result.findings)
    nobody = result.summary.at_risk.eq(0).all()
    assert result.summary.mean_months.isna().all() == nobody
    for table in result.tables.values():
        assert not table.filter(regex="^(?!me(di)?an_months)").isna().any(axis=None)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"founders": 0}, "founders: should be greater"),
        ({"month": "Feb"}, "month describes the founders"),
        ({"founders": 1, "stage": "pup"}, "not a choice"),
        ({"founders": 1, "field": "x"}, "none is named 'x'"),
        ({"founders": 1, "engine": "matrix"}, "whole rats"),
        ({"founders": 1, "settings": {"rats.edge": "open", "rats.dispersal": 0.1}}, "rats.edge"),
        ({"below": 0}, "below: should be greater"),
    ],
)
def test_refusals(given, message):
    with pytest.raises(abm.InputError, match=message):
        abm.extinction(**given)


def test_the_command_repeats_from_its_scenario(cli):
    flags = ("--founders", 5, "--month", "Nov", "--replicates", 20, "--set", "time.years=1")
    shown = cli("extinction", *flags, "--out", "a").out
    assert "Each run starts with 5" in shown
    assert "approximate" not in shown  # an inexact branching value says nothing
    again = abm.extinction("a/scenario.toml", jobs=2)
    pd.testing.assert_frame_equal(abm.load("a").branching, again.branching)
