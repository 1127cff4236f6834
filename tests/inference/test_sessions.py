from math import nan

import pytest

import abm
from abm.inference.history import FieldOptions, read_history
from abm.inference.sessions import Sessions, observations

DATES = ["2001-04-03", "2001-04-28", "2001-07-16", "2001-08-10", "2001-09-10"]


def observed(grid_ha=None, **columns):
    count = len(next(iter(columns.values())))
    return observations(Sessions.parse({"date": DATES[:count]} | columns), grid_ha)


def test_empty_estimates_take_the_catch_and_zero_counts_stay():
    table, notes = observed(
        individuals=[20, 5, 0, nan], estimate=[40, nan, nan, nan], per_ha=[20, nan, nan, nan]
    )
    assert table["per_ha"].tolist() == [20, 1.6 * 5 / 2, 0]
    assert table["month"].tolist() == [12 * 2001 + 3, 12 * 2001 + 3, 12 * 2001 + 6]
    assert table["part"].tolist() == pytest.approx([2.5 / 30, 27.5 / 30, 0.5])
    assert "(2) are taken as 1.6 times the catch [assumed]" in notes[0]
    assert notes[1].endswith("nor a catch: 1.")


def test_without_an_area_a_catch_is_scaled_like_the_others():
    assert observed(individuals=[10, 4], per_ha=[30, nan])[0]["per_ha"].tolist() == [30, 12]


@pytest.mark.parametrize("estimate", [None, [20, nan, 20, 20, 20]])
def test_a_filled_session_learns_nothing_from_later_ones(estimate):
    columns = {"individuals": [10, 5, 10, 10, 10], "estimate": estimate}
    usual, altered = (
        observed(per_ha=[10, nan, later, later, later], **columns)[0]["per_ha"][1]
        for later in (10, 70)
    )
    assert usual == altered == (5 if estimate is None else 1.6 * 5 / 2)


def test_numbers_without_densities_need_the_area():
    with pytest.raises(abm.InputError, match="--grid-ha"):
        observed(estimate=[40, 60])
    assert observed(4, estimate=[40, 60])[0]["per_ha"].tolist() == [10, 15]


def test_an_estimate_with_few_recaptures_weighs_less():
    table, _ = observed(individuals=[100, 12, nan], estimate=[120, 120, nan], per_ha=[40, 40, 40])
    thorough, lucky, unknown = table["imprecision"]
    assert thorough < unknown == 1 < lucky / 5


def test_sessions_dated_by_month_stand_in_its_middle():
    assert (
        observed(date=["2001-04-01", "2001-05-01"], per_ha=[1, 2])[0]["part"].tolist() == [0.5] * 2
    )


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        ({"per_ha": [nan, nan]}, "no session has a density"),
        ({"per_ha": [3], "females": [2], "adult_females": [5]}, "2001-04-03 has more adult"),
        ({"per_ha": [-1]}, "not a number of rats"),
        ({"per_ha": [1], "females": [1, 2]}, "2 values for 1 dates"),
        ({"date": ["1801-01-01", "2001-01-01"], "per_ha": [1, 1]}, "more than 100 years"),
    ],
)
def test_bad_sessions_are_refused(columns, cause):
    with pytest.raises(abm.InputError, match=cause):
        observed(**columns)


def history(dates, record, **keywords):
    scenario = abm.load_scenario({"rain": {"record": record}})
    sessions = Sessions.parse({"date": dates, "per_ha": [5] * len(dates)})
    return read_history(scenario, FieldOptions(sessions=sessions), **keywords)


def test_a_gap_in_the_rain_takes_the_mean_of_earlier_years_and_is_told():
    record = {"2000": [10] * 12, "2001": [20, nan, *[20] * 10], "2002": [900] * 12}
    found = history(["1990-05-05", "2001-01-05", "2001-09-05"], record)
    assert found.past_rain().monthly[0, -9:-6].tolist() == [20, 10, 20]
    assert "beyond the rain record: 1" in found.notes[0]
    assert "lacks Feb 2001" in found.notes[1]


def test_missing_rain_before_a_start_is_named():
    record = {"2000": [10] * 12, "2001": [20, nan, *[20] * 10]}
    with pytest.raises(
        abm.InputError, match=r"of Jan 2001, Feb 2001, Mar 2001, .* lacks Feb 2001\."
    ):
        history(["2001-04-05"], record, to_the_end=True)
    with pytest.raises(abm.InputError, match=r"lacks Jan 2002, Feb 2002\."):
        history(["2000-06-06", "2002-03-05"], record, to_the_end=True)
    assert history(["2002-01-05"], record, to_the_end=True).last == 12 * 2002
