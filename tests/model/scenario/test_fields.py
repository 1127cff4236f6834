import pytest

import abm
from abm.model.scenario.fields import neighbour_numbers

PINNED_FALLOW = ["r1c4", "r2c3", "r3c3", "r4c1", "r5c1"]  # stored scenarios depend on it


def grid(**keys):
    return abm.load_scenario({"village": {"grid": keys}}).landscape


def test_a_grid_joins_each_field_to_those_beside_it():
    fields = grid(rows=2, columns=3, area_ha=0.5)
    assert [field.name for field in fields] == ["r1c1", "r1c2", "r1c3", "r2c1", "r2c2", "r2c3"]
    assert neighbour_numbers(fields) == [[1, 3], [0, 2, 4], [1, 5], [0, 4], [1, 3, 5], [2, 4]]
    assert [field.open_sides for field in fields] == [2, 1, 2, 2, 1, 2]
    assert {field.area_ha for field in fields} == {0.5}


def test_a_grid_has_its_share_of_fallow_wherever_the_seed_puts_it():
    first, second = (
        [field for field in grid(fallow_share="20%", seed=seed) if not field.is_maize]
        for seed in (0, 1)
    )
    assert [field.name for field in first] == PINNED_FALLOW
    assert len(second) == 5
    assert first != second
    assert {(field.poison, field.owner) for field in first} == {("none", "common land")}
    assert {field.poison for field in grid(fallow_share=0.2, poison_fallow=True)} == {None}


def test_a_grids_maize_is_shared_among_owners():
    owners = [field.owner for field in grid(rows=1, fields_per_owner=2)]
    assert owners == ["farmer 1", "farmer 1", "farmer 2", "farmer 2", "farmer 3"]


@pytest.mark.parametrize(
    ("second", "message"),
    [
        (
            {"neighbours": ["nort"]},
            "'south' has an unknown neighbour, 'nort'. Did you mean 'north'",
        ),
        ({"neighbours": ["south"]}, "'south' lists itself"),
        ({"name": "north"}, "two are named 'north'"),
        ({"area_ha": 0}, r"fields\['south'\].area_ha: should be greater"),
        ({"crop": "maze"}, r"fields\['south'\].crop: .* Did you mean 'maize'"),
        ({"fertiliser_kg": 200}, r"fields\['south'\].fertiliser_kg: yields are known for 0 to 140"),
        ({"crop": "fallow", "fertiliser_kg": 40}, r"fields\['south'\]: fallow takes no fert"),
        ({"x": 1}, r"fields\['south'\]: give both x and y"),
        ({"x": 1, "y": 1}, "only one of 'north' and 'south' has x and y"),
    ],
)
def test_a_fault_names_its_field(second, message):
    with pytest.raises(abm.InputError, match=message):
        abm.load_scenario({"fields": [{"name": "north"}, {"name": "south"} | second]})


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"fields": [{"name": "a"}]}, "village.grid = false"),
        ({"run.area_ha": 2}, "give no area"),
        ({"village.grid.rows": 100_000}, "more than the limit of 100,000 fields"),
    ],
)
def test_a_grid_refuses(settings, message):
    with pytest.raises(abm.InputError, match=message):
        abm.load_scenario({"village": {"grid": True}}, settings)
