"""A user's subclass is never silently dropped, and its likely slips are pointed out."""

import json
import re

import pytest

import abm
from abm.api.subclasses import subclass_warnings
from tests.helpers import SHORT

SMALL = {"engine": "mesa", "area": 0.1, "replicates": 1, "keep": 0, "settings": SHORT}


class Barren(abm.Rat):
    def litter_size(self):
        return self.litter_mean()

    def litter_mean(self):
        return 0

    def describe(self):
        return self.key


@pytest.mark.parametrize("is_older", [False, True])
def test_a_stored_scenario_needs_its_subclass_again(is_older, tmp_path, no_figures):
    folder = tmp_path / "a"
    first = abm.run(**SMALL, agent=Barren, out=folder)
    stored = folder / "scenario.toml"
    sources = [stored, folder]
    if is_older:
        stored.write_text(re.sub(r"\nagent = .*", "", stored.read_text()))
        del first.manifest["checksums"]
        (folder / "manifest.json").write_text(json.dumps(first.manifest))
    else:
        (tmp_path / "copy.toml").write_text(stored.read_text())
        sources += [tmp_path / "copy.toml", first.scenario]
        with pytest.warns(abm.ScenarioWarning, match="already holds"):
            abm.run(stored, agent=Barren, out=folder)
    for source in (*sources, abm.load(folder).scenario):
        with pytest.raises(abm.InputError, match=r"pass agent=Barren .* run\.agent=none"):
            abm.run(source)
    assert abm.run(stored, agent=Barren).summary.equals(first.summary)
    plain = abm.run(stored, settings={"run.agent": "none"})
    assert plain.summary.equals(abm.run(**SMALL).summary)
    assert plain.scenario.run.agent is None


@pytest.mark.parametrize(
    ("name", "hook"),
    [
        ("survival_chanse", "survival_chance"),
        ("survival_probability", "survival_chance"),
        ("survive", "survives"),
        ("litter", "litter_size"),
        ("litterSize", "litter_size"),
        ("mature", "matures"),
    ],
)
def test_a_misspelt_hook_is_pointed_out(name, hook):
    parent = type("Parent", (abm.Rat,), {name: lambda self: 0})
    assert subclass_warnings(type("Mine", (parent,), {})) == [
        f"Mine.{name} is never called by the model. Did you mean '{hook}'?"
    ]


def test_assigning_key_warns_and_a_sound_class_does_not():
    class Tagged(abm.Rat):
        def __init__(self, *given):
            super().__init__(*given)
            self.key = 7

    with pytest.warns(abm.ScenarioWarning, match="assigns 'key'"):
        assert "assigns 'key'" in abm.run(**SMALL, agent=Tagged).warnings[0]
    assert subclass_warnings(Barren) == subclass_warnings(abm.Rat) == []
