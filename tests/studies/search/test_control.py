import math

import numpy as np
import pandas as pd
import pytest

import abm
from abm.api.catalogue import view_of
from abm.batch.runner import Batch
from abm.model.scenario.controls import Control
from abm.stats.intervals import Estimate
from abm.studies.common.calendars import as_strategies
from abm.studies.search import break_even
from abm.studies.search.contest import BREAK_EVEN, contest
from abm.studies.search.control import ControlSearch
from tests.helpers import HAMLET, SHORT
from tests.shown import assert_line, assert_table, figures_of, interval, states

QUICK = {"engine": "matrix", "replicates": 30, "max_applications": 2, "jobs": 1}
CHEAP_TRAPS = {"controls.trapping.kill": 0.85, "controls.trapping.cost": 8000}


def lead_of(result, strategy, changes):
    """Over the rival, on the replicates that judged the break-even."""
    both = as_strategies([strategy, result.break_even.rival[0]])
    replicates = range(BREAK_EVEN, BREAK_EVEN + result.scenario.run.replicates)
    pv = contest("", result.scenario.with_changes(changes), both, replicates, Batch(1)).pv
    return np.mean(pv[:, 0] - pv[:, 1])


@pytest.fixture(scope="module")
def trapping():
    return abm.search(control="Trapping", **QUICK, settings={"controls.trapping.cost": 6000})


def test_each_calendar_earns_what_it_earns_alone(trapping):
    assert len(trapping.search) == 1 + 12 + 66
    sample = trapping.search.iloc[::13]
    alone = abm.run(trapping.scenario, poison=list(sample.strategy), keep=0).summary
    np.testing.assert_allclose(sample.pv_mean, alone.pv_mean, rtol=1e-12)
    assert sample.strategy[0].startswith("trapping: ")


def test_at_the_break_even_effect_the_control_matches_poison(trapping):
    row, effects = trapping.break_even.iloc[0], trapping.effects
    assert row.rival == trapping.advice.strategy[0] == "Feb,Nov"
    assert 0.4 < row.effect_low < row.effect < row.effect_high < 1
    calendar = effects.strategy[effects.effect >= row.effect].iloc[0]
    below, above = (
        lead_of(trapping, calendar, {"controls.trapping.kill": row.effect + step})
        for step in (-0.02, 0.02)
    )
    assert below < 0 < above
    assert "no price is low enough" in trapping.findings[-1]
    assert trapping.findings[-1] in view_of("search").cautions(trapping)


def test_the_effects_are_shown_as_stored(trapping):
    effects = trapping.effects
    assert_table(trapping, "other effects", effects, {"lead": interval("lead")})
    axis = figures_of(trapping)["break_even"].axes[0]
    assert_line(axis, "best calendar", 100 * effects.effect, effects.lead / 1000)


@pytest.mark.parametrize("village", [{}, {"fields": HAMLET}])
def test_at_the_break_even_cost_the_lead_is_zero(village):
    result = abm.search(control="trapping", **QUICK, settings=SHORT | CHEAP_TRAPS | village)
    row = result.break_even.iloc[0]
    lead = lead_of(result, row.strategy_at_cost, {"controls.trapping.cost": row.cost})
    assert lead == pytest.approx(0, abs=1e-6)
    assert states(result.findings[-1], row.cost, row.cost_low, row.cost_high)
    assert (result.advice.strategy[0] == row.strategy) == (row.lead_low > 0)


def test_a_control_that_beats_poison_is_advised_with_its_outlay():
    settings = {"controls.trapping.kill": 0.9, "controls.trapping.cost": 1000}
    result = abm.search(control="trapping", **QUICK, settings=settings)
    assert result.advice.strategy[0] == "trapping: Feb,Nov"
    assert result.advice.yearly_outlay[0] == 2000
    assert view_of("search").headline(result).startswith("Advice: use 'trapping: Feb,Nov'")


def test_a_control_of_ones_own_goes_on_top_of_a_strategy_and_its_name_stays_text(cli, tmp_path):
    name = "<b>$5_$ if NA v1.2"
    (tmp_path / "own.toml").write_text(f'[controls."{name}"]\nbirths = 0.5\ncost = 1e6\n')
    flags = ["--engine", "matrix", "--replicates", 5, "--max-applications", 1]
    done = cli("search", "own.toml", "--control", name, "--strategy", "Feb", *flags, "--out", "out")
    assert done.status == 0
    assert "no effect is enough" in done.out
    result = abm.load("out")
    assert all(
        each == "Feb" or each.startswith(f"Feb; {name}: ") for each in result.search.strategy
    )
    assert "<b>$5" not in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert abm.search("out/scenario.toml").break_even.equals(result.break_even)


def test_the_interval_of_the_effect_is_where_that_of_the_lead_passes_zero():
    leads = [Estimate(value, value - 1, value + 1) for value in (-8, -12, -2, 8)]
    assert break_even.least_effect([0, 1, 2, 3], leads) == pytest.approx((2.2, 2.1, 2.3))
    assert break_even.least_effect([0, 1, 2], leads[:3]) == (math.inf,) * 3


def test_a_control_with_two_effects_keeps_their_proportion():
    changed = break_even.with_effect(Control(kill=0.1, births=0.6), 0.8)
    assert (changed.kill, changed.births) == pytest.approx((0.2, 0.2))


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--control", "fertilty"], "fertility"),
        (["--control", "poison"], "by default"),
        (["--control", "trapping", "--rules"], "control cannot go with rules"),
        (["--control", "trapping", "--set", "controls.trapping.kill=0"], "does nothing"),
        (["--control", "trapping", "--strategy", "trapping: Feb"], "already applies"),
        (["--control", "trapping", "--strategy", "Feb", "--strategy", "Nov"], "one strategy"),
        (["--rules", "--max-applications", 0], "nothing to search"),
        (["--set", "study.search.on_top_of=Feb"], "needs a control"),
    ],
)
def test_what_cannot_be_searched_is_refused_by_name(flags, message, cli):
    done = cli("search", *flags)
    assert done.status == 2
    assert message in done.err


def test_a_search_broken_off_among_the_effects_resumes(tmp_path, monkeypatch, no_figures):
    """Each effect runs the same calendars on the same replicates, so chunks could be mixed up."""
    asked = QUICK | {"control": "trapping", "replicates": 4, "max_applications": 1}
    asked |= {"settings": SHORT | CHEAP_TRAPS}
    whole, at_effect = abm.search(**asked), ControlSearch._at_effect

    def until_half(search, level, *rest):
        if level == 50:
            raise KeyboardInterrupt
        return at_effect(search, level, *rest)

    with monkeypatch.context() as broken:
        broken.setattr(ControlSearch, "_at_effect", until_half)
        with pytest.raises(KeyboardInterrupt):
            abm.search(**asked, out=tmp_path)
    kept = {path: path.stat().st_mtime_ns for path in tmp_path.glob("chunks/*.npz")}
    resumed = abm.search(**asked, out=tmp_path)
    assert kept
    assert kept == {path: path.stat().st_mtime_ns for path in kept}
    for name, table in whole.tables.items():
        pd.testing.assert_frame_equal(resumed[name], table, check_exact=True)
