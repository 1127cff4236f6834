import pytest

import abm
from abm.batch.runner import Batch
from abm.dashboard.outlook import look_ahead
from abm.views.phrases import money, percent, signed_percent, span
from tests.helpers import SHORT, scenario


def headlines(*changes, strategies=("Feb", "none")):
    chosen = scenario(SHORT, {"run.area_ha": 1}, *changes, strategies=strategies)
    return chosen, {line.name: line for line in look_ahead(chosen, Batch(1)).headlines}


def test_the_headlines_are_those_of_compare():
    chosen, shown = headlines({"run.replicates": 150, "study.compare.margin": 0.01})
    poison, none = abm.compare(chosen, jobs=1).compare.itertuples()
    assert shown["present-value"].value == money(poison.individual_pv)
    assert shown["gain"].value == money(poison.individual_pv - none.individual_pv)
    assert shown["extinction"].value == percent(poison.extinct_share)
    assert span(poison.extinct_low, poison.extinct_high, percent) in shown["extinction"].interval
    assert shown["verdict"].value == poison.verdict
    assert span(poison.gap_low, poison.gap_high, signed_percent) in shown["verdict"].interval
    assert "1%" in shown["verdict"].meaning


@pytest.mark.parametrize(("price", "said"), [(0, "Poison pays."), (10**6, "Poison does not pay.")])
def test_it_says_whether_poison_pays(price, said):
    _, shown = headlines({"run.replicates": 50, "economics.poison_price": price})
    assert shown["gain"].meaning == said


def test_one_replicate_without_rats_or_poison_gives_words_and_no_nan():
    _, shown = headlines({"run.replicates": 1, "rats.start.subadults": 0}, strategies=["none"])
    assert shown["extinction"].value == "100.0%"
    assert shown["present-value"].interval == "(unknown)"
    assert not any(word in str(shown) for word in ("nan", "inf"))


def test_work_that_is_no_longer_wanted_stops_after_one_chunk():
    asked = []
    assert look_ahead(scenario({"run.replicates": 10**6}), Batch(1), asked.append) is None
    assert len(asked) == 1
    assert asked[0] < 0.01
