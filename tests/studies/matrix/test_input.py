"""What `matrix` takes, and how it refuses the rest."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import abm
from abm.studies.matrix.loading import load_matrix_scenario
from tests.studies.matrix.cases import QUICK, F, U, model_of

NAMES = ["seed", "small", "large-old"]
SPLIT = {"survival": U, "fecundity": F}
A = pd.DataFrame([[0.1, 0.2, 3], [0.5, 0.3, 2], [0, 0.4, 0.7]], NAMES, NAMES)
BIRTHS = np.array([[0, 0.2, 3], [0, 0, 2], [0, 0, 0]])


def pair(source=None, **keys):
    (only,) = load_matrix_scenario(source, keys).environments
    return np.array([only.survival, only.fecundity])


@pytest.mark.parametrize(
    "births",
    [["1:2-3", "2:3"], "seed:small, Seed:large-old, 2:large-old", BIRTHS > 0, BIRTHS.tolist()],
)
def test_a_whole_matrix_is_split_by_its_births(births):
    assert np.array_equal(pair(matrix=A, births=births), [A - BIRTHS, BIRTHS])


def test_clones_are_births_and_rows_may_be_from():
    assert pair(survival=U.T, fecundity=F.T, clonal=F.T, transpose=True) == pytest.approx(
        np.array([U, 2 * F])
    )


def test_a_scenario_names_files_from_its_own_folder(tmp_path):
    for name, matrix in (("wet_U", U), ("dry_U", U / 2), ("F", F)):
        pd.DataFrame(matrix, NAMES, NAMES).to_csv(tmp_path / f"{name}.csv")
    text = 'survival = ["wet_U.csv", "dry_U.csv"]\nfecundity = "F.csv"\n'
    text += "start = {small = 4}\ncycle = true"
    (tmp_path / "plant.toml").write_text(text)
    found = load_matrix_scenario(tmp_path / "plant.toml", {})
    assert (found.stages, found.cycle, found.start) == (tuple(NAMES), ("wet", "dry"), (0, 4, 0))
    assert np.array_equal(found.environments[1].survival, U / 2)
    assert set(found.inputs) == {"scenario", "wet_U.csv", "dry_U.csv", "F.csv"}
    assert load_matrix_scenario(found, {}) == found


def test_named_environments_are_matched_by_name():
    model = model_of({"wet": U, "dry": U / 2}, {"dry": F, "wet": 2 * F}, cycle="dry,dry,1", steps=7)
    assert np.array_equal(model.fecundity, [2 * F, F])
    assert model.sequences(range(1)).tolist() == [[1, 1, 0, 1, 1, 0, 1]]


def test_a_total_is_spread_over_the_stable_stages():
    assert model_of([[0, 0], [0.5, 0]], [[0, 8], [0, 0]], start=101).start.tolist() == [81, 20]
    assert model_of(start="10, 0,3").start.tolist() == [10, 0, 3]


def test_a_sum_just_past_one_is_scaled_with_a_warning():
    with pytest.warns(abm.ScenarioWarning, match="'stage 1' sums to 1.001, and was scaled"):
        result = abm.matrix(survival=[[0.5, 0], [0.501, 0]], fecundity=np.zeros((2, 2)), **QUICK)
    assert result.descriptors.value[0] == pytest.approx(0.5 / 1.001)


def test_a_leslie_matrix_on_its_side_is_doubted():
    with pytest.warns(abm.ScenarioWarning, match="--transpose"):
        abm.matrix(survival=[[0, 0.5], [0, 0]], fecundity=[[0, 0], [2, 0]], **QUICK)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (
            {"survival": U.T},
            "survival, column 'stage 3': survival sums to 1.1, and a chance cannot exceed 1. No",
        ),
        (
            {"survival": U + 3 * F},
            "row 'stage 1', column 'stage 3': survival is 1.5, and a chance cannot exceed 1. Are",
        ),
        ({"survival": [U, -U]}, "survival '2', row 1, column 1: -0.1 is negative. 6 cells have"),
        ({"fecundity": [[0, None], [0, 0]]}, "fecundity, row 1, column 2: the cell is missing"),
        ({"fecundity": np.full((3, 3), np.inf)}, "past the limit of 1e12"),
        ({"fecundity": F[:2, :2]}, "fecundity is 2 by 2, and survival is 3 by 3"),
        ({"fecundity": F[:2]}, "fecundity: is 2 by 3"),
        ({"fecundity": None}, "fecundity is missing"),
        ({"survival": A * 0, "fecundity": A.iloc[::-1, ::-1]}, "Put the stages in one order"),
        ({"survival": [U, U], "fecundity": [F] * 3}, "survival: 2 matrices for 3 environments"),
        ({"survival": None, "fecundity": None, "matrix": A}, "which cells are births?"),
        ({"survival": None, "fecundity": None, "matrix": A, "births": 1}, "Do the births name"),
        ({"survival": None, "fecundity": None, "matrix": A, "births": "sed"}, "mean 'seed'"),
        ({"matrix": A}, "the whole matrix or its parts, not both"),
        ({"births": 1}, "split already"),
        ({"model": 1}, "--compadre"),
        ({"start": [1, 2]}, "a count for each of the 3 stages"),
        ({"start": 0}, "not all 0"),
        ({"start": "1,000"}, "Write a thousand as 1000"),
        ({"start": [1, 2.5, 0]}, "start[item 2]: should be a valid integer"),
        ({"offspring": "bernoulli", "fecundity": 2 * F}, "'stage 3' bears 1.2 young a step"),
        ({"offspring": "Negative binomial"}, "a dispersion go together"),
        ({"breeders": "survivors", "survival": U * [1, 1, 0]}, "'stage 3' breeds and never"),
        ({"weights": [1, 2]}, "one for each of the 1 environments"),
        ({"survival": [U, U], "transitions": [[0.9, 0.1], [0.5, 0.5]]}, "Transpose it"),
        ({"cycle": [1], "weights": [1]}, "cycle fixes the order"),
        ({"crowding": "ricker"}, "crowding.capacity: is required"),
        ({"capacity": 10}, "crowding.kind: is required"),
        ({"function": lambda *_: U}, "should return U and F, each 3 by 3"),
        ({"function": lambda _, step, __: (U * (1 + step), F)}, "function, at step 1, U, row 3"),
        ({"fecundity": 1000 * F, "steps": 100}, "passes 1e15, the most that can be counted"),
        ({"replicates": 10**7, "steps": 20}, "past the limit of 50,000,000"),
        ({"settings": {"stepz": 3}}, "Did you mean 'steps'?"),
        ({"scenario": "hudsonai"}, "Did you mean 'hudsonia'?"),
        ({"scenario": {"rats": {}}}, "--matrices"),
    ],
)
def test_refusals(keys, message):
    with pytest.raises(abm.InputError, match=re.escape(message)):
        abm.matrix(**SPLIT | QUICK | keys)


def test_the_command_reads_files_and_refuses_with_status_2(cli, no_figures):
    Path("U.csv").write_text("0,0\n0.5,0.8\n")
    given = "--survival", "U.csv", "--fecundity", "[0 0.5; 0 0]", "--replicates", 50, "--steps", 5
    assert cli("matrix", *given, "--start", "10,0", "--out", "a").status == 0
    assert abm.load("a").abundance.matrix[:3].tolist() == [10, 5, 6.5]
    refused = cli("matrix", *given, "--transpose")
    assert (refused.status, "U.csv, column 'stage 2'" in refused.err) == (2, True)


@pytest.mark.parametrize("words", [["hudsonia"], ["--matrices"], ["other-site", "--matrices"]])
def test_init_writes_what_the_command_runs(cli, no_figures, words):
    command = cli("init", *words).out.split("run: mastomys ")[1].split()
    assert command[0] == "matrix"
    assert cli(*command, "--replicates", 5, "--steps", 3, "--cycle", "1,2").status == 0
