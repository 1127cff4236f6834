import pytest
from scipy import stats

import abm
from tests import small_results
from tests.small_results import CONTROL_START, SMALL_AREAS, THREE, pv_of, trial


def present_values(result, engine, area):
    """By replicate and strategy."""
    runs = result.replicates.query("engine == @engine and area_ha == @area")
    return runs.pivot(index="replicate", columns="strategy", values="pv")


@pytest.mark.parametrize("engine", ["matrix", "individual"])
def test_each_models_columns_are_those_of_a_plain_run(engine):
    result, area = small_results.compare(), SMALL_AREAS[1]
    plain = abm.run(**trial(engine=engine, area=area, keep="all"))
    pv, table = pv_of(plain)[THREE], result.compare.query("area_ha == @area")
    expected = {
        "pv": pv.mean(),
        "se": pv.sem(),
        "median": pv.median(),
        "low": pv.quantile(0.025),
        "high": pv.quantile(0.975),
    }
    for name, values in expected.items():
        assert table[f"{engine}_{name}"].tolist() == pytest.approx(values.tolist()), name
    drawn = result.density.query("engine == @engine and (area_ha == @area or engine == 'matrix')")
    months = plain.monthly.query(f"month >= {CONTROL_START}").groupby(["strategy", "month"]).density
    for name, level in ("low", 0.025), ("median", 0.5), ("high", 0.975):
        found = drawn.set_index(["strategy", "month"])[name].to_dict()
        assert found == pytest.approx(months.quantile(level).to_dict()), name


def test_leads_hold_for_all_three_pairs_of_strategies_at_once():
    result = small_results.compare()
    for row in result.leads.itertuples():
        pv = present_values(result, row.engine, row.area_ha)
        lead = pv[pv.mean().idxmax()] - pv[row.strategy]
        reach = stats.t.ppf(1 - 0.05 / 3 / 2, len(lead) - 1) * lead.sem()
        expected = lead.mean(), lead.mean() - reach, lead.mean() + reach
        found = row.behind_best, row.behind_best_low, row.behind_best_high
        assert found == pytest.approx(expected)
