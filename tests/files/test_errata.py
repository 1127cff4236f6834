import json
import warnings

import pytest

import abm
from tests.helpers import SHORT

FULL = {"rats.litter_size": 6.64}
SWEEP = {"vary": {"rats.litter_size": [0, 6.64]}}


@pytest.mark.parametrize(
    ("study", "version", "settings", "keywords", "is_affected"),
    [
        ("run", "0.1.0", FULL, {}, True),
        ("run", "0.1.0", {"rats.litter_size": 11, "variation.births.noise": 0.1}, {}, True),
        ("sweep", "0.1.0", {}, SWEEP, True),
        ("run", abm.__version__, FULL, {}, False),
        ("run", "0.1.0", {"rats.litter_size": 11}, {}, False),
        ("run", "0.1.0", FULL | {"rats.mate_limitation": 1}, {}, False),
        ("run", "0.1.0", FULL, {"engine": "cohort"}, False),
    ],
)
def test_a_result_that_a_known_fault_may_have_touched_warns(
    study, version, settings, keywords, is_affected, tmp_path, no_figures
):
    getattr(abm, study)(settings=SHORT | settings, replicates=2, out=tmp_path, **keywords)
    manifest = json.loads((tmp_path / "manifest.json").read_text())
    manifest["versions"]["mastomys-abm"] = version
    (tmp_path / "manifest.json").write_text(json.dumps(manifest))
    with warnings.catch_warnings(record=True, action="always") as caught:
        result = abm.load(tmp_path)
    assert any("may be wrong" in str(each.message) for each in caught) == is_affected
    assert any("may be wrong" in each for each in result.warnings) == is_affected
