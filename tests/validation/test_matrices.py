import numpy as np

from abm.studies.matrix.loading import load_matrix_scenario
from tests.helpers import shared_data
from validation import matrices


def test_every_printed_value_is_matched():
    listed = len(shared_data("matrices/printed.csv").read_text().splitlines()) - 1
    found = list(matrices.checks())
    assert len(found) == listed + len(matrices.REFERENCE) + 1
    assert [each for each in found if not each.holds] == []
    assert not found[1]._replace(ours=found[1].ours + 2e-8).holds


def test_the_shipped_examples_hold_the_published_numbers():
    cases = {"killer-whale": ["killer_whale"], "loggerhead": ["loggerhead"]}
    cases["hudsonia"] = [f"hudsonia_{year}" for year in range(1985, 1989)]
    for example, names in cases.items():
        files = {
            key: [shared_data(f"matrices/{name}_{letter}.csv") for name in names]
            for key, letter in (("survival", "U"), ("fecundity", "F"))
        }
        shipped, read = (
            [
                (each.survival, each.fecundity)
                for each in load_matrix_scenario(source, {}).environments
            ]
            for source in (example, files)
        )
        assert np.array_equal(shipped, read)
