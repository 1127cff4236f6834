import pytest

import abm
from tests import small_results
from tests.small_results import FARMS


def field_values(result, strategy):
    """Mean present value per ha, by a plain run."""
    yearly = abm.run(result.scenario, poison=[strategy], keep="all").yearly
    return (yearly.profit / 1.07**yearly.year).groupby(yearly.field).sum() / 6


def total(by_field, names):
    return sum(by_field[farm["name"]] * farm["area_ha"] for farm in FARMS if farm["name"] in names)


def test_an_owner_of_maize_and_fallow_earns_the_sum_of_both_per_ha_of_maize():
    result = small_results.village()
    expected = total(field_values(result, "Feb,Nov"), ["north", "bush"])
    row = result.owners.query("strategy == 'Feb,Nov' and owner == 'Asha'").iloc[0]
    assert (row.total_pv_mean, row.pv_mean) == pytest.approx((expected, expected / 0.6))


def test_one_farmers_calendar_gains_the_farmer_and_the_village_what_plain_runs_say():
    result = small_results.village()
    row = result.calendars.query(
        "owner == 'south' and neighbours == 'none' and calendar != 'none'"
    ).iloc[0]
    alone = {"poison": "none", "fields": {"south": row.calendar}}
    gains = field_values(result, alone) - field_values(result, "none")
    assert row.gain == pytest.approx(gains["south"])
    assert row.village_gain == pytest.approx(total(gains, gains.index) / 1.1)  # ha of maize
