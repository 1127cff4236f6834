import pytest

from tests import small_results


def test_a_method_leads_the_regression_by_as_much_as_its_brier_score_is_lower():
    for _, rows in small_results.outbreaks().scores.groupby("test"):
        scores = rows.set_index("method")
        assert scores.lead.any()
        assert scores.lead.tolist() == pytest.approx(
            (scores.brier.regression - scores.brier).tolist()
        )
