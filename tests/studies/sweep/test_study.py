import numpy as np
import pandas as pd
import pytest

import abm
from abm.engines.simulation import Simulation
from tests.helpers import SHORT


def test_each_setting_equals_its_own_run_and_prices_share_the_rats(monkeypatch):
    runs, call = [], Simulation.__call__
    monkeypatch.setattr(Simulation, "__call__", lambda *given: runs.append(1) or call(*given))
    vary = {"economics.maize_price": np.array([50, 100, 150]), "rats": {"immigration": (0, 2)}}
    asked = {"poison": ["none", "Feb"], "replicates": 20}
    result = abm.sweep(vary=vary, settings=SHORT, **asked)
    assert len(runs) == 2
    keys = ["economics.maize_price", "rats.immigration"]
    assert len(result.sweep.groupby(keys)) == 6
    for values, rows in result.sweep.groupby(keys):
        alone = abm.run(settings=SHORT | dict(zip(keys, values, strict=True)), **asked).summary
        rows = rows[alone.columns].reset_index(drop=True)
        pd.testing.assert_frame_equal(rows, alone, check_exact=True)
    assert "rats.immigration: 2" in result.assumptions[-1]


def test_words_lists_and_switches_are_values_and_the_scenario_repeats_them(cli):
    grid = ["run.engine=matrix, cohort", "rain.lags=[1,2],[1,2,3]", "crop.juveniles_do_damage=true"]
    flags = [f"--vary={text}" for text in grid]
    assert cli("sweep", *flags, "--replicates=1", "--poison=Feb", "--out=out").status == 0
    table = abm.load("out").sweep
    assert table["engine"].tolist() == ["matrix", "matrix", "cohort", "cohort"]
    assert table["rain.lags"].tolist() == ["[1, 2]", "[1, 2, 3]"] * 2
    pd.testing.assert_frame_equal(abm.sweep("out").sweep, table, check_exact=True)


def test_a_changed_file_among_the_values_is_another_sweep(tmp_path, no_figures):
    def write_rain(rain_mm):
        rows = (f"2000,{month},{rain_mm + month}" for month in range(1, 13))
        (tmp_path / "rain.csv").write_text("\n".join(["year,month,rain_mm", *rows]))

    asked = {"vary": {"rain.file": [tmp_path / "rain.csv"]}, "replicates": 1, "out": tmp_path / "a"}
    write_rain(60)
    abm.sweep(**asked)
    write_rain(70)
    with pytest.raises(abm.InputError, match=r"differs in: study\.sweep\.inputs"):
        abm.sweep(**asked)


@pytest.mark.parametrize(
    ("grid", "message"),
    [
        ([], "--vary economics.maize_price=50,100"),
        (["economics.maize_prise=1,2"], "maize_price"),
        (["poison.survival=0.1,2"], "With poison.survival = 2"),
        (["rats.immigration="], "lacks a value"),
        (["rats.immigration=1,1.0"], "same value twice"),
        (["rats.immigration=1", "rats.immigration=2"], "given twice"),
        (["strategies=Feb,Nov"], "--poison"),
        ([f"{name}={','.join(map(str, range(101)))}" for name in "ab"], "limit is 10,000"),
    ],
)
def test_bad_grids_are_refused(grid, message, cli):
    done = cli("sweep", *(f"--vary={text}" for text in grid))
    assert done.status == 2
    assert message in done.err


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--vary", "run.area_ha=1,2", "--area", "5"], "both varied and given"),
        (
            ["--vary", "rats.immigration=1,2", "--set", "Rats.immigration=5"],
            "both varied and given",
        ),
        (["--vary", "economics.poison_price=6,500,13,000"], "write 13000"),
    ],
)
def test_input_that_would_be_ignored_or_misread_is_refused(cli, flags, message):
    done = cli("sweep", *flags)
    assert (done.status, message in done.err) == (2, True)
