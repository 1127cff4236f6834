import abm
from tests.shown import states
from tests.small_results import trial


def test_a_users_better_strategy_is_said_to_lead_by_the_difference_of_means():
    own = "Feb,Nov"  # one application more than is searched
    settings = {"study.search.immigration": 0, "time.years": 10}
    result = abm.search(**trial(settings, engine="matrix", poison=own, max_applications=1))
    table = result.finalists.set_index("strategy")
    lead = table.pv_mean[own] - table.pv_mean[table.is_finalist].max()
    reach = (table.behind_best_high[own] - table.behind_best_low[own]) / 2
    assert lead > reach
    (sentence,) = (each for each in result.findings if f"'{own}'" in each)
    assert states(sentence, lead, lead - reach, lead + reach)
