"""Behaviours through the public calls and the command line."""

import hashlib
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import abm
from abm.model.behaviours.rules import rules_of
from tests.engines import behaviours
from tests.engines.behaviours import Busy, Hardy
from tests.helpers import ENVIRONMENT, HAMLET, SHORT

BRIEF = ["--set", "time.years=2", "--poison", "Feb", "--replicates", 6]
HARMLESS = {"behaviours.Hardy.hardy_survival": 0.1}  # as any poisoned rat


@pytest.fixture
def rules(tmp_path):
    return Path(shutil.copy(behaviours.__file__, tmp_path / "rules.py"))


@pytest.mark.parametrize(
    ("study", "keywords", "table"),
    [
        ("run", {}, "summary"),
        ("compare", {"area": 1}, "summary"),
        ("search", {"max_applications": 1, "poison": None}, "search"),
        ("sweep", {"vary": {"rats.immigration": [0, 2]}}, "sweep"),
        ("extinction", {"area": 1}, "extinction"),
        ("noise", {"area": 1}, "noise"),
        ("sensitivity", {"vary": {"poison.bait_kg": [1, 3]}}, "elasticities"),
        ("village", {"scenario": "hamlet", "most_months": 1}, "summary"),
        ("lives", {"area": 0.3}, "summary"),
    ],
)
def test_every_study_of_whole_rats_runs_the_behaviour(study, keywords, table):
    def tables(settings):
        trial = {"poison": "Feb,Nov", "replicates": 8, "behaviour": Hardy} | keywords
        return getattr(abm, study)(settings=SHORT | settings, **trial)

    harmless, hardy = tables(HARMLESS), tables({"behaviours.Hardy": {"share": 1}})
    assert not harmless[table].equals(hardy[table])
    assert any("behaviours.Hardy: share 1, hardy_survival 0.35" in x for x in hardy.assumptions)


def test_a_parameter_is_swept():
    trial = {"poison": "Feb", "replicates": 20, "settings": SHORT}
    key = "behaviours.Hardy.hardy_survival"
    swept = abm.sweep(behaviour=Hardy, vary={key: [0.1, 0.35]}, **trial).sweep
    alone = [abm.run(behaviour=each, **trial).summary["pv_mean"][0] for each in (None, Hardy)]
    assert swept["pv_mean"].tolist() == pytest.approx(alone)


@pytest.mark.parametrize("engine", ["cohort", "matrix"])
def test_an_engine_without_single_rats_refuses(engine):
    with pytest.raises(abm.InputError, match=f"behaviours: the {engine} engine cannot honour"):
        abm.run(behaviour="frailty", engine=engine)


def test_no_exact_extinction_is_claimed():
    result = abm.extinction(behaviour=Hardy, area=1, replicates=8, settings=SHORT)
    assert any("No exact value" in each and "behaviours" in each for each in result.findings)


def test_traits_are_those_of_the_rats_in_lives():
    settings = SHORT | {"fields": HAMLET, "rats.dispersal": 0.2, "rats.edge": "open"}
    trial = {"behaviour": Hardy, "poison": "Feb", "replicates": 5, "settings": settings}
    result, rats = abm.run(**trial), abm.lives(**trial).lives
    month = result.scenario.timeline.control_start + 9
    gone = rats["death_month"].fillna(rats["left_month"]).fillna(10**6)
    alive = rats[(rats["first_month"] <= month) & (gone > month)]
    alive = alive.assign(age=alive["first_age"] + month - alive["first_month"])
    for trait in ("age", "is_hardy"):
        row = result.traits.query("month == @month and trait == @trait").iloc[0]
        each = alive[trait].astype(float).groupby(alive["replicate"])
        assert row["mean"] == pytest.approx(each.mean().mean())
        assert row["spread"] == pytest.approx(each.std(ddof=0).mean())
    mothers = rats.set_index(["replicate", "key"])["is_hardy"]
    born = rats[rats["origin"] == "born"]
    assert np.array_equal(
        mothers[list(zip(born["replicate"], born["mother"], strict=True))], born["is_hardy"]
    )
    dead = born[born["death_month"].notna()]
    assert (dead["age"] == dead["death_month"] - dead["birth_month"]).all()


def test_both_engines_log_the_same_lives():
    settings = SHORT | {"fields": HAMLET, "rats.dispersal": 0.2, "rats.edge": "open"}
    trial = {"behaviour": Busy, "poison": "Feb", "replicates": 2, "settings": settings}
    compiled, mesa = (abm.lives(engine=each, **trial).lives for each in ("individual", "mesa"))
    pd.testing.assert_frame_equal(compiled, mesa, rtol=1e-12)


def test_traits_are_the_same_for_any_workers(monkeypatch):
    monkeypatch.setattr("abm.engines.simulation.Simulation.chunk_size", 7)
    monkeypatch.setattr("abm.engines.simulation.Simulation.replicate_seconds", 1)
    one, two = (abm.run(behaviour=Busy, replicates=40, settings=SHORT, jobs=n) for n in (1, 2))
    assert one.traits.equals(two.traits)


def test_a_result_keeps_its_source_but_never_runs_it(cli, rules):
    rules.write_text(rules.read_text() + "\nopen('ran', 'w').close()\n")
    given = ["--behaviour", "senescence", "--behaviour", "rules.py:Hardy"]
    share = ["--set", "behaviours.Hardy.share=0.5"]
    assert cli("run", *given, *share, *BRIEF, "--out", "first").status == 0
    source = rules.read_text()
    Path("ran").unlink()
    rules.unlink()

    stored = abm.load("first")
    checksum = hashlib.sha256(source.encode()).hexdigest()
    assert stored.manifest["behaviours"]["Hardy"] == {"source": source, "sha256": checksum}
    assert list(stored.scenario.behaviours) == ["senescence", "Hardy"]
    Path("first/traits.png").unlink()
    assert cli("report", "first").status == 0
    assert Path("first/traits.png").exists()
    refused = cli("run", "first/scenario.toml")
    assert refused.status == 2
    assert "--behaviour FILE.py:Hardy" in refused.err
    assert not Path("ran").exists()

    again = ["--behaviour", "first/behaviour_Hardy.py:Hardy", "--out", "second"]
    assert cli("run", "first/scenario.toml", *again).status == 0
    assert abm.load("second").replicates.equals(stored.replicates)


def test_a_shipped_behaviour_repeats_without_a_flag(cli, no_figures):
    assert cli("run", "--behaviour", "senescence", *BRIEF, "--out", "first").status == 0
    assert abm.run("first").replicates["pv"].equals(abm.load("first").replicates["pv"])


def test_a_batch_resumes_only_with_the_same_code(cli, rules, no_figures):
    command = ["run", "--behaviour", "rules.py:Hardy", *BRIEF, "--out", "batch"]
    assert cli(*command).status == 0
    assert cli(*command, "--replicates", 9).status == 0
    rules.write_text(rules.read_text().replace("mother.is_hardy", "not mother.is_hardy"))
    refused = cli(*command, "--replicates", 12)
    assert refused.status == 2
    assert "behaviours' code" in refused.err


@pytest.mark.parametrize(
    ("text", "given", "message"),
    [
        (None, "absent.py:Hardy", "absent.py: cannot be read"),
        (None, "rules.py:Hardi", "Did you mean 'Hardy'"),
        (None, "rules.py", "name one of Hardy, Busy"),
        (None, "Hardy", "is not shipped.*FILE.py:CLASS"),
        ("import abm\nclass A(abm.Behaviour)\n", "rules.py:A", "rules.py, line 2: expected ':'"),
        ("\nclass A(abm.Behaviour): pass", "rules.py:A", "rules.py, line 2: NameError"),
        ("import abm\nclass A(abm.Rat): pass", "rules.py:A", "no subclass of abm.Behaviour"),
    ],
)
def test_a_file_that_cannot_be_used_gets_one_message(text, given, message, rules, monkeypatch):
    monkeypatch.chdir(rules.parent)
    if text:
        rules.write_text(text)
    with pytest.raises(abm.InputError, match=message):
        abm.run(behaviour=given)


def test_a_behaviour_in_several_files_is_stored_and_followed(tmp_path, monkeypatch):
    (tmp_path / "my_package").mkdir()
    (tmp_path / "my_package" / "__init__.py").touch()
    (tmp_path / "my_package" / "values.py").write_text("LEFT = 1.0\ndef of(chance): return chance")
    (tmp_path / "my_base.py").write_text(
        "import abm, my_package.values\nclass Base(abm.Behaviour):\n"
        "    def survival(self, month, chance):\n"
        "        return my_package.values.of(chance) * my_package.values.LEFT\n"
    )
    own = (
        "import enum, my_base\nclass Kind(enum.IntEnum): SOME = 1\nclass Own(my_base.Base):\n"
        "    kind: int = 0\n    def at_start(self): self.kind = Kind.SOME.value\n"
    )
    (tmp_path / "rules.py").write_text(own)
    trial = {"replicates": 3, "settings": SHORT, "keep": 0}
    first, again = (abm.run(behaviour=tmp_path / "rules.py", **trial) for _ in range(2))
    assert first.replicates.equals(abm.run(**trial).replicates)
    assert rules_of(first.scenario).checksum == rules_of(again.scenario).checksum
    assert first.manifest["behaviours"]["Own"]["source"].startswith(own)
    assert "# class Base" in first.manifest["behaviours"]["Own"]["source"]
    monkeypatch.setattr("my_package.values.LEFT", 0.7)
    assert not abm.run(behaviour=tmp_path / "rules.py", **trial).replicates.equals(first.replicates)


def test_the_one_step_check_holds_for_a_subclass_of_shy_rats():
    """False-alarm rate 0.001."""

    class Own(abm.Rat):
        def survival_chance(self):
            super().survival_chance()
            if self.is_shy and self.stage == "adult":
                assert super().survival_chance() == pytest.approx(self.rates.shy_adult_survival)
            return super().survival_chance()

        def maturation_chance(self):
            return self.rates.maturation

    settings = SHORT | {"rats.bait_shyness.share": 0.5}
    trial = {"poison": "Feb", "area": 1, "replicates": 3, "settings": settings, "jobs": 1}
    verdicts = set(abm.compare(engine="mesa", agent=Own, **trial).one_step["verdict"])
    assert "passes" in verdicts
    assert "fails" not in verdicts


def test_a_users_file_is_compiled_once_for_all_processes(rules):
    code = (
        "import abm; from abm.engines.individual import behaviour_compiler as compiler\n"
        "from abm.files.behaviours import class_or_name\n"
        "from abm.model.behaviours.rules import rules_of, with_behaviours\n"
        "given = [class_or_name('rules.py:Hardy')]\n"
        "compiler.address_of(rules_of(with_behaviours(abm.Scenario(), given)))"
    )
    told = ENVIRONMENT | {"NUMBA_DEBUG_CACHE": "1", "NUMBA_CACHE_DIR": str(rules.parent / "cache")}
    command = [sys.executable, "-c", code]
    first, second = (
        subprocess.check_output(command, cwd=rules.parent, env=told, text=True) for _ in range(2)
    )
    assert "data saved" in first
    assert "data saved" not in second
