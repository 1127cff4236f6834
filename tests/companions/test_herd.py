import numpy as np
import pytest
from scipy import stats

import abm
from abm.companions.herd import year as counted
from abm.companions.herd.accounts import PARTS
from abm.companions.herd.assumptions import cautions
from abm.companions.herd.herds import Herds
from abm.companions.herd.projection import project
from abm.companions.herd.rates import by_class, rates_under
from abm.companions.herd.scenario import HerdScenario
from abm.companions.herd.tables import deterministic_tables
from abm.model.chance.streams import HERDS, replicate_keys


def herd(settings=None):
    return HerdScenario.load(None, settings)


def animals(scenario, head, replicates, case=0, **planted):
    rates = rates_under(scenario, scenario.cases[case])._replace(**planted)
    return Herds(scenario, head).counts(rates, replicate_keys(1, HERDS, range(replicates)))


@pytest.fixture(scope="module")
def tables():
    return deterministic_tables(herd())


def test_the_worked_year(tables):
    year = tables["projection"].iloc[0]
    assert [year["calvings"], year["closing"]] == pytest.approx([218.971, 1041.771], abs=5e-4)
    parts = [3_989_034.5, 312_525.5, 271_116.0, 1_642_499.25, 0, 1_861_251.8]
    assert [year[f"{part}_value"] for part in PARTS] == pytest.approx(parts, abs=0.06)
    assert year["output"] == pytest.approx(8_076_427.05, abs=0.06)


@pytest.mark.parametrize(
    ("surplus_value", "outputs", "benefits"),
    [
        (
            "class",
            [83_687, 92_243, 118_121, 138_184, 126_321, 143_355, 187_697, 214_684],
            [0, 296, 1186, 1923, 0, 448, 1675, 2538],
        ),
        (
            "mean_sale",
            [81_955, 90_441, 116_789, 140_685, 123_710, 140_559, 188_292, 221_206],
            [0, 294, 1192, 2039, 0, 443, 1733, 2744],
        ),
    ],
)
def test_outputs_match_an_independent_calculation(surplus_value, outputs, benefits):
    table = deterministic_tables(herd({"herd.surplus_value": surplus_value}))["benefits"]
    assert (table["output"] / 1000).tolist() == pytest.approx(outputs, abs=1)
    assert table["benefit"].tolist() == pytest.approx(benefits, abs=1)


def test_growth_without_the_cap(tables):
    head = tables["projection"].query("year in (10, 15)")["closing_without_cap"].tolist()
    expected = [1078.3, 1093.4, 1203.1, 1289.4, 1581.3, 1942.6, 2012.7, 2786.5]
    assert head == pytest.approx(expected, abs=0.05)
    uncapped = deterministic_tables(herd({"herd.capped": False}))["benefits"]
    assert uncapped["final_head"].iloc[-1] == head[-1]


def test_class_totals_balance(tables):
    totals = tables["class_totals"].groupby(["years", "control"], sort=False).sum(numeric_only=True)
    leaving = totals[["dead", "sold", "slaughtered", "surplus"]].sum(axis=1)
    assert np.allclose(totals["opening"] + totals["calvings"] - leaving, totals["closing"])
    assert np.allclose(totals["output"], tables["benefits"]["output"])


@pytest.mark.parametrize(
    ("settings", "column", "factor"),
    [
        ({"milk.home_share": 0}, "milk_value", 0.5),
        ({"milk.home_price": 300}, "milk_value", 2),
        ({"milk.milked_share": 0.85}, "milk_value", 2),
        ({"economics.salvage_price": 50}, "salvage_value", 0.5),
        ({"economics.discount_lag_years": 0}, "discounted_output", 1.1**5),
    ],
)
def test_prices_scale_their_parts(tables, settings, column, factor):
    changed = deterministic_tables(herd(settings))["projection"]
    assert np.allclose(changed[column], factor * tables["projection"][column])


def test_home_slaughter_may_have_its_own_price(tables):
    changed = deterministic_tables(herd({"herd.females.1-2.home_price": 0}))["projection"]
    lost = (tables["projection"]["output"] - changed["output"]).iloc[0]
    assert lost == pytest.approx(81 * 0.01 * 145 * 230)


def test_no_animal_appears_or_vanishes():
    counts = animals(herd(), 30, 50, case=3).sum(axis=-1)
    leaving = counts[[counted.DEAD, counted.SOLD, counted.SLAUGHTERED, counted.SURPLUS]].sum(axis=0)
    closing = counts[counted.CLOSING]
    assert (counts[counted.OPENING] + counts[counted.CALVINGS] - leaving == closing).all()
    assert (counts[counted.OPENING, :, 1:] == closing[:, :-1]).all()
    assert closing.max() == 45
    assert (closing[counts[counted.SURPLUS] > 0] == 45).all()


def test_founders_are_the_published_classes():
    published = by_class(herd().herd, "head")
    assert (animals(herd(), 1000, 5)[counted.OPENING, :, 0] == published).all()
    family = animals(herd(), 10, 200)[counted.OPENING, :, 0]
    assert (family.sum(axis=1) == 10).all()
    assert (np.abs(family - published / 100) < 1).all()


@pytest.mark.parametrize(
    ("settings", "planted", "agrees"),
    [
        ({}, {}, True),
        ({"herd.females.5-6.calving": 2.5, "herd.female_share": 0.4}, {}, True),
        ({}, {"female_share": 0.49}, False),
        ({}, {"milked_share": 0.44}, False),
    ],
)
def test_without_a_cap_every_mean_is_the_deterministic_count(settings, planted, agrees):
    """The model is then linear, so this holds at any size. False alarms: 1 in 1,000."""
    scenario = herd({"herd.capped": False, "economics.years": 8} | settings)
    rates = rates_under(scenario, scenario.controls[1])
    expected = project(scenario.herd, rates, 8, capped=False).sum(axis=1) / 20
    counts = animals(scenario, 50, 4000, case=2, **planted).sum(axis=2)
    assert not counts.swapaxes(0, 1)[:, expected == 0].any()
    testable = expected * 4000 > 200
    z = (counts.mean(axis=1) - expected)[testable] / stats.sem(counts, axis=1)[testable]
    assert (np.abs(z).max() < stats.norm.isf(0.0005 / len(z))) == agrees


@pytest.mark.parametrize(("chance", "agrees"), [(0.26, True), (0.27, False)])
def test_deaths_are_binomial(chance, agrees):
    """False alarms: 1 in 1,000. The second case plants an error."""
    dead = animals(herd({"economics.years": 1}), 1000, 3000)[counted.DEAD, :, 0, 0]
    reference = np.random.default_rng(0).binomial(102, chance, 30_000)
    assert (stats.ks_2samp(dead, reference).pvalue > 0.001) == agrees


def test_without_a_cap_control_only_adds_animals():
    scenario = herd({"herd.capped": False})
    without, best = (animals(scenario, 10, 300, case)[counted.CLOSING] for case in (0, 3))
    assert (best >= without).all()
    assert (best > without).any()


def test_results_depend_on_neither_chunks_nor_room():
    scenario = herd({"herd.capped": False})
    whole, cramped = Herds(scenario, 10), Herds(scenario, 10)
    vars(cramped)["_expected_peak"] = 1
    part = cramped(range(13, 20))
    for name, values in whole(range(20)).items():
        assert (values[13:] == part[name]).all()


def test_a_control_without_effect_has_no_benefit_but_luck():
    settings = {"controls": [{"name": "idle"}], "economics.discount_lag_years": 0}
    result = abm.herd(settings=settings | {"economics.cost_per_ha": 0}, head=10, replicates=200)
    assert not result.benefits[["benefit", "pays"]].any(axis=None)
    idle = result.replicates.query("control == 'idle'")
    assert not idle["benefit"].any()
    assert 0.35 < (idle["unpaired_benefit"] < 0).mean() < 0.65  # over 4 standard errors


def test_small_herds_run_the_greater_risks():
    result = abm.herd(head=[300, 10], replicates=300, jobs=1)
    rows = result.summary.query("years == 15").set_index(["control", "head"])
    family, large = rows.loc["H3", 10], rows.loc["H3", 300]
    assert family["loses_money_low"] > large["loses_money_high"]
    assert family["benefit_low"] < large["benefit_low"] < large["benefit_deterministic"]
    assert abs(large["benefit_gap"]) < 0.02 < -family["benefit_gap"]
    assert rows.loc["WE", 10]["herd_lost_share"] > family["herd_lost_share"]
    assert "H1, H2 and H3 are the paper's" in result.findings[0]
    assert "pays under H3, with 1,923. It does not pay under H1, with 296" in result.findings[1]
    runs = result.replicates.query("control == 'H3' and head == 10 and years == 15")
    assert family["loses_money_share"] == (runs["benefit"] < 1400).mean()


def test_a_herd_above_its_cap_is_overstocked_from_the_start():
    with pytest.warns(abm.ScenarioWarning):
        result = abm.herd(settings={"herd.cap_head": 500}, head=1, replicates=1)
    assert "The opening stock exceeds 500 from year 1." in result.findings


def test_a_herd_that_dies_out_gives_a_result():
    settings = {"herd.female_share": 0, "economics.years": 30, "herd.surplus_value": "mean_sale"}
    result = abm.herd(settings=settings, head=1, replicates=1)
    assert (result.summary["herd_lost_share"] == 1).all()
    assert not any(table.isna().any(axis=None) for table in result.tables.values())
    assert "nan" not in " ".join(result.findings)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"controls.H1.calving_rate": 0.6}, "discount lag of 5 years"),
        ({"herd.cap_head": 500}, "sold down in the first year"),
        ({"herd.females.0-1.head": 400}, "herd.area_ha is the paper's"),
        ({"herd.males.6+.sales": 0.5}, "its sales are 0.98, not 0.5"),
    ],
)
def test_cautions(settings, words):
    assert words in " ".join(cautions(herd(settings)))
    assert not cautions(herd())
