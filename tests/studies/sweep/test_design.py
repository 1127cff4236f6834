"""Designs and samples."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import abm
from abm.engines.simulation import Simulation
from abm.studies.sweep import simulating, tables, view
from tests.engines.behaviours import Hardy
from tests.helpers import SHORT
from tests.shown import exactly, figures_of, labelled

TRIAL = {"poison": ["none", "Feb"], "replicates": 12, "settings": SHORT}
DESIGN = pd.DataFrame(
    {
        "poison.survival": [0.1, 0.3, 0.1, None, 0.1],
        "economics.maize_price": [50, 100, 150, 80, 50],
        "run.seed": [1, 1, 1, 2, 1],
        "rats.female_share": [1, 1, 1, 1, 0.8],
    }
)


def assert_same(first, second):
    for name in "sweep", "replicates":
        pd.testing.assert_frame_equal(first[name], second[name], check_exact=True)


def assert_is_its_own_run(result, label, changes, **trial):
    alone = abm.run(keep=0, **TRIAL | trial | {"settings": SHORT | changes})
    rows = result.sweep[result.sweep["setting"] == label].reset_index(drop=True)
    pd.testing.assert_frame_equal(rows[alone.summary.columns], alone.summary, check_exact=True)
    runs = result.replicates[result.replicates["setting"] == label].drop(columns="setting")
    pd.testing.assert_frame_equal(runs.reset_index(drop=True), alone.replicates[runs.columns])


@pytest.mark.parametrize("more", [{}, {"variation.standard_errors": "replicate"}])
def test_each_setting_equals_its_own_run(more):
    result = abm.sweep(design=DESIGN, **TRIAL | {"settings": SHORT | more})
    assert result.sweep["poison.survival"].tolist()[::2] == [0.1, 0.3, 0.1, 0.1, 0.1]
    for label, row in DESIGN.iterrows():
        assert_is_its_own_run(result, label, row.dropna().to_dict() | more)


def test_workers_chunks_and_streaming_change_no_number(monkeypatch, tmp_path, no_figures):
    whole = abm.sweep(design=DESIGN, jobs=1, **TRIAL)
    monkeypatch.setattr(Simulation, "chunk_size", 5)
    monkeypatch.setattr(Simulation, "replicate_seconds", 0.1)
    assert_same(abm.sweep(design=DESIGN, jobs=2, **TRIAL), whole)
    monkeypatch.setattr(tables, "ROWS_AT_ONCE", 30)
    streamed = abm.sweep(design=DESIGN, out=tmp_path / "out", **TRIAL).replicates
    in_order = streamed.sort_values("setting", kind="stable", ignore_index=True)
    pd.testing.assert_frame_equal(in_order, whole.replicates, check_exact=True)


def test_a_broken_batch_resumes_with_only_its_own_design(monkeypatch, tmp_path, no_figures):
    whole, run, done = abm.sweep(design=DESIGN, **TRIAL), simulating._run, []

    def broken(*given):
        done.append(1)
        if len(done) == 3:
            raise KeyboardInterrupt
        return run(*given)

    monkeypatch.setattr(simulating, "_run", broken)
    monkeypatch.setattr(simulating, "_TASK_SECONDS", 0)
    asked = TRIAL | {"jobs": 1, "out": tmp_path / "out"}
    with pytest.raises(KeyboardInterrupt):
        abm.sweep(design=DESIGN, **asked)
    with pytest.raises(abm.InputError, match=r"differs in: study\.sweep\.design"):
        abm.sweep(design=DESIGN.replace(150, 151), **asked)
    assert_same(abm.sweep(design=DESIGN, **asked), whole)
    assert len(done) == 5  # four simulations, and the one that broke


def test_failures_are_marked_and_the_scenario_alone_repeats_the_study(cli):
    Path("site").mkdir()
    rain = (f"2000,{month},{60 + month}" for month in range(1, 13))
    Path("site/rain.csv").write_text("\n".join(["year,month,rain_mm", *rain]))
    Path("site/plan.csv").write_text(
        "My plan\n\nSetting;Poison survival;rats.max_females;rain.file;notes\n"
        "=usual;12,5%;;rain.csv;mine\nbad;2;;;\ncrowded;0,1;5;;\nsum;=1+1;;;\nplain;NA;;;\n"
    )
    flags = ["--replicates=12", "--poison=none", "--poison=Feb", "--out=out"]
    flags += [f"--set={name}={value}" for name, value in SHORT.items()]
    done = cli("sweep", "--design", "site/plan.csv", *flags)
    assert (done.status, "3 of 5 settings failed" in done.err) == (0, True)
    result = abm.load("out")
    status = result.sweep.groupby("setting")["status"].first()
    assert status["=usual"] == status["plain"] == "ok"
    assert "outgrew" in status["crowded"]
    assert "poison.survival" in status["bad"]
    assert "=1+1" in status["sum"]
    assert result.sweep["pv_mean"].isna().equals(result.sweep["status"] != "ok")
    assert "\n'=usual," in Path("out/sweep.csv").read_text()
    with pytest.warns(abm.ScenarioWarning):
        abm.sweep(design={"poison.survival": [2]}, **TRIAL).figures  # noqa: B018 - none ran
    assert_is_its_own_run(result, "plain", {})
    assert (
        cli("run", "--rain=site/rain.csv", "--set=poison.survival=0.125", *flags, "--out=a").status
        == 0
    )
    assert abm.load("a").summary["pv_mean"].tolist() == result.sweep["pv_mean"].tolist()[:2]
    for name in "rain.csv", "plan.csv":
        Path("site", name).unlink()
    with pytest.warns(abm.ScenarioWarning):
        assert_same(abm.sweep("out/scenario.toml"), result)


def test_a_workbook_reads_as_its_frame(tmp_path):
    DESIGN.to_excel(tmp_path / "plan.xlsx")
    read, given = (abm.sweep(design=each, **TRIAL) for each in (tmp_path / "plan.xlsx", DESIGN))
    assert read.replicates.equals(given.replicates)


@pytest.mark.parametrize(
    ("text", "flags", "message"),
    [
        ("rats.imigration\n1\n", [], "Did you mean 'rats.immigration'"),
        ("maize_price,poison.survival\n1,0.1\n", [], "Did you mean 'economics.maize_price'"),
        ("behaviours.frailty.spred\n1\n", [], "behaviours.frailty.spread"),
        ("setting,poison.survival\na,0.1\na,0.2\n", [], "named 'a'"),
        ("poison.survival,Poison.Survival\n0.1,0.2\n", [], "both give"),
        ("economics.maize_price;time.years\n1,234;2\n", [], "may mean"),
        ("poison.survival\n0.1\n", ["--sample=3"], "give no vary or sample"),
        ("poison.survival\n0.1\n", ["--set=poison.survival=0.2"], "both varied and given"),
    ],
)
def test_a_design_that_would_be_misread_is_refused(cli, text, flags, message):
    Path("plan.csv").write_text(text)
    done = cli("sweep", "--design=plan.csv", *flags)
    assert (done.status, message in done.err) == (2, True)


def test_a_sample_is_a_latin_hypercube_and_is_drawn():
    ranges = {
        "economics.poison_price": (0, 600_000),
        "run.replicates": (2, 4),
        "poison.survival": (0, 0.3),
    }
    trial = {"poison": ["none", "Feb"], "settings": SHORT, "sample": 30}
    result = abm.sweep(vary=ranges, **trial)
    points = result.sweep.drop_duplicates("setting")
    assert sorted(points["economics.poison_price"] // 20_000) == list(range(30))
    assert points["run.replicates"].value_counts().to_dict() == {2: 10, 3: 10, 4: 10}
    assert_same(abm.sweep(result.scenario), result)
    assert abm.sweep(vary=dict(reversed(ranges.items())), **trial).replicates.equals(
        result.replicates
    )
    means = result.sweep.pivot(index="setting", columns="strategy", values="pv_mean")
    assert f"'none' earns the most at {sum(means['none'] > means['Feb'])} of" in view.headline(
        result
    )
    dots = labelled(figures_of(result)["sweep"].axes[0].lines, exactly("Feb")).get_xydata()
    assert np.allclose(dots.T, [points["economics.poison_price"], means["Feb"] / 1000])


def test_a_behaviours_parameter_is_varied_with_no_new_compile():
    from numba.core import event

    key, trial = "behaviours.Hardy.hardy_survival", TRIAL | {"behaviour": Hardy}
    abm.sweep(vary={key: [0.35]}, **trial)
    abm.sensitivity(vary={"poison.survival": (0, 0.2)}, samples=4, **trial)
    with event.install_recorder("numba:compile") as compiled:
        designed = abm.sweep(design={key.upper(): [0.2, 0.9]}, **trial)
        sampled = abm.sweep(vary={key: (0.1, 0.9)}, sample=2, **trial)
        ranked = abm.sensitivity(vary={key: (0.1, 0.9)}, samples=4, **trial)
    assert [each.data["dispatcher"] for _, each in compiled.buffer] == []
    for result in designed, sampled:
        assert_is_its_own_run(result, 1, {key: result.sweep[key].iloc[-1]}, behaviour=Hardy)
    assert ranked.morris["mu_star"].tolist()[0] == 0 < ranked.morris["mu_star"].tolist()[1]
    assert any("(Hardy). Growth when rare and its" in each for each in ranked.findings)
    point = ranked.design.iloc[1]
    alone = abm.run(**trial | {"settings": SHORT | {key: point[key]}}).summary
    assert point["pv_mean"] == pytest.approx(alone["pv_mean"][1])


def test_the_keys_of_a_control_are_varied():
    values = {"kill": 0.3, "births": 0.2, "months": 5, "cost": 123}
    changes = {f"controls.fertility.{name}": value for name, value in values.items()}
    trial = {"poison": ["fertility: Mar"]}
    result = abm.sweep(design=[{}, *({key: changes[key]} for key in changes)], **TRIAL | trial)
    assert result.sweep["pv_mean"].nunique() == 5
    for label, (key, value) in enumerate(changes.items(), 1):
        assert_is_its_own_run(result, label, {key: value}, **trial)
    ranges = {key: (value, 2 * value) for key, value in changes.items()}
    assert (abm.sensitivity(vary=ranges, samples=4, **TRIAL | trial).morris["mu_star"] > 0).all()
    assert (abm.sweep(vary=ranges, sample=2, **TRIAL | trial).sweep["status"] == "ok").all()
