import pandas as pd
import pytest

import abm


def test_a_dictionary_changes_only_the_keys_it_names():
    settings = {"rats": {"immigration": 2, "start": {"adults": 3}}}
    rats = abm.load_scenario("as-written", settings).rats
    assert (rats.immigration, rats.density_counts, rats.start.adults) == (2, "females", 3)
    site = abm.load_scenario("other-site")
    nested = site.with_changes({"regimes": {"rates": {"green": {"low": {"births": 2}}}}})
    assert nested == site.with_changes({"regimes.rates.green.low.births": 2})
    study = site.with_changes({"study.compare.margin": 0.1})
    study = study.with_changes({"study": {"noise": {"areas": [2]}}}).study
    assert study == {"compare": {"margin": 0.1}, "noise": {"areas": [2]}}


def test_a_record_and_a_table_with_new_classes_are_replaced_whole():
    first = abm.load_scenario("other-site", {"rain.record": {2001: [50] * 12}})
    assert list(first.with_changes({"rain": {"record": {2002: [9] * 12}}}).rain.record) == ["2002"]
    published = abm.Scenario().regimes
    assert first.with_changes({"regimes": published.to_dict()}).regimes == published


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: abm.Scenario(rats={"imigration": 2}), "^rats: 'imigration' is not a key"),
        (lambda: abm.Scenario(rats={"start": {"adults": -1}}), "^rats.start.adults: should"),
        (lambda: abm.run(rain=pd.DataFrame({"a": [1]})), "path of a file, not a DataFrame.$"),
        (lambda: abm.run(poison="Fbe"), "^'fbe' is not a month"),
        (lambda: abm.Scenario(crop={"fertiliser_response": [[1, 2, 3]]}), "have at most 2 items"),
        (lambda: abm.compare(margin="2"), "write '2%'"),
    ],
)
def test_slips_in_calls(call, message):
    with pytest.raises(abm.InputError, match=message):
        call()


def test_areas(cli):
    with pytest.raises(TypeError, match="Did you mean 'area'"):
        abm.compare(areas=[1])
    assert "repeat --area" in cli("compare", "--area", "1,10").err
