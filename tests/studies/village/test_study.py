"""`village`, mostly against plain runs of the strategies that it stands for."""

import numpy as np
import pandas as pd
import pytest

import abm
from abm.model.accounts import field_present_value, yearly_accounts
from abm.model.chance.draws import draw
from abm.model.scenario.fields import FieldSpec
from abm.model.scenario.policy import Strategy, parse_policy
from abm.studies.common.calendars import calendars_up_to
from abm.studies.village.cooperation import Campaign, shifted
from abm.studies.village.map import FieldMap
from tests.helpers import FIXED_RAIN, SHORT, scenario, simulate

FARMS = [
    {"name": "<script>", "area_ha": 0.6, "owner": "=1+1", "neighbours": ["$5_$", "NA"]},
    {"name": "$5_$", "area_ha": 0.3, "owner": "=1+1", "fertiliser_kg": 140},
    {"name": "NA", "area_ha": 0.5, "neighbours": ["bush"]},
    {"name": "stubborn", "area_ha": 0.2, "poison": "Oct", "neighbours": ["NA"]},
    {"name": "bush", "area_ha": 0.4, "crop": "fallow", "owner": "None"},
]
PAIR = [{"name": "a", "neighbours": ["b"]}, {"name": "b"}]
MOVING = {"rats.dispersal": 0.3}


def village(fields, settings=MOVING, *, most_months=0, replicates=6, **keywords):
    settings = {"fields": fields, **SHORT, **settings}
    return abm.village(
        {}, settings=settings, most_months=most_months, replicates=replicates, **keywords
    )


def pair_pv(first, second):
    """The two fields' PV in the matrix model under fixed rain, by a plain run."""
    strategy = {"poison": first, "fields": {"b": second}}
    settings = {"fields": PAIR, **SHORT, **MOVING, **FIXED_RAIN}
    yearly = abm.run(poison=[strategy], engine="matrix", replicates=1, settings=settings).yearly
    return (yearly.profit / 1.07**yearly.year).groupby(yearly.field).sum().to_numpy()


@pytest.fixture(scope="module")
def farms(tmp_path_factory):
    return village(FARMS, most_months=1, out=tmp_path_factory.mktemp("village") / "farms")


def test_fields_owners_and_the_village_add_up_to_a_plain_run(farms):
    plain = abm.run(farms.scenario, keep="all")
    assert farms.summary.equals(plain.summary)
    yearly = plain.yearly.query("strategy == 'Feb,Nov'")
    expected = (yearly.profit / 1.07**yearly.year).groupby(yearly.field).sum() / 6
    fields = farms.fields.query("strategy == 'Feb,Nov'").set_index("field")
    assert fields.pv_mean.to_dict() == pytest.approx(expected.to_dict())
    assert fields.poison.tolist() == ["Feb,Nov"] * 3 + ["Oct", "Feb,Nov"]
    owners = farms.owners.query("strategy == 'Feb,Nov'").set_index("owner")
    totals = (fields.pv_mean * fields.area_ha).groupby(fields.owner).sum()
    assert owners.total_pv_mean.to_dict() == pytest.approx(totals.to_dict())
    assert totals.sum() / 1.6 == pytest.approx(farms.summary.pv_mean[1])


def test_the_density_map_is_the_mean_of_each_calendar_month(farms):
    monthly = abm.run(farms.scenario, keep="all").monthly.query("20 <= month < 44")
    place = ["strategy", "calendar_month", "field"]
    by_replicate = monthly.groupby([*place, "replicate"]).density.mean().groupby(place)
    table = farms.density.set_index(place)
    assert table.density.to_dict() == pytest.approx(by_replicate.mean().to_dict())
    assert table.density_se.to_dict() == pytest.approx(by_replicate.sem().to_dict())


def test_names_stay_text(farms):
    stored = abm.load(farms.folder)
    assert stored.fields.field.tolist()[:5] == [field["name"] for field in FARMS]
    assert stored.owners.owner.tolist()[:4] == ["=1+1", "NA", "stubborn", "None"]
    assert ",=1+1" not in (farms.folder / "owners.csv").read_text()
    page = (farms.folder / "report.html").read_text(encoding="utf-8")
    assert "<script>" not in page
    assert "&lt;script&gt;" in page
    assert "$5_$" in (farms.folder / "pv_map.svg").read_text(encoding="utf-8")


def test_its_scenario_repeats_it_in_any_chunks(farms, monkeypatch):
    monkeypatch.setattr("abm.engines.simulation.Simulation.chunk_size", 4)
    monkeypatch.setattr("abm.studies.village.calendars._BLOCK", 25)
    again = abm.village(farms.folder / "scenario.toml", jobs=2)
    for name, table in farms.tables.items():
        pd.testing.assert_frame_equal(again[name], table, check_exact=True)


def test_scattered_poison_uses_the_same_bait(farms):
    timing = farms.timing
    assert timing.scattered_bait_kg.tolist() == pytest.approx(timing.together_bait_kg.tolist())
    assert timing.together_bait_kg[0] == pytest.approx((1.8 * 4 + 0.2 * 2) / 1.6)
    assert timing.together_pv[0] == pytest.approx(farms.summary.pv_mean[1])
    assert (timing.unison_gain != 0).all()


def test_without_dispersal_neighbours_do_not_matter():
    result = village(FARMS, {})
    assert result.timing.unison_gain.tolist() == pytest.approx([0, 0], abs=1e-6)
    assert (result.timing.season_gain > 0).all()
    assert (result.participation.query("group == 'do not poison'").gain == 0).all()
    assert any("rats.dispersal is 0" in sentence for sentence in result.findings)


def test_unequal_holdings_show_no_effect_of_neighbours_that_is_not_there():
    """Within 4 standard errors: a false-alarm rate below 0.001. A mean of means is off by 21."""
    fields = [{"name": "big", "area_ha": 20, "fertiliser_kg": 140}, *({"name": n} for n in "abc")]
    result = village(fields, FIXED_RAIN, engine="matrix", poison="Feb", replicates=200)
    for group, whole in (("poison", -1), ("do not poison", 0)):
        rows = result.participation[result.participation.group == group]
        reach = rows.mean_pv_high - rows.mean_pv_low + 1e-6
        assert (abs(rows.mean_pv - rows.mean_pv.iloc[whole]) <= reach).all()


def test_timing_and_participation_are_those_of_plain_runs():
    result = village(PAIR, MOVING | FIXED_RAIN, engine="matrix", poison="Feb", replicates=8)
    campaign, around = Campaign(result.scenario, result.scenario.strategies[0]), {}
    for shifts in (tuple(campaign.shifts(replicate)[0]) for replicate in range(8)):
        around.setdefault(shifts, []).append(pair_pv(*(shifted("Feb", late) for late in shifts)))
    assert len(around) > 3
    assert result.timing.scattered_pv[0] == pytest.approx(np.concatenate([*around.values()]).mean())
    nobody, (taker, other) = pair_pv("none", "none")[0], pair_pv("Feb", "none")
    half = result.participation.query("farmers == 1")
    assert half.mean_pv.tolist() == pytest.approx([taker, other, (taker + other) / 2])
    assert half.gain.tolist() == pytest.approx(half.mean_pv - nobody)
    assert result.participation.farmers.tolist() == [0, 0, 1, 1, 1, 2, 2]


def test_owners_move_and_join_with_all_their_fields_and_by_fair_lots():
    """Each share is within 4 standard errors: a false-alarm rate of about 0.001 in all."""
    campaign = Campaign(scenario({"fields": FARMS}), Strategy.parse({"poison": "Feb"}))
    assert (campaign.positions.tolist(), campaign.takers) == ([0, 1, 2, 4], [0, 1, 2])
    shifts = np.array([campaign.shifts(replicate) for replicate in range(600)])
    joins = np.array([campaign.turns(replicate) < 1 for replicate in range(600)])
    assert np.array_equal(shifts[..., 0], shifts[..., 1])
    assert np.array_equal(joins[:, 0], joins[:, 1])
    assert np.array_equal(joins[:, 0], ~joins[:, 2])
    assert set(shifts[:, 0].flat) == {11, 0, 1}
    assert set(shifts[:, 1].flat) == set(range(12))

    def is_near(happened, chance):
        return abs(happened.mean() - chance) < 4 * np.sqrt(chance * (1 - chance) / 600)

    assert is_near(joins[:, 0], 1 / 2)
    assert is_near(joins[:, 3], 1 / 2)
    assert is_near(shifts[:, 0, 0] == shifts[:, 0, 2], 1 / 3)
    assert not is_near(shifts[:, 0, 0] == shifts[:, 0, 1], 1 / 3)


@pytest.mark.parametrize("policy", ["Nov-Feb", "symptomatic", "Dec; Mar,Jul if rain < 200"])
def test_a_shift_moves_every_month_with_its_conditions(policy):
    months = parse_policy(policy).months
    assert parse_policy(shifted(policy, 2)).months == months[-2:] + months[:-2]


def test_the_races_find_what_trying_every_calendar_finds():
    settings = MOVING | FIXED_RAIN | {"time.years": 6, "rats.edge": "open"}
    result = village(PAIR, settings, engine="matrix", poison="none", most_months=3, farmer="b")
    calendars = calendars_up_to(3)
    assert len(set(calendars)) == 299
    assert result.calendars.groupby("neighbours").size().max() <= 6
    for row in result.calendars.query("rank == 1").itertuples():
        rest = row.neighbours.removesuffix(" (best for all)")
        strategies = calendars
        if row.chooser == "farmer":
            strategies = [
                {"name": each, "poison": rest, "fields": {"b": each}} for each in calendars
            ]
        run = scenario({"fields": PAIR}, SHORT, settings, strategies=strategies, engine="matrix")
        outcome, pv = simulate(run, 1)
        if row.chooser == "farmer":
            pv = field_pv(run, outcome)[..., 1]
        assert (row.calendar, row.mean_pv) == (calendars[pv.argmax()], pytest.approx(pv.max()))
    assert result.calendars.query("rank == 1").owner.tolist() == ["village", "b", "b"]


def field_pv(run, outcome):
    return field_present_value(run, yearly_accounts(run, draw(run, [0]), outcome.census))


@pytest.mark.parametrize(
    ("fields", "settings", "sentence"),
    [
        ([{"name": "alone"}], {}, "One field has no neighbours"),
        ([{"name": "a"}, {"name": "b"}], MOVING, "none lists a neighbour"),
        ([{"name": "bush", "crop": "fallow"}], {}, "no cooperation to value"),
        (PAIR, {"rats.start.subadults": 0}, "best common calendar is 'none'"),
    ],
)
@pytest.mark.filterwarnings("ignore:rats.dispersal has no effect")
def test_degenerate_villages_give_a_result_and_a_sentence(fields, settings, sentence):
    result = village(fields, settings, most_months=1, replicates=1)
    assert sentence in " ".join(result.findings)
    assert "nan" not in " ".join(result.findings)
    for name in result.tables.keys() - {"replicates"}:
        assert not result[name].isna().any(axis=None), name


def test_a_tie_between_strategies_is_told():
    poison = ["none", "Feb if density > 1000000", "Jan-Dec"]
    result = village(PAIR, {"rats.start.subadults": 0}, poison=poison, replicates=2)
    assert result.findings[0].endswith(f"given. It cannot be told from '{poison[1]}'.")


def test_a_search_says_when_it_replaces_a_fields_own_policy(farms):
    assert "of their own keep it" in " ".join(farms.findings)
    assert "replaces the policies" not in " ".join(farms.findings)
    fields = [PAIR[0], PAIR[1] | {"poison": "Oct"}]
    result = village(fields, most_months=1, replicates=1, poison="none", farmer="b")
    assert "Each calendar for 'b', and the one that" in " ".join(result.findings)


def test_mesa_gives_the_same_village():
    fields = [field | {"area_ha": 0.03} for field in PAIR]
    mesa, fast = (
        village(fields, engine=engine, replicates=1, poison="Feb")
        for engine in ("mesa", "individual")
    )
    for name in ("fields", "density", "timing", "participation"):
        assert mesa[name].equals(fast[name])


def test_an_unknown_farmer_is_refused():
    with pytest.raises(abm.InputError, match=r"named 'stuborn'\. Did you mean 'stubborn'"):
        village(FARMS, farmer="stuborn")


def test_a_fault_in_a_table_is_not_blamed_on_the_grid_that_it_replaces(tmp_path):
    (tmp_path / "fields.csv").write_text("name,fertiliser_kg\nnorth,400\n")
    with pytest.raises(abm.InputError, match=r"'north'.*not for 400"):
        abm.village(fields=tmp_path / "fields.csv")


def test_the_command_takes_a_table_of_fields(cli, tmp_path, no_figures):
    (tmp_path / "fields.csv").write_text("name,area_ha,neighbours\nnorth,0.2,south\nsouth,0.1,\n")
    done = cli("village", "--fields", "fields.csv", "--replicates", 2, "--most-months", 1)
    assert done.status == 0
    assert "If all farmers follow one calendar" in done.out
    assert "rats.dispersal: 0.1 [assumed]" in done.out


@pytest.mark.parametrize("count", [1, 2, 7, 200])
def test_sketched_fields_do_not_overlap(count):
    """A chain with a fork, beside a field that borders none."""
    links = [(), *((f"f{max(index - 1 - (index == 3), 1)}",) for index in range(2, count + 1))]
    fields = [FieldSpec(name="f0")]
    fields += [FieldSpec(name=f"f{at}", neighbours=each) for at, each in enumerate(links, 1)]
    sketch = FieldMap(fields)
    gaps = abs(sketch.places[:, None] - sketch.places).max(axis=-1)
    overlapping = (gaps < sketch._reach[:, None] + sketch._reach).sum() - len(fields)
    assert overlapping <= 0.1 * len(fields) * (count > 100)
