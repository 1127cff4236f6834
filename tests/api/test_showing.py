"""A result in Python: its headline, figures, methods, and saving it."""

import pickle
from pathlib import Path

import pandas as pd
import pytest

import abm
from tests import small_results
from tests.helpers import ROOT, SHORT
from tests.shown import states
from tests.small_results import trial


def test_a_figure_keeps_its_restyling_and_its_look(tmp_path):
    result = abm.run(**trial(poison=[{"name": "$5_$", "poison": 2}], replicates=3, keep=0))
    assert list(result.figures) == ["pv_distribution"]
    result.figures["pv_distribution"].axes[0].set_xlabel("Mine")
    figure = result.figures["pv_distribution"]
    figure.savefig(tmp_path / "mine.pdf")  # as maths, the name would raise
    assert figure.axes[0].get_xlabel() == "Mine"
    assert {label.get_size() for label in figure.axes[0].get_xticklabels()} == {9}
    assert figure._repr_png_().startswith(b"\x89PNG")
    assert pickle.loads(pickle.dumps(result)).headline == result.headline


def test_a_saved_result_is_the_folder_that_out_writes(tmp_path, no_figures):
    asked = trial(replicates=3)
    result, direct = abm.run(**asked), abm.run(**asked, out=tmp_path / "direct")
    assert result.save(tmp_path / "saved") == result.folder == tmp_path / "saved"
    for path in direct.folder.glob("*.*"):
        if path.name != "manifest.json":
            assert (result.folder / path.name).read_bytes() == path.read_bytes(), path.name
    stored = abm.load(result.folder)
    assert stored.manifest.keys() == direct.manifest.keys()
    copied = abm.load(stored.save(tmp_path / "copy", csv=True))
    pd.testing.assert_frame_equal(copied.replicates, result.replicates)
    assert (copied.folder / "replicates.csv").exists()
    with pytest.raises(abm.InputError, match="already holds 3 replicates"):
        abm.run(**asked | {"replicates": 2}, out=result.folder)
    assert len(abm.run(**asked | {"replicates": 4}, out=result.folder).replicates) == 12


def test_saving_overwrites_nothing(tmp_path, no_figures):
    result = abm.run(**trial(replicates=2, keep=0))
    result.save(tmp_path / "first")
    (tmp_path / "notes.txt").write_text("mine")
    for folder, cause in ((tmp_path / "first", "already holds a result"), (tmp_path, "not empty")):
        with pytest.raises(abm.InputError, match=cause):
            result.save(folder)
    assert abm.load(tmp_path / "first").findings == result.findings


def test_a_notebook_shows_the_headline_one_table_and_one_figure():
    result = abm.run(**trial(poison=[{"name": "<b>x", "poison": 2}], replicates=3))
    page = result._repr_html_()
    assert page.index("earns") < page.index("<table") < page.index("<img") < page.index("[fitted]")
    assert (page.count("<table"), page.count("<img"), page.count("<b>x")) == (1, 1, 0)


def test_a_failing_property_is_not_taken_for_a_missing_table(monkeypatch):
    monkeypatch.setattr("abm.studies.run.view.headline", lambda result: result.summary.no_column)
    with pytest.raises(AttributeError, match="no_column"):
        _ = small_results.run().headline


def test_the_methods_are_those_of_the_run():
    settings = SHORT | {"economics.maize_price": 123, "rats.immigration": 2}
    result = abm.run(engine="cohort", area=7, replicates=13, seed=42, keep=0, settings=settings)
    for part in ("cohort engine", "7 ha for 2 years", "13 replicates", "seed 42", abm.__version__):
        assert part in result.methods
    assert "economics.maize_price = 123" in result.methods
    assert all(line in result.methods for line in result.assumptions)
    assert "matrix engine" in small_results.compare().methods


def test_the_methods_leave_out_a_setting_that_failed():
    plan = pd.DataFrame({"run.engine": ["matrix", "cohort", "nonsense"]})
    with pytest.warns(abm.ScenarioWarning):
        methods = abm.sweep(design=plan, **trial(replicates=3)).methods
    assert all(part in methods for part in ("from 3 replicates", "matrix engine", "cohort engine"))


def test_the_works_to_cite_follow_what_was_used():
    plain, fitted = (
        " ".join(each().references) for each in (small_results.run, small_results.forecast)
    )
    assert ("NOAA" in plain, "2023" in plain, "Skonhoft" in plain) == (True, False, True)
    assert "Leirs et al. (2023)" in fitted


def test_the_citation_file_names_this_version_as_reports_do():
    lines = Path(ROOT, "CITATION.cff").read_text(encoding="utf-8").splitlines()
    keys = dict(line.strip(" -").replace('"', "").split(": ", 1) for line in lines if ": " in line)
    cited = small_results.run().references[0]
    assert cited.startswith(f"{keys['name']}. {keys['title']}. Version {keys['version']},")
    assert "license" not in keys


def test_headlines_give_the_numbers_of_the_tables():
    best = small_results.run().summary.sort_values("pv_mean").iloc[-1]
    assert f"'{best.strategy}' earns most" in small_results.run().headline
    assert states(small_results.run().headline, best.pv_mean)
    risks = small_results.extinction().summary["extinct_share"]
    most, least = small_results.extinction().headline.split("the least")
    assert states(most, risks.max())
    assert states(least, risks.min())
    lost = small_results.shyness().shyness.sort_values("pv_lost").iloc[-1]
    assert states(small_results.shyness().headline, lost.pv_lost, lost.pv_lost_low)
    longest, shortest = small_results.lives().headline.split("the shortest")
    assert states(longest, small_results.lives().summary["lifespan"].max())
    assert states(shortest, small_results.lives().summary["lifespan"].min())
    chance = small_results.noise().noise.query("part == 'chance' and strategy == 'Feb'")
    assert all(states(small_results.noise().headline, share) for share in chance["share"])
    common = small_results.village().calendars.iloc[0]
    assert states(small_results.village().headline, common.mean_pv, common.mean_pv_low)
