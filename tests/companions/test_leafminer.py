import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import abm
from abm.batch.runner import Batch
from abm.companions.leafminer.experiments import experiment_table
from abm.companions.leafminer.insects import Plots
from abm.companions.leafminer.programme import solve
from abm.companions.leafminer.scenario import Run
from abm.companions.leafminer.season import schedule_name
from abm.companions.leafminer.study import plot_tables
from abm.companions.leafminer.thresholds import threshold_table
from tests.shown import figures_of
from validation.leafminer import (
    PUBLISHED,
    TABLE_3,
    THRESHOLDS,
    brute_force,
    lowest,
    random_seasons,
    table_3,
)


@pytest.mark.parametrize(
    ("changes", "schedule", "final_density", "net_return", "outcome"),
    [
        ({}, "3+4", 8e6, 5415, "protected"),
        ({"natural_mortality": 0.8}, "none", 5.12e6, 5845, "none needed"),
        ({"initial_density": 35_000}, "2+3+4", 7e5, 5200, "protected"),
        ({"initial_density": 30_000}, "3+4", 12e6, 5415, "protected"),  # on the threshold
        ({"initial_density": 35_000, "efficacy": 0.6}, "none", 5.6e9, -1485, "crop lost"),
        (
            {"efficacy": 0.8, "natural_mortality": 0.6, "enemies_remaining": 0.4},
            *("3+4", 6_225_920, 5415, "protected"),
        ),
        (
            {"initial_density": 5000, "resistance": 0.2, "efficacy": 0.6, "damage": "excess"},
            *("2+3+4", 20_971_520, -280.10, "partial loss"),
        ),
    ],
)
def test_worked_values(changes, schedule, final_density, net_return, outcome):
    plan = solve(PUBLISHED.varied(**changes)).best_plan()
    assert (schedule_name(plan.schedule), plan.outcome) == (schedule, outcome)
    assert plan.densities[-1] == pytest.approx(final_density)
    assert plan.net_return == pytest.approx(net_return, abs=0.005)


@pytest.mark.parametrize(
    ("reading", "cells"), [({"generations": 3}, 28), ({"loss_per_insect_kg": 1.5e-7}, 25)]
)
def test_other_readings_miss_table_3(reading, cells):
    ours = "".join(table_3(PUBLISHED.varied(**reading)).values())
    assert sum(a == b for a, b in zip(ours, "".join(TABLE_3.values()), strict=True)) == cells


@pytest.mark.parametrize(
    ("damage", "thousandths"),
    [
        ("all", [650, 753, 785, 792, 38, 668, 809, 660, 884, 928, 906, 781, 711]),
        ("excess", [647, 751, 783, 790, 31, 588, 806, 655, 881, 927, 904, 778, 707]),
    ],
)
def test_thresholds_match_an_independent_calculation(damage, thousandths):
    ours = [1000 * lowest(damage, *row[:3]) for row in THRESHOLDS]
    assert ours == pytest.approx(thousandths, abs=1)


def test_thresholds_in_density_are_exact():
    table = threshold_table(PUBLISHED, ())
    assert table["high"].tolist() == pytest.approx([75, 1500, 30_000, 600_000, math.inf])
    assert table["sprays"].tolist() == [0, 1, 2, 3, 0]
    assert table["outcome"].iloc[[0, -1]].tolist() == ["none needed", "crop lost"]


def test_rounding_leaves_no_slivers_in_the_rule():
    for generation in (2, 3, 4):
        ranges = solve(PUBLISHED).spray_ranges(generation, sprayed_before=False)
        assert ranges == [pytest.approx((600_000, 12e6))]
    for season in random_seasons(100):
        rule = solve(season)
        for state in rule.values:
            assert all(high > low * (1 + 1e-10) for low, high in rule.spray_ranges(*state))


_ROUND_SHARES = st.sampled_from([0, 0.2, 0.5, 0.95, 1])


@given(
    st.fixed_dictionaries(
        {
            "initial_density": st.sampled_from([0, 75, 1500, 30_000, 600_000, 1e12]),
            "multiplication": st.sampled_from([0, 1, 20]),
            "resistance": _ROUND_SHARES,
            "natural_mortality": _ROUND_SHARES,
            "efficacy": _ROUND_SHARES,
            "enemies_remaining": _ROUND_SHARES,
            "cost": st.sampled_from([0, 215, 3665, 7330]),  # the crop is worth 7,330
            "injury_threshold": st.sampled_from([0, 12e6]),
            "damage": st.sampled_from(["all", "excess"]),
        }
    )
)
def test_the_programme_equals_brute_force_at_ties_and_extremes(changes):
    season = PUBLISHED.varied(**changes)
    assert solve(season).best_plan() == brute_force(season)


def test_random_seasons_try_the_programme_on_every_outcome():
    plans = [brute_force(season) for season in random_seasons(200)]
    assert len({plan.outcome for plan in plans}) == 4
    assert len({plan.schedule for plan in plans}) > 30


def test_experiments():
    table = dict(list(experiment_table(PUBLISHED).groupby("experiment")))
    rows = table["resistance"].query("pod_price == 6")
    assert "".join(rows["sprays"].astype(str)) == "".join(TABLE_3.values())
    plateau = table["density"].query("sprays == 2").groupby("initial_density")["mortality_factor"]
    assert plateau.max()[[15_000, 40_000]].tolist() == [0.42, 0.54]
    efficacy = table["efficacy"]
    lost = efficacy[efficacy["outcome"] == "crop lost"].groupby("initial_density").size()
    assert lost[5000] < lost[20_000] < lost[35_000]
    enemies = table["enemies"].query("natural_mortality == 0.4").groupby("enemies_remaining")
    sprays = {share: "".join(rows["sprays"].astype(str))[::10] for share, rows in enemies}
    assert sprays == {1.0: "3222110000", 0.4: "3322110000"}


HARMED = PUBLISHED.varied(
    initial_density=25_000, efficacy=0.8, natural_mortality=0.6, enemies_remaining=0.4
)


def _reference_counts(season, schedule, insects):
    random = np.random.default_rng(0)
    for before, sprayed in zip((False, *schedule), schedule, strict=False):
        enemies = season.natural_mortality * (season.enemies_remaining if before else 1)
        larvae = random.binomial(random.poisson(season.multiplication * insects), 1 - enemies)
        insects = random.binomial(larvae, 1 - season.efficacy * sprayed)
    return insects


def test_the_bars_of_few_plots_are_students_intervals():
    settings = {"insect.initial_density": 28000}
    result = abm.leafminer(area=0.0001, replicates=4, settings=settings, jobs=1)
    row, axis = result.summary.iloc[0], figures_of(result)["whole_insects"].axes[0]
    low, high = axis.collections[0].get_segments()[0][:, 1]
    assert (high - low) / 2 == pytest.approx(3.18245 * row.net_return_se, rel=1e-5)
    assert high > low


@pytest.mark.parametrize(("enemies_remaining", "agrees"), [(0.4, True), (0.45, False)])
def test_whole_insects_follow_the_law_of_numpys_samplers(enemies_remaining, agrees):
    """False alarms: 1 in 1,000. The second case plants an error."""
    rule = solve(HARMED)
    ours = Plots(rule, 1e-4, seed=1)(range(20_000))["final_density"][:, 1] * 1e-4
    season = HARMED.varied(enemies_remaining=enemies_remaining)
    theirs = _reference_counts(season, rule.best_plan().schedule, np.resize([2, 3], 20_000))
    assert (stats.ks_2samp(ours.round(), theirs).pvalue > 0.001) == agrees


def test_the_rule_reacts_to_counts_and_the_mean_approaches_the_deterministic_one():
    rule = solve(PUBLISHED.varied(initial_density=28_000))
    tables = plot_tables(rule, Run(areas_ha=(1e-4, 1e-3, 1), replicates=2000), Batch(1))
    by_rule, fixed = (rows for _, rows in tables["summary"].groupby("policy"))
    for rows in (by_rule, fixed):
        assert (np.diff(rows["net_return_gap"]) > 0).all()
        assert rows["net_return_gap"].iloc[-1] == 0
    assert by_rule["crop_lost_high"].iloc[0] < fixed["crop_lost_low"].iloc[0]
    assert by_rule["other_schedule_low"].iloc[0] > 0.3
    assert not fixed["other_schedule_share"].any()
    assert np.allclose(tables["decisions"].groupby("area_ha")["chosen_share"].sum(), 1)


def test_on_a_huge_plot_the_rule_picks_the_deterministic_schedule():
    for season in random_seasons(30):
        rule, area = solve(season), 1e14 / season.initial_density
        sprayed = Plots(rule, area, seed=1)(range(2))["sprayed"]
        assert (sprayed == rule.best_plan().schedule).all()


def test_a_replicate_is_the_same_in_any_chunk():
    plots = Plots(solve(HARMED), 1e-4, seed=1)
    whole = plots(range(9))["final_density"]
    assert (whole[5:] == plots(range(5, 9))["final_density"]).all()
    assert (whole != Plots(plots.rule, 1e-4, seed=2)(range(9))["final_density"]).any()


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"insect.initial_density": 0}, "No spray is needed"),
        ({"spray.efficacy": 0.6}, "The crop is lost whatever is done"),
        ({"spray.cost": 5000}, "worth less than it costs"),
        ({"insect.initial_density": 30_000}, "lands exactly on the injury threshold"),
    ],
)
def test_findings_tell_the_cases_apart(settings, words, monkeypatch):
    monkeypatch.setattr("abm.companions.leafminer.study.experiment_table", lambda season: None)
    result = abm.leafminer(settings=settings, area=0.01, replicates=1)
    assert words in " ".join(result.findings)
    assert "nan" not in " ".join(result.findings)
    assert not result.summary.isna().any(axis=None)
