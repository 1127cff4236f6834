import shutil
from pathlib import Path

import pytest

import abm
from abm.files.scenarios import to_toml
from abm.files.text import checksum
from abm.model.scenario.regimes import RegimeRates
from tests.files.rain.samples import CLEAN

YIELDS = "rain_mm,fertiliser_kg,yield_kg\n200,0,500\n200,80,900\n600,0,1100\n600,80,2500\n"
FIELDS = (
    "name,area_ha,crop,owner,poison,neighbours\n"
    'Top field,0.5,maize,NA,"Feb,Nov",=1+1; #3\n'
    "=1+1,1.25,Fallow,,none,\n"
    "#3,2,,Asha,,Top field\n"
)
REGIMES = (
    "rain,rain_below,density,density_up_to,births,subadult_survival,maturation,adult_survival\n"
    "green,,high,,1,0.6,0.15,0.5\ngreen,,low,50,5.5,0.7,0.9,0.75\n"
    "average,150,high,,0.1,0.66,0,0.55\naverage,150,low,50,0.6,0.78,0.1,0.7\n"
)
KEYS = {YIELDS: "crop.yield_file", FIELDS: "village.file", REGIMES: "regimes.file"}


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write(name, text):
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_text(text, encoding="utf-8")
    return name


def load(kind, text=None, **settings):
    loaded = abm.load_scenario(None, {KEYS[kind]: write("table.csv", text or kind), **settings})
    return loaded.with_changes({"inputs": {}})


def test_yields():
    assert load(YIELDS).crop.yield_table.to_dict() == {
        "rain_mm": [200, 600],
        "fertiliser_kg": [0, 80],
        "yield_kg": [[500, 1100], [900, 2500]],
    }
    alone = load(YIELDS, "Rainfall (mm),Yield (t/ha)\n200,0.9\n600,2.5\n").crop.yield_table
    assert (alone.fertiliser_kg, alone.yield_kg) == ((40,), ((900, 2500),))


def test_fields():
    top, formula, third = load(FIELDS).fields
    assert (top.owner, top.poison, top.neighbours) == ("NA", "Feb,Nov", ("=1+1", "#3"))
    assert (formula.name, formula.area_ha, formula.crop) == ("=1+1", 1.25, "fallow")
    assert (formula.poison, third.poison, third.neighbours) == ("none", None, ("Top field",))
    (acre,) = load(FIELDS, "Field,Area (acres)\na,10\n").fields
    assert acre.area_ha == pytest.approx(4.0468564)


def test_regimes():
    regimes = load(REGIMES).regimes
    assert regimes.pairs == [(r, d) for r in ("average", "green") for d in ("low", "high")]
    assert (regimes.rain_classes[0].below, regimes.density_classes[0].up_to) == (150, 50)
    assert [rates.births for rates in regimes.in_order] == [0.6, 0.1, 5.5, 1]


def test_the_published_regimes_as_a_table():
    published = abm.Scenario().regimes
    rows = [",".join(["rain", "density", *RegimeRates.model_fields])]
    for pair, rates in zip(published.pairs, published.in_order, strict=True):
        rows.append(",".join([*map(str.title, pair), *map(str, rates.to_dict().values())]))
    changed = load(REGIMES, "\n".join(rows).replace("5.32", "4")).regimes
    assert changed == published.with_changes({"rates.dry.sparse.births": 4})


@pytest.mark.parametrize(
    ("kind", "text"),
    [
        (YIELDS, "Trial\nRain (mm);0 kg N;80 kg N\n600;1 100;2 500\n200;500;900\nMean;800;1700\n"),
        (YIELDS, "rain,0.0,8E+01\n200 mm,500 kg,900\n600 mm,1100,2500\n"),
        (YIELDS, "fertiliser\t200\t600\n0\t500\t1100\n80\t900\t2500\n"),
        (YIELDS, 'N,Yield,Rain\n,t/ha,mm\n0,"0,5",200\n80,"0,9",200\n0,"1,1",600\n80,"2,5",600\n'),
        (
            FIELDS,
            "Our fields\n\nFIELD;Area (ha);Crop;Farmer;Poison;Neighbors;Notes\n"
            "Top field;0,5;;NA;Nov Feb;=1+1, #3;steep\n;;;;;\n'=1+1;1,25;fallow;;None;-\n"
            "#3;2;Maize;Asha;-;Top field\nTotal;3,75\n",
        ),
        (REGIMES, REGIMES.replace("0.78", "78%").replace("births", "B").replace(",", "\t")),
    ],
)
def test_other_ways_to_write_them(kind, text):
    assert load(kind, text) == load(kind)


@pytest.mark.parametrize(
    ("kind", "old", "new", "message"),
    [
        (YIELDS, "600,80,2500\n", "", "no yield for 600 mm with 80 kg"),
        (YIELDS, YIELDS, "rain,none,40\n200,500,900\n", "column 'none': its header"),
        (YIELDS, "600,80", "600,0", "line 5.*twice"),
        (YIELDS, "900", "", "line 3, column 'yield_kg': the value is missing"),
        (YIELDS, "00\n", "e-1\n", "tonnes"),
        (YIELDS, "yield_kg", "yield (bags/acre)", "kg per ha"),
        (YIELDS, "yield_kg", "Yield (hg/ha)", "kg per ha"),
        (YIELDS, "yield_kg", "Yield (kg/plot)", "kg per ha"),
        (YIELDS, "fertiliser_kg", "urea (kg/ha)", "nitrogen in kg"),
        (FIELDS, "name,area_ha", "Areas in acres\nname,area", "speaks of acres"),
        (FIELDS, "area_ha", "area (sq ft)", "give areas in ha"),
        (REGIMES, "rain_below", "rain_below (in)", "rain in mm"),
        (FIELDS, "1.25", "", "line 3.*area is missing"),
        (FIELDS, "1.25", "-1", r"line 3, field '=1\+1': area_ha"),
        (FIELDS, '"Feb,Nov"', "Feb,Nov", "line 2: there are more values"),
        (FIELDS, "Feb,", "Fev,", "line 2, field 'Top field': poison.*not a month"),
        (FIELDS, ",,Top field", ",,Top feild", "Did you mean 'Top field'"),
        (REGIMES, "0.78", "78", "line 5: subadult_survival"),
        (REGIMES, "0.78", "", "line 5: subadult_survival: is required"),
        (REGIMES, "green,,low", "green,,high", "line 3.*twice"),
        (REGIMES, "150,low", "160,low", "line 5.*not where 'average' ends"),
        (REGIMES, "green,,high,,1,0.6,0.15,0.5\n", "", "green.high. is missing"),
    ],
)
def test_refusals(kind, old, new, message):
    with pytest.raises(abm.InputError, match=f"table.csv.*{message}"):
        load(kind, kind.replace(old, new))


def test_a_misspelt_column_is_not_passed_over():
    doubtful = load(FIELDS, FIELDS.replace("poison", "poisin"))
    with pytest.warns(abm.ScenarioWarning, match="'poisin' is not used. Did you mean 'poison'"):
        assert "poisin" in abm.run(doubtful, replicates=1).warnings[0]
    assert not abm.load_scenario(doubtful, {"village.file": write("new.csv", FIELDS)}).warnings


@pytest.mark.parametrize(
    "rows", ["Village total,3", "Total (ha),3", "Subtotal,3\nTotal:,3\nAverage,1.5", "Mean size,1"]
)
def test_totals_are_no_fields(rows):
    assert load(FIELDS, f"name,area\nMean side,1\nb,2\n{rows}\n").area_ha == 3


def test_a_field_with_a_crop_is_no_total():
    assert load(FIELDS, "name,area,crop\nTotal station,1,maize\nb,2,\nTotal,3,\n").area_ha == 3


@pytest.mark.parametrize(
    ("header", "hectares"),
    [
        ("Area (ac)", 40.4686),
        ("Area (square metres)", 0.01),
        ("Size (sq m)", 0.01),
        ("area_m2", 0.01),
    ],
)
def test_other_units_of_area(header, hectares):
    loaded = load(FIELDS, f"name,{header}\na,100\n")
    assert (loaded.area_ha, loaded.warnings) == (pytest.approx(hectares, rel=1e-5), {})


def test_an_unknown_unit_is_warned_of():
    assert "no known unit" in load(FIELDS, "name,Area (rai)\na,2\n").warnings["fields"][0]


def test_settings_reach_what_a_file_holds():
    assert load(FIELDS, **{"fields.#3.area_ha": 7}).area_ha == 8.75
    more = YIELDS.replace(",0,", ",60,")
    assert load(YIELDS, more, **{"crop.fertiliser_kg": 70}).crop.fertiliser_kg == 70
    whole = abm.load_scenario(None, {"village": {"file": write("fields.csv", FIELDS)}})
    assert whole.area_ha == 3.75


def test_a_resolved_scenario_holds_the_contents_and_checksums():
    files = {"rain": CLEAN, "yields": YIELDS, "regimes": REGIMES, "fields": FIELDS}
    sums = {name: checksum(Path(write(f"site/{name}.csv", text))) for name, text in files.items()}
    own = write(
        "site/own.toml",
        'strategies = [{poison = "Feb", fields = {"#3" = "none"}}]\n'
        'Rain = {File = "rain.csv", units = "mm"}\ncrop.yield_file = ".\\\\yields.csv"\n'
        'regimes.file = "regimes.csv"\nvillage.file = "fields.csv"\n',
    )
    loaded = abm.load_scenario(own)
    assert loaded.inputs == sums | {"scenario": checksum(Path(own))}
    shutil.rmtree("site")
    again = abm.load_scenario(write("resolved.toml", to_toml(loaded)))
    assert again.with_changes({"inputs": loaded.inputs}) == loaded


def test_units_belong_to_the_file_they_were_given_for():
    write("a.csv", CLEAN)
    own = write("own.toml", 'rain = {file = "a.csv", units = "cm"}')
    same, other = (
        abm.load_scenario(own, {"rain.file": write(name, CLEAN)}) for name in ("a.csv", "b")
    )
    assert same.rain.record["2019"][0] == pytest.approx(10 * other.rain.record["2019"][0])
    with pytest.raises(abm.InputError, match=r"rain.units .* none is given"):
        abm.load_scenario(None, {"rain.units": "inches"})


def test_rain_given_as_a_setting_loses_the_old_source():
    rain = abm.load_scenario(abm.load_scenario(), {"rain.record": {2001: [50] * 12}}).rain
    assert (rain.source, rain.values) == (None, None)


def test_a_shipped_name_does_not_hide_an_edited_copy():
    write("baseline.toml", "rats.immigration = 1")
    with pytest.warns(abm.ScenarioWarning, match="write baseline.toml"):
        assert abm.load_scenario("baseline").rats.immigration == 0


@pytest.mark.parametrize(
    ("line", "cure"),
    [
        ("rats.immigration = 0,5", "with a point"),
        ("crop.planting_month = Mar", "in quotes"),
        ("crop.planting_month = \u201cMar\u201d", "straight quotes"),
        ('rain.file = "C:\\Users\\rain.csv"', "backslash"),
        ("run.seed\u00a0= 1", "no-break"),
        ("year,month,rain_mm", "--rain"),
    ],
)
def test_slips_in_toml_are_named(line, cure):
    with pytest.raises(abm.InputError, match=f"line 2.*{cure}"):
        abm.load_scenario(write("own.toml", f"# mine\n{line}\n"))


def test_a_backslash_that_toml_takes_for_an_escape_is_named():
    with pytest.raises(abm.InputError, match="backslash"):
        abm.load_scenario(write("own.toml", r'rain.file = "data\rain.csv"'))
