"""What an earlier release stored opens whole. Never rewrite an archive to make these pass."""

import re
import warnings
import zipfile
from pathlib import Path

import pandas as pd
import pytest

import abm
from abm.api.catalogue import view_of
from abm.files.folder import FORMAT_VERSION
from abm.views.style import house_style

ARCHIVES = sorted(Path(__file__).parent.glob("format-*.zip"))
# Where a search for the best fit stops depends on the processor's last bits.
FITS = {"forecast", "calibrate", "hindcast", "outbreaks"}
# By study and table. These intervals covered too little, and the replicates named did not decide.
CORRECTED = {
    "compare/compare": "replicates_to_decide median_replicates_to_decide extinct_low",
    "compare/summary": "extinct_low",
    "extinction/extinction": "low high",
    "extinction/quasi_extinction": "low high",
    "extinction/summary": "extinct_low extinct_high quasi_extinct_high mean_months_low",
    "extinction/branching": "chance_high survival_low left_sparse_low left_sparse_high",
    "extinction/worth": "pv_mean_low pv_mean_high gain_low gain_high",
    "herd/summary": "loses_money_low loses_money_high loses_money_unpaired_low "
    "loses_money_unpaired_high",
    "lives/summary": "lifespan_high daughters_high matured_share_high mothers_share_high "
    "poisoned_share_high",
    "noise/noise": "variance_high share_low share_high",
    "noise/gap": "extinct_share_high from_extinct_low from_extinct_high",
    "noise/density_noise": "variance_low variance_high share_low share_high",
    "search/advice": "yearly_outlay_low yearly_outlay_high",
    "search/search": "extinct_low",
    "sweep/sweep": "extinct_low",
}


def stored(kind):
    return [
        f"{archive.stem}/{kind}/{entry.name}"
        for archive in ARCHIVES
        for entry in zipfile.Path(archive, f"{kind}/").iterdir()
        if entry.is_dir() or entry.suffix == ".toml"
    ]


@pytest.fixture(scope="module")
def unpacked(tmp_path_factory):
    folder = tmp_path_factory.mktemp("stored")
    for path in ARCHIVES:
        with zipfile.ZipFile(path) as archive:
            archive.extractall(folder / path.stem)
    return folder


def test_every_format_has_its_archive():
    assert {path.stem for path in ARCHIVES} == {f"format-{n + 1}" for n in range(FORMAT_VERSION)}


@pytest.mark.parametrize("name", stored("scenarios"))
def test_a_stored_scenario_runs(name, unpacked):
    with warnings.catch_warnings(action="ignore", category=abm.ScenarioWarning):
        result = abm.run(unpacked / name, replicates=2, keep=0)
    assert result.replicates["pv"].notna().all()


@pytest.mark.filterwarnings("ignore:.*This fit runs away")
@pytest.mark.parametrize("name", stored("results"))
def test_a_stored_result_opens_whole_and_is_drawn(name, unpacked):
    result = abm.load(unpacked / name)
    files = {path.stem for path in result.folder.iterdir() if path.suffix in (".csv", ".parquet")}
    assert {name for name, table in result.tables.items() if len(table.columns)} == files
    view = view_of(result.study)
    with house_style():
        assert list(view.charts(result))
    assert list(view.displays(result))
    assert 5 <= len(result.headline.split()) <= 60
    assert not re.search(r"\b(nan|None)\b", result.headline + result.methods)
    assert f"seed {result.manifest['seed']}" in result.methods


@pytest.mark.parametrize(
    "name", [name for name in stored("results") if Path(name).name not in {*FITS, "rain"}]
)
def test_a_stored_scenario_repeats_its_study(name, unpacked):
    """A change that corrects a wrong result must name in CORRECTED the columns that it corrects."""
    old = abm.load(unpacked / name)
    with warnings.catch_warnings(action="ignore", category=abm.ScenarioWarning):
        new = getattr(abm, old.study)(old.folder / "scenario.toml")
    for table_name, table in old.tables.items():
        assert set(table.columns) <= set(new[table_name].columns)
        same = table.columns.drop(CORRECTED.get(f"{old.study}/{table_name}", "").split())
        pd.testing.assert_frame_equal(
            new[table_name][same], table[same], rtol=1e-6, atol=1e-6, obj=table_name
        )
