import pandas as pd
import pytest

import abm
from abm.studies.compare import view
from abm.views.terminal import show
from tests.small_results import compare


def headline(gaps, verdicts, best=("Feb", "Feb", "same")):
    """Of two strategies on 1 ha, and then on 10."""
    table = pd.DataFrame(
        {"strategy": ["none", "Feb"] * 2, "area_ha": [1, 1, 10, 10], "replicates": 9}
    )
    tables = {
        "gaps": table.assign(measure="shillings", gap=gaps, verdict=verdicts.split()),
        "best": pd.DataFrame(
            [(1, *best)], columns=["area_ha", "matrix_best", "individual_best", "verdict"]
        ),
    }
    return view.headline(abm.Result("compare", compare().scenario, tables, []))


@pytest.mark.parametrize(
    ("gaps", "verb"),
    [([0.1, 0.2], "underrates"), ([-0.1, -0.2], "overrates"), ([0.1, -0.2], "misjudges")],
)
def test_it_says_which_way_the_matrix_model_errs(gaps, verb):
    assert headline([*gaps, 0, 0], "differs differs agrees undecided") == (
        f"On 1 ha the matrix model {verb} earnings for both strategies; on 10 ha it gets earnings "
        "within 2% for 1 of 2 strategies. Both models rank 'Feb' first."
    )


def test_it_claims_nothing_that_is_undecided():
    said = headline([0.5] * 4, "undecided " * 4, ("Feb", "none", "undecided"))
    assert said.startswith("On 9 replicates it is undecided whether")
    assert "on 10 ha it may or may not" in headline([0] * 4, "agrees agrees undecided undecided")
    assert said.endswith("it picks 'Feb', but whole rats may favour 'none'.")


def test_by_default_it_prints_at_most_300_words(capsys, tmp_path):
    result = abm.compare(replicates=100)  # so few add a caution
    result.folder = tmp_path
    show(result, view)
    printed = capsys.readouterr().out
    assert printed.startswith(view.headline(result))
    assert len(printed.split()) <= 300
    show(result, view, details=True)
    printed = capsys.readouterr().out
    assert "undecided" in printed
    assert "undecided (" not in printed
