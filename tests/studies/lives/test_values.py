import pytest

from tests import small_results
from tests.small_results import CONTROL_START, END


def test_the_summary_is_that_of_the_rats_followed():
    result = small_results.lives()
    followed = result.lives.query(f"{CONTROL_START} < birth_month <= {END - 12}")
    for row in result.summary.itertuples():
        rats = followed[followed.strategy == row.strategy]
        expected = {
            "followed": len(rats),
            "daughters": rats.daughters.mean(),
            "matured_share": rats.maturation_month.notna().mean(),
            "mothers_share": (rats.daughters >= 1).mean(),
            "poisoned_share": rats.died_in_poisoned_month.sum() / len(rats),
            "unfinished_share": rats.death_month.isna().mean(),
        }
        assert {name: getattr(row, name) for name in expected} == pytest.approx(expected)
