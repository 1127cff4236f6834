import re

import numpy as np
import pandas as pd
import pytest
from scipy.stats import spearmanr

import abm
from abm.batch.runner import Batch
from tests.helpers import ROOT, TYPICAL_RAIN, scenario, shared_data
from validation.published import checks, field_record, seasons, short_runs, table1, table2
from validation.published.__main__ import main
from validation.published.bench import Bench
from validation.published.checks import MEDIAN, MISSED, MODELS, NOT_JUDGED, REPRODUCED
from validation.published.durations import Durations, run_durations, span
from validation.published.fertiliser import fertiliser, fertiliser_variants

RATS_PER_HA = [60, 30, 20, 15, 12, 20, 40, 90, 150, 220, 200, 266]


def bench(folder, replicates, changes=None):
    return Bench(scenario({"run.replicates": replicates}, changes or {}), Batch(jobs=1), folder)


def write_field_data(folder, later_rain=TYPICAL_RAIN):
    """An invented record: December 1997 holds the baseline's start, 133 subadult females per ha."""
    rain = [(1997, *each) for each in enumerate(TYPICAL_RAIN, 1)]
    rain += [(1998, *each) for each in enumerate(later_rain, 1)]
    pd.DataFrame(rain, columns=["year", "month", "rain_mm"]).to_csv(
        folder / seasons.RAIN, index=False
    )
    sessions = [("1997-11-04", 5, 5, 10), ("1997-12-03", 0, 40, 266), ("1997-12-09", 9, 9, None)]
    sessions += [(f"1998-{month:02}-05", 3, 9, each) for month, each in enumerate(RATS_PER_HA, 1)]
    columns = ["date", "adult_females", "subadult_females", "per_ha"]
    pd.DataFrame(sessions, columns=columns).to_csv(folder / seasons.TRAPPING, index=False)
    lines = [
        f"{month},0,{mm / 2},{mm},{mm},{1.5 * mm},{2 * mm}"
        for month, mm in enumerate(TYPICAL_RAIN, 1)
    ]
    header = "month,min_mm,p20_mm,p40_mm,p60_mm,p80_mm,max_mm"
    (folder / table1.NORMALS).write_text("\n".join([header, *lines]))
    return folder


@pytest.fixture(scope="module")
def quick(tmp_path_factory):
    data, out = write_field_data(tmp_path_factory.mktemp("data")), tmp_path_factory.mktemp("out")
    assert main(["--quick", "--jobs", "1", "--data", str(data), "--out", str(out)]) == 0
    return abm.load(out)


@pytest.mark.parametrize(
    ("changes", "holds"), [({}, True), ({"poison.survival": 0.15}, False)], ids=["as is", "planted"]
)
def test_the_matrix_model_reproduces_table_1(tmp_path, changes, holds):
    """Both limits are over four standard errors away: false alarms are below 1 in 10,000."""
    pv = bench(tmp_path, 2000, changes).run("matrix", table1.calendars())["pv"]
    ours, theirs = np.median(pv, axis=0), table1.published()["pv_median"].to_numpy()[1:]
    error, ranking = np.abs(ours / theirs - 1).mean(), spearmanr(ours, theirs).statistic
    assert len(ours) == 21
    assert (error <= 0.025 and ranking >= 0.9) == holds
    medians, ranks, *_ = table1.agreement(dict.fromkeys(MODELS, checks.bands(pv)))
    assert medians["matrix"].startswith(f"{error:.1%} (")
    assert ranks["matrix"].startswith(f"{ranking:.2f} (")
    assert medians["matrix_verdict"] == (REPRODUCED if holds else MISSED)


def test_the_quick_form_draws_every_figure(quick):
    names = {path.stem for path in quick.folder.glob("*.png")}
    assert names == {
        "table1",
        *(f"figure{name}" for name in ("1", "2a", "2b", "3", "A1")),
        *(f"experiment{number}" for number in range(1, 5)),
    }
    assert "[assumed]" in (quick.folder / "report.html").read_text(encoding="utf-8")
    assert not any(table.isna().any(axis=None) for table in quick.tables.values())


def test_known_misses_stay_visible(quick):
    """Each verdict here is over four standard errors from its limit on 100 replicates."""
    verdicts = quick.checks.set_index("claim")["matrix_verdict"]
    assert verdicts["A density threshold of 5 improves four months"] == REPRODUCED
    assert verdicts["Poison in Feb,Nov"] == REPRODUCED
    assert verdicts["Median without rats"] == NOT_JUDGED
    for claim in ("Poison in Jan,Feb", "It is worse than no control", "No rain threshold helps"):
        assert verdicts[claim] == MISSED
        assert claim in " ".join(quick.findings)


def test_the_manual_lists_every_check_with_its_rule(quick):
    manual = (ROOT / "docs" / "published.md").read_text(encoding="utf-8")
    for row in quick.checks.itertuples():
        assert f"| {row.claim} | {row.published} | {row.rule} |" in manual


@pytest.mark.parametrize("count", [1, 10, 41])
def test_bands_are_numpys_quantiles(count):
    values = np.random.default_rng(1).normal(size=(count, 2, 4))
    expected = np.moveaxis(np.quantile(values, checks.BAND, axis=0), 0, -1)
    np.testing.assert_allclose(checks.bands(values)[0], expected)


@pytest.mark.parametrize(
    ("shift", "verdict", "is_firm"),
    [(1, REPRODUCED, True), (0.01, REPRODUCED, False), (-1, MISSED, True)],
)
def test_a_verdict_within_sampling_error_is_borderline(shift, verdict, is_firm):
    means = checks.resampled(np.linspace(-1, 1, 100) + shift, np.mean)
    evidence = dict.fromkeys(MODELS, means)
    check = checks.judged("", "", "", lambda mean: checks.Reading("", mean > 0), evidence)
    assert (check["matrix_verdict"], check["matrix_agreeing"] >= checks.FIRM) == (verdict, is_firm)


def test_durations_wrap_round_the_year():
    calendars = [span(duration, 10) for duration in (0, 1, 4, 11, 12)]
    assert calendars == ["none", "Nov", "Nov-Feb", "Nov-Sep", "Jan-Dec"]


def test_table_2_is_judged_on_its_whole_order():
    def ranking(order):
        medians = np.zeros((3, 13, 12))
        medians[:, order, 5] = np.arange(13, 0, -1)
        return Durations(None, None, dict.fromkeys(table2.PRICES, medians))

    exact, swapped = [1, 2, 0, 4, 3, *range(5, 13)], [1, 2, 0, 4, 3, *range(5, 11), 12, 11]
    part = table2.table2({"matrix": ranking(exact), "individual": ranking(swapped)})
    rows = {row["claim"]: row for row in part.checks}
    order, best = rows["Order of durations, maize at 50"], rows["Best duration, maize at 50"]
    assert order["matrix"] == order["published"] == "1 2 0 4 3 5 ... 12"
    assert (order["matrix_verdict"], order["individual_verdict"]) == (REPRODUCED, MISSED)
    assert (best["individual"], best["individual_verdict"]) == ("1 month, from Jun", REPRODUCED)


@pytest.mark.parametrize(
    ("levels", "verdicts"), [([0, 140], [REPRODUCED, MISSED, MISSED]), ([20, 60], [NOT_JUDGED] * 3)]
)
def test_a_users_yields_replace_the_assumed_ones(tmp_path, levels, verdicts):
    """Fertiliser does nothing in this table, so it cannot pay."""
    table = {"rain_mm": [0, 500], "fertiliser_kg": levels, "yield_kg": [[0, 2000]] * 2}
    site = bench(tmp_path, 10, {"crop.yield_table": table, "time.years": 2})
    crop = site.scenario.crop
    result = run_durations(site, "matrix", fertiliser_variants(crop))
    part = fertiliser(crop, dict.fromkeys(MODELS, result))
    assert [row["matrix_verdict"] for row in part.checks] == verdicts
    assert part.tables["yields"].query("rain_mm == 250")["yield_kg"].unique().tolist() == [1000]


def test_a_hindcast_starts_from_the_trapped_stages_on_the_real_rain(quick):
    """The reference states of months 0 to 5, for the same start and rain."""
    females = [133, 83.657, 52.6203, 15.4541 + 17.0125, 4.5388 + 15.238, 15.7748]
    hindcast = quick.hindcast.query("model == 'matrix' and lead <= 5")
    np.testing.assert_allclose(hindcast["median"], 2 * np.array(females), rtol=1e-5)
    assert quick.trapped[["lead", "density"]].to_numpy().T.tolist() == [
        list(range(1, 13)),
        RATS_PER_HA,
    ]


def test_a_forecast_does_not_see_the_coming_rain(quick, tmp_path):
    flooded = bench(write_field_data(tmp_path, [400] * 12), 100)
    hindcast, forecast = field_record.field_record(flooded)
    pd.testing.assert_frame_equal(forecast.tables["forecast"], quick.forecast, check_dtype=False)
    assert not np.allclose(hindcast.tables["hindcast"]["median"], quick.hindcast["median"])


def test_rates_that_follow_wetness_get_the_real_rain(tmp_path):
    wetness = {"variation.births": {"wet": 1}, "variation.usual_rain_mm": [400] * 12}
    hindcast, _ = field_record.field_record(bench(write_field_data(tmp_path), 10, wetness))
    matrix = hindcast.tables["hindcast"].query("model == 'matrix'")
    assert matrix["low"].equals(matrix["high"])


def test_runs_of_an_experiment_share_their_rain(quick, tmp_path):
    starts = quick.starts.query("month == 0 and model == 'matrix'")["density"]
    np.testing.assert_allclose(starts, 2 * np.linspace(20, 300, 10))
    assert quick.uncertain_rates.query("month == 1 and model == 'matrix'")["density"].std() > 0
    exact = {
        f"regimes.rates.{rain}.{crowding}.{rate}_se": 0
        for rain, crowding in quick.scenario.regimes.pairs
        for rate in ("subadult_survival", "maturation", "adult_survival")
    }
    runs = short_runs.uncertain_rates(bench(tmp_path, 10, exact)).tables["uncertain_rates"]
    distinct = runs.query("month == 24").groupby("model")["density"].nunique()
    assert distinct["matrix"] == 1 < distinct["individual"]


def test_parts_without_their_data_are_skipped_with_the_reason(tmp_path):
    empty = bench(tmp_path, 10)
    parts = [table1.table1(empty), *field_record.field_record(empty)]
    skipped = [row for part in parts for row in part.checks if row["rule"].startswith("skipped")]
    absent = [re.findall(r"(\w+\.csv) is absent", row["rule"]) for row in skipped]
    assert absent == [[table1.NORMALS], [seasons.TRAPPING], [seasons.TRAPPING]]
    assert {row["individual_verdict"] for row in skipped} == {NOT_JUDGED}


def test_the_real_record_gives_its_years():
    found = seasons.read_seasons(scenario(), shared_data(seasons.TRAPPING).parent)
    assert [season.year for season in found] == [*range(1995, 2013), 2014]


def test_the_ceiling_is_refitted_on_other_rain(tmp_path):
    site = bench(tmp_path, 11)
    rain = {"rain": {"values": table1.station_rain(write_field_data(tmp_path) / table1.NORMALS)}}
    pv = site.without_rats(rain | table1.refitted_ceiling(site, rain))
    assert checks.bands(pv)[0, MEDIAN] == pytest.approx(1_017_164, rel=1e-3)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--replicates 1", "from 10 to 20,000"),
        ("--data nowhere", "nowhere: no such folder"),
        ("--set run.engine=matrix", "individual or cohort"),
        ("--set fields=[{name='a'}]", "one field"),
        ("--set crop.yeild_file=a.csv", "yield_file"),
    ],
)
def test_bad_input_is_one_message(tmp_path, monkeypatch, capsys, arguments, message):
    monkeypatch.chdir(tmp_path)
    assert main(arguments.split()) == 2
    assert message in capsys.readouterr().err
    assert not list(tmp_path.glob("outputs/*"))
