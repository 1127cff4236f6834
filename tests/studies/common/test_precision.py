import pandas as pd
import pytest

import abm


def test_run_stops_once_every_mean_is_precise_enough():
    result = abm.run(poison=["none", "Feb"], replicates=2, precision="2%", keep=0)
    summary = result.summary
    widest = (1.96 * summary["pv_se"] / summary["pv_mean"]).max()
    assert 0.012 < widest <= 0.02
    plain = abm.run(poison=["none", "Feb"], replicates=summary["replicates"][0], keep=0)
    pd.testing.assert_frame_equal(result.replicates, plain.replicates, check_exact=True)
    assert abm.run(result.scenario).summary.equals(summary)


def test_compare_narrows_the_gap():
    gaps = abm.compare(poison="Feb", area=1, replicates=100, precision=0.01).compare
    assert gaps["replicates"][0] > 100
    assert 0.012 < gaps["gap_high"][0] - gaps["gap_low"][0] <= 0.02


@pytest.mark.parametrize("cap", [1, 350, 1350])
def test_the_cap_is_kept_and_said(cap):
    result = abm.run(precision="0.001%", max_replicates=cap)
    assert result.summary["replicates"][0] == cap
    assert any(f"NOT reached at the cap of {cap:,} " in sentence for sentence in result.findings)


@pytest.mark.parametrize("value", ["0", "5", "tight"])
def test_a_precision_that_is_no_share_is_refused(value, cli):
    done = cli("run", "--precision", value)
    assert done.status == 2
    assert "precision" in done.err


def test_a_count_that_the_cap_cuts_is_said():
    result = abm.run(replicates=150, precision="50%", max_replicates=120, keep=0)
    assert "The cap cut the 150 replicates asked for to 120." in result.findings


def test_a_stored_batch_grows_with_the_target_and_never_shrinks(tmp_path, no_figures):
    def held(**keywords):
        return abm.run(**{"replicates": 2, "keep": 0} | keywords).summary.replicates[0]

    assert held(precision="2%", max_replicates=200, out=tmp_path) == 200
    full = held(precision="2%", out=tmp_path)
    assert full == held(precision="2%") > 200
    with pytest.warns(abm.ScenarioWarning, match="already holds this result"):
        assert held(precision="2%", replicates=150, out=tmp_path) == full
    for fewer in ({"precision": "10%"}, {"replicates": 150}):
        with pytest.raises(abm.InputError, match="would lose"):
            held(**fewer, out=tmp_path)
    with pytest.raises(abm.InputError, match=r"differs in: study\.run\.keep"):
        held(precision="2%", keep=1, out=tmp_path)
    assert held(precision="1%", out=tmp_path) > full
