import re

import pytest

import abm
from abm.batch.runner import Batch
from abm.dashboard.outlook import look_ahead
from abm.views.phrases import money, percent, span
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
    assert shown["verdict"].title == f"Matrix model: {poison.verdict}"
    assert shown["verdict"].value == money(poison.matrix_pv)
    gap = f"{percent(poison.gap)} more ({span(poison.gap_low, poison.gap_high, percent)})"
    assert shown["verdict"].meaning.startswith(f"Whole rats earn {gap}. Within 1% ")


def test_a_behaviour_reaches_whole_rats_and_not_the_matrix_model():
    _, plain = headlines({"run.replicates": 30})
    _, frail = headlines({"run.replicates": 30, "behaviours": {"frailty": {}}})
    assert frail["verdict"].value == plain["verdict"].value
    assert frail["present-value"].value != plain["present-value"].value
    size, low, high = map(float, re.findall(r"(-?[\d.]+)%", frail["verdict"].meaning)[:3])
    assert "% less" in frail["verdict"].meaning
    assert 0 < low < size < high


@pytest.mark.parametrize(("price", "said"), [(0, "Poison pays."), (10**6, "Poison does not pay.")])
def test_it_says_whether_poison_pays(price, said):
    _, shown = headlines({"run.replicates": 50, "economics.poison_price": price})
    assert shown["gain"].meaning == said


def test_the_gain_of_other_controls_is_not_put_down_to_poison():
    _, shown = headlines({"run.replicates": 5}, strategies=["Feb; fertility: Apr", "none"])
    assert shown["gain"].title == "Gain over no control"
    assert shown["gain"].meaning.startswith("Control ")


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
