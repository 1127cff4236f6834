import numpy as np
import pandas as pd
import pytest

import abm
from abm.engines.simulation import Simulation
from abm.model.scenario.support import as_matrix
from abm.studies.common.calendars import FRESH
from abm.studies.common.replicates import PresentValues
from abm.studies.compare import calendar_map, view
from tests.shown import PLACE, assert_table, display_of, figures_of, interval, states
from tests.small_results import SMALL_AREAS, trial


@pytest.fixture(scope="module")
def result():
    return abm.compare(**trial(area=SMALL_AREAS, calendars=2))


@pytest.mark.parametrize("measure", ["shillings", "density", "extinction"])
def test_the_map_has_the_gaps_of_named_strategies_with_wider_intervals(measure, monkeypatch):
    monkeypatch.setattr(calendar_map, "_BLOCK_BYTES", 30_000)  # so that there are several
    result = abm.compare(
        **trial(area=SMALL_AREAS, calendars=2, measure=measure, poison=["Feb", "Feb,Nov"])
    )
    assert result.calendars.groupby("months").size().tolist() == [2, 2 * 12, 2 * 66]
    named = result.gaps.set_index(["area_ha", "strategy"])
    mapped = result.calendars.set_index(["area_ha", "strategy"]).loc[named.index]
    for column in ("matrix", "whole", "gap", "difference"):
        assert mapped[column].tolist() == pytest.approx(named[column].tolist())
    assert mapped["extinct_share"].tolist() == result.compare["extinct_share"].tolist()
    widths = [table["gap_high"] - table["gap_low"] for table in (mapped, named)]
    assert (widths[0] > 1.5 * widths[1]).all()


def test_the_worst_are_estimated_again_on_fresh_replicates(result):
    for area, again in result.worst.groupby("area_ha"):
        mapped = result.calendars.query("area_ha == @area").set_index("strategy")
        widest = mapped["difference"].abs().nlargest(4).index.tolist()
        assert again["strategy"].tolist()[:4] == widest
        assert again.query("is_widest_share")["strategy"].item() == mapped["gap"].abs().idxmax()
        changes = {"run.area_ha": area, "strategies": again["strategy"].tolist()}
        site = result.scenario.with_changes(changes)
        whole, matrix = (
            PresentValues(Simulation(each))(range(FRESH, FRESH + 40))["pv"].mean(axis=0)
            for each in (site, as_matrix(site))
        )
        assert again["difference"].tolist() == pytest.approx(whole - matrix)


def test_the_answer_is_the_maps(result):
    differ = result.calendars.query("verdict == 'differs'")["area_ha"].value_counts()
    area = result.calendars.loc[result.calendars["difference"].abs().idxmax(), "area_ha"]
    worst, headline = result.worst[result.worst["area_ha"] == area].iloc[0], view.headline(result)
    assert states(headline, differ.get(0.1, 0), 0.1, differ.get(0.3, 0), 0.3)
    assert states(headline, *worst[interval("difference") + interval("gap")])
    assert f"'{worst.strategy}'" in headline
    assert len(headline.split()) <= 60
    undecided = result.calendars.query("verdict == 'undecided'")["area_ha"].value_counts()
    assert states(view.cautions(result)[-1], undecided[0.1], 0.1, undecided[0.3], 0.3)
    assert next(view.displays(result)) == display_of(result, "fresh")
    assert_table(result, "fresh", result.worst, PLACE | {"gap": interval("gap")})


def test_the_figure_averages_the_calendars_that_include_a_month(result):
    drawn = figures_of(result)["calendars"].axes[0].collections[0].get_array().reshape(2, 12)
    gaps = result.calendars.query("area_ha == 0.1").set_index("strategy")["difference"] / 1000
    assert drawn[0, 1] == pytest.approx(gaps["Feb"])
    pairs = [gap for name, gap in gaps.items() if "Nov" in name.split(",") and "," in name]
    assert drawn[1, 10] == pytest.approx(np.mean(pairs))


def test_a_stored_map_is_the_same_on_two_workers_and_repeats(result, tmp_path, no_figures):
    abm.compare(**trial(area=SMALL_AREAS, calendars=2, jobs=2, out=tmp_path))
    for again in (abm.load(tmp_path), abm.compare(tmp_path / "scenario.toml")):
        for name in ("calendars", "worst", "best_calendar"):
            pd.testing.assert_frame_equal(again[name], result[name], check_dtype=False)
