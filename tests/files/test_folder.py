import errno
import json
import os
from types import SimpleNamespace

import pandas as pd
import pytest

import abm
from abm.files.result import Result
from abm.files.stored_tables import StoredTables, write_tables
from abm.studies.common.replicates import PresentValues
from tests.helpers import SHORT


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize("study", ["run", "compare"])
def test_a_folder_opens_whole_and_its_scenario_repeats_the_study(study, tmp_path, no_figures):
    rain = tmp_path / "rain.csv"
    rows = (
        f"{year},{month},{month * year % 97}" for year in (2000, 2001) for month in range(1, 13)
    )
    rain.write_text("\n".join(["year,month,rain_mm", *rows]))
    call = getattr(abm, study)
    first = call(
        poison=["Feb", "none"], area=2, replicates=30, seed=5, rain=rain, out=tmp_path / "a"
    )
    rain.unlink()
    for other in (abm.load(tmp_path / "a"), call(tmp_path / "a" / "scenario.toml")):
        assert other.findings == first.findings
        assert list(other.tables) == list(first.tables)
        for name, table in first.tables.items():
            pd.testing.assert_frame_equal(other[name], table, check_exact=True)
    manifest = json.loads((tmp_path / "a" / "manifest.json").read_text())
    assert (manifest["format_version"], manifest["seed"]) == (1, 5)
    assert len(manifest["inputs"]["rain"]) == 64


def test_other_work_is_never_overwritten(tmp_path, no_figures):
    abm.run(replicates=9, out=tmp_path / "run")
    before = contents(tmp_path)
    for changed, message in [
        ({"seed": 2}, "run.seed"),
        ({"settings": SHORT}, "time"),
        ({"replicates": 5}, "would lose"),
        ({"out": tmp_path}, "not empty"),
        ({"out": tmp_path / "run" / "summary.csv"}, "is a file"),
    ]:
        with pytest.raises(abm.InputError, match=message):
            abm.run(**{"replicates": 9, "out": tmp_path / "run"} | changed)
    with pytest.warns(abm.ScenarioWarning, match="already holds this result"):
        abm.run(replicates=9, out=tmp_path / "run")
    assert contents(tmp_path) == before


def test_bad_input_leaves_no_folder(tmp_path):
    with pytest.raises(abm.InputError, match="dated record"):
        abm.run(settings={"rain.draw": "years"}, out=tmp_path / "run")
    assert not list(tmp_path.iterdir())


def test_text_stays_text_in_csv(tmp_path):
    names = ["=1+1", "-x", "@a", "'quoted", "NA", "None", "007", "shamba ñ", 'a,"b"']
    table = pd.DataFrame({"name": names, "=value": -1.5, "month": pd.array([None] * 9, "Int64")})
    listed = write_tables(Result("run", None, {"names": table}, []), tmp_path, csv=False)
    lines = (tmp_path / "names.csv").read_text(encoding="utf-8-sig").splitlines()
    assert lines[:3] == ["name,'=value,month", "'=1+1,-1.5,", "'-x,-1.5,"]
    pd.testing.assert_frame_equal(StoredTables(tmp_path, listed)["names"], table)


def test_a_newer_or_damaged_folder_is_refused(tmp_path, no_figures):
    abm.run(replicates=2, out=tmp_path)
    (tmp_path / "summary.csv").write_text("strategy\nnone\n")
    with pytest.raises(abm.InputError, match="changed or damaged"):
        abm.load(tmp_path)["summary"]
    (tmp_path / "manifest.json").write_text('{"format_version": 2}')
    with pytest.raises(abm.InputError, match="result format 1, not 2"):
        abm.load(tmp_path)


@pytest.fixture
def small_report(monkeypatch):
    pages = [("report.html", b"<p>A report</p>\n")]
    monkeypatch.setattr("abm.views.report.render", lambda *_: pages)
    return pages


@pytest.mark.parametrize(
    "name", ["summary.csv", "monthly.parquet", "scenario.toml", "manifest.json", "report.html"]
)
def test_a_damaged_file_is_named_and_a_repeat_mends_it(name, tmp_path, small_report, monkeypatch):
    asked = {"poison": ["Feb", "none"], "replicates": 4, "settings": SHORT, "out": tmp_path}
    first, path = abm.run(**asked), tmp_path / name
    whole = path.read_bytes()
    cut = whole[: whole.rfind(b"\n", 0, -1) + 1]  # at the end of a line
    path.write_bytes(cut)
    if name != "report.html":
        with pytest.raises(abm.InputError, match=f"{name}: changed or damaged"):
            abm.load(tmp_path)
    monkeypatch.setattr(PresentValues, "__call__", None)
    with pytest.warns(abm.ScenarioWarning, match=f"{name}. The result is written again"):
        abm.run(**asked)
    assert abm.load(tmp_path).summary.equals(first.summary)
    assert name == "manifest.json" or path.read_bytes() == whole
    assert (tmp_path / f"{name}.damaged").read_bytes() == cut


def test_mending_loses_no_replicates(tmp_path, no_figures):
    abm.run(replicates=9, out=tmp_path)
    (tmp_path / "summary.csv").unlink()
    with pytest.raises(abm.InputError, match=r"summary\.csv: missing"):
        abm.load(tmp_path)
    with pytest.raises(abm.InputError, match="would lose"):
        abm.run(replicates=5, out=tmp_path)


def test_new_line_ends_and_a_redrawn_report_are_no_damage(tmp_path, small_report):
    abm.run(replicates=2, out=tmp_path)
    summary = tmp_path / "summary.csv"
    summary.write_bytes(summary.read_bytes().replace(b"\n", b"\r\n"))
    small_report[0] = ("report.html", b"<p>Drawn anew</p>")
    abm.report(tmp_path)
    with pytest.warns(abm.ScenarioWarning, match="already holds this result"):
        abm.run(replicates=2, out=tmp_path)


def test_without_checksums_a_row_cut_short_still_shows(tmp_path):
    listed = write_tables(
        Result("run", None, {"a": pd.DataFrame({"pv": [12345.0]})}, []), tmp_path, csv=False
    )
    (tmp_path / "a.csv").write_text("pv\n123")
    with pytest.raises(abm.InputError, match=r"a\.csv: changed or damaged"):
        StoredTables(tmp_path, listed)["a"]


def test_every_file_is_on_the_disk_before_the_manifest_appears(tmp_path, no_figures, monkeypatch):
    synced = set()

    def note(descriptor):
        if not (tmp_path / "manifest.json").exists():
            synced.add(os.fstat(descriptor).st_ino)

    monkeypatch.setattr(os, "fsync", note)
    abm.run(replicates=2, out=tmp_path)
    assert {path.stat().st_ino for path in tmp_path.glob("*.*")} <= synced


def test_too_many_kept_replicates_are_refused_before_simulating(tmp_path, monkeypatch):
    monkeypatch.setattr(PresentValues, "__call__", None)
    monkeypatch.setattr("shutil.disk_usage", lambda _: SimpleNamespace(free=1e9))
    for out, message in ((None, "do not fit in memory"), (tmp_path / "a", "1.0 GB free")):
        with pytest.raises(abm.InputError, match=message):
            abm.run(replicates=10**6, keep="all", out=out)
    assert not list(tmp_path.iterdir())


def test_a_size_known_only_after_simulating_keeps_the_work(tmp_path, monkeypatch):
    monkeypatch.setattr("abm.studies.run.study._ROWS_IN_MEMORY", 1000)
    monkeypatch.setattr("shutil.disk_usage", lambda _: SimpleNamespace(free=1e5))
    with pytest.raises(abm.InputError, match="Make room"):
        abm.run(replicates=2, precision=0.9, keep="all", out=tmp_path)
    assert list(tmp_path.glob("chunks/*.npz"))


@pytest.mark.parametrize("error", [NotImplementedError(), OSError(errno.ENOLCK, "No locks")])
def test_a_file_system_without_locks_is_named(error, tmp_path, monkeypatch):
    def refuse(_):
        raise error

    monkeypatch.setattr("abm.files.folder.FileLock.acquire", refuse)
    with pytest.raises(abm.InputError, match="has no locks"):
        abm.run(replicates=2, out=tmp_path / "a")
    assert not list(tmp_path.iterdir())


def test_a_folder_whose_name_looks_like_an_address_scheme_works(tmp_path, monkeypatch, no_figures):
    monkeypatch.chdir(tmp_path)
    name = "trial" if os.name == "nt" else "trial:1"
    assert abm.run(replicates=2, out=name).replicates.equals(abm.load(name).replicates)
