import runpy

from abm.model.scenario.root import Scenario
from abm.model.scenario.schema import dotted_keys, sections_in
from tests.helpers import ROOT


def test_the_page_is_current():
    generator = runpy.run_path(str(ROOT / "docs" / "scenario_keys.py"))
    written = generator["PAGE"].read_text(encoding="utf-8")
    assert written == generator["page"](), "Rewrite it with: python docs/scenario_keys.py"


def test_every_key_is_described():
    bare = [
        name
        for name, field in dotted_keys(Scenario)
        if not field.description and not any(sections_in(field.annotation))
    ]
    assert bare == []
