import pandas as pd
from scipy import stats

from tests import small_results
from tests.shown import states
from tests.small_results import pv_of


def test_the_findings_state_the_best_mean_and_its_lead_over_the_second():
    result = small_results.run()
    pv = pv_of(result)
    best, second = pv.mean().nlargest(2).index
    for values, pairs, name in (pv[best], 1, best), (pv[best] - pv[second], 3, second):
        mean, reach = values.mean(), stats.t.ppf(1 - 0.025 / pairs, 39) * values.sem()
        about = [each for each in result.findings if f"'{name}'" in each]
        assert any(states(each, mean, mean - reach, mean + reach) for each in about)


def test_the_figures_example_is_the_first_replicate():
    result = small_results.run()
    first = result.monthly.query("replicate == 0").reset_index()
    pd.testing.assert_frame_equal(result.example_months, first[result.example_months.columns])
