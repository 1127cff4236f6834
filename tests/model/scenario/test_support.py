"""The table of what works where is complete, and says what really happens."""

import numpy as np
import pytest

import abm
from abm.engines.simulation import Simulation
from abm.model.assumptions import cautions
from abm.model.chance.draws import draw
from abm.model.scenario import support
from abm.model.scenario.root import Scenario
from abm.model.scenario.schema import dotted_keys
from abm.model.scenario.support import ENGINES, METHODS, SUPPORT

KEYS = [key for key, _ in dotted_keys(Scenario)]
KEY_BY_KEY = {"run", "rats", "poison", "variation"}  # where options go, so no row covers them all
SITE = {
    "time": {"burn_in_months": 20, "years": 2},
    "strategies": ["Mar,Apr,Nov if density > 30"],
    "fields": [
        {"name": "a", "area_ha": 0.3, "neighbours": ["b", "c"]},
        {"name": "b", "area_ha": 0.3, "neighbours": ["a"], "poison": "Jan,Feb,Mar"},
        {"name": "c", "area_ha": 0.3, "neighbours": ["a"]},
    ],
}
EXAMPLES = {
    "rats.immigration": 3,
    "rats.dispersal": 0.3,
    "rats.edge": "open",
    "rats.litter_size": 12,
    "rats.mate_limitation": 20,
    "rats.saturation_density": 100,
    "rats.dispersal_preference": 2,
    "rats.bait_shyness": {"share": 0.5},
    "rats.burn_in": "individual",
    "poison.washout": {"above_mm": 1},
    "poison.trap_count": {"effective_ha": 0.005},
    "variation.standard_errors": "month",
}


def test_every_scenario_key_has_a_row():
    covered = tuple(f"{row}." for row in SUPPORT)
    lacking = {key for key in KEYS if key not in SUPPORT and not key.startswith(covered)}
    assert lacking == KEY_BY_KEY


def test_rows_name_real_keys_and_methods():
    for key, row in SUPPORT.items():
        assert {key, row.needs or key} <= set(KEYS)
        assert {*row.beyond, *row.ignored_by} <= set(METHODS)


def monthly(scenario):
    return Simulation(scenario, monthly=True)(draw(scenario, [0])).monthly


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("key", EXAMPLES)
def test_an_engine_honours_refuses_or_warns_as_the_table_says(key, engine):
    row, off = SUPPORT[key], abm.load_scenario(SITE, {"run.engine": engine})
    if row.needs:
        off = off.with_changes({row.needs: EXAMPLES[row.needs]})
    on = off.with_changes({key: EXAMPLES[key]})
    if engine in row.beyond:
        with pytest.raises(abm.InputError, match=f"^{key}: the {engine} engine cannot honour"):
            monthly(on)
    else:
        is_ignored = engine in row.ignored_by
        assert np.array_equal(monthly(on), monthly(off)) == is_ignored
        assert (f"{key} has no effect on the {engine} engine." in cautions(on)) == is_ignored


@pytest.mark.parametrize("study", support.TRAPPING_STUDIES)
def test_studies_of_trapping_data_warn_of_what_they_ignore(study):
    scenario = Scenario.parse({"strategies": ["Feb"], "poison": {"trap_count": True}})
    assert cautions(scenario, study) == [
        f"poison.trap_count has no effect on {study}.",
        f"strategies has no effect on {study}.",
    ]
    assert cautions(scenario, "run") == cautions(Scenario(), study) == []


def test_the_matrix_stands_beside_whole_rats_without_their_options():
    whole = Scenario.parse(SITE).with_changes(EXAMPLES)
    matrix = support.as_matrix(whole)
    assert support.unhonoured(matrix, "matrix") == []
    assert matrix.rats.saturation_density == whole.rats.saturation_density
