import pytest
from hypothesis import given
from hypothesis import strategies as st

from abm import InputError
from abm.model.scenario.policy import Conditions, calendar_name, parse_policy


@pytest.mark.parametrize(
    ("text", "tidy", "months"),
    [
        ("NONE", "none", []),
        ("november, feb", "Feb,Nov", [1, 10]),
        ("Jan+Feb", "Jan,Feb", [0, 1]),
        ("nov - feb", "Nov-Feb", [0, 1, 10, 11]),
        ("2 9", "Feb,Sep", [1, 8]),
        ("Jul;Mar", "Mar,Jul", [2, 6]),
        ("symptomatic", "symptomatic", [2, 6]),
        ("feb; jul,mar IF density>5", "Feb; Mar,Jul if density > 5", [1, 2, 6]),
    ],
)
def test_spellings(text, tidy, months):
    policy = parse_policy(text)
    assert policy.text == tidy
    assert [month for month in range(12) if policy.months[month]] == months


def test_conditions_belong_to_their_months():
    months = parse_policy("Feb; Mar if density > 5 and rain < 200.5").months
    assert months[1:3] == (Conditions(), Conditions(density_above=5, rain_below=200.5))


@given(st.sets(st.integers(0, 11)))
def test_a_calendars_name_reads_back(months):
    policy = parse_policy(calendar_name(months))
    assert {month for month in range(12) if policy.months[month]} == months


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Febuary", "Did you mean 'February'"),
        ("13", "1 to 12"),
        ("", "empty"),
        ("Jan-", "not a range"),
        ("Jan if rats > 3", "not a condition"),
        ("Jan; Jan if rain > 3", "twice"),
    ],
)
def test_refusals(text, message):
    with pytest.raises(InputError, match=message):
        parse_policy(text)
