import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import abm
from abm.api.catalogue import view_of
from abm.files.scenarios import read_toml, shipped_names
from abm.files.templates import COMPANIONS, matrix_examples
from tests.helpers import ENVIRONMENT


def test_the_first_scenario_runs_and_is_never_overwritten(cli, no_figures):
    assert "mastomys compare scenario.toml" in cli("init").out
    edited = Path("scenario.toml").read_text().replace("immigration = 0 ", "immigration = 2 ")
    Path("scenario.toml").write_text(edited)
    again = cli("init")
    assert (again.status, Path("scenario.toml").read_text()) == (2, edited)
    assert cli("run", "scenario.toml", "--replicates", 2, "--out", "a").status == 0
    assert abm.load("a").scenario.rats.immigration == 2


@pytest.mark.parametrize("name", shipped_names())
def test_a_copy_means_what_the_shipped_scenario_does(name, tmp_path):
    assert abm.load_scenario(abm.init(name, out=tmp_path / "new")) == abm.load_scenario(name)


@pytest.mark.parametrize("name", COMPANIONS)
def test_companions(cli, name):
    assert f"mastomys {name} {name}.toml" in cli("init", name).out
    view_of(name).SCENARIO_TYPE.parse(read_toml(Path(f"{name}.toml")))


def test_files_that_a_scenario_names_come_with_it(tmp_path, monkeypatch):
    shipped, copy = tmp_path / "shipped", tmp_path / "copy" / "mine.toml"
    shipped.mkdir()
    (shipped / "a.toml").write_text('village.file = "fields.csv"')
    (shipped / "fields.csv").write_text("name,area_ha\nb,3\n")
    monkeypatch.setattr("abm.api.init.template_paths", lambda: {"a": shipped / "a.toml"})
    assert abm.load_scenario(abm.init("a", out=copy)).area_ha == 3


def test_the_list_and_a_wrong_name(cli):
    listed = [line.split()[0] for line in cli("init", "--list").out.splitlines()]
    assert listed == [*shipped_names(), *matrix_examples(), *COMPANIONS]
    assert "Did you mean 'open-field'" in cli("init", "openfield").err
    assert not os.listdir()


@pytest.mark.skipif(not shutil.which("bash") or os.name == "nt", reason="needs bash")
def test_completion_in_bash(tmp_path):
    command = tmp_path / "mastomys"
    command.write_text(f'#!/bin/sh\nexec "{sys.executable}" -m abm "$@"\n')
    command.chmod(0o755)
    script = """
        eval "$(mastomys --show-completion; true)"
        function=$(complete -p mastomys | sed 's/.*-F \\([^ ]*\\).*/\\1/')
        for line in "comp" "run as-" "run --rain-units in"; do
            COMP_WORDS=(mastomys $line); COMP_CWORD=$((${#COMP_WORDS[@]} - 1))
            $function mastomys; echo "${COMPREPLY[@]}"
        done"""
    environment = ENVIRONMENT | {"PATH": f"{tmp_path}{os.pathsep}{os.environ['PATH']}"}
    done = subprocess.run(["bash", "-c", script], env=environment, capture_output=True, text=True)
    assert done.stdout.split("\n") == ["compare", "as-written", "inches", ""], done.stderr
