import os
import subprocess
import sys

import pandas as pd
import pytest
import setuptools

import abm
from tests.helpers import COMMAND, ENVIRONMENT, ROOT, mastomys, write_field_data


def test_the_main_job_from_an_empty_folder(tmp_path):
    done = mastomys("compare", "--replicates", 50, "--csv", "--details", cwd=tmp_path)
    assert (done.returncode, done.stderr) == (0, "")
    assert "one-step check passes" in done.stdout
    (folder,) = (tmp_path / "outputs").iterdir()
    assert len(pd.read_csv(folder / "compare.csv")) == 14
    assert len(pd.read_csv(folder / "replicates.csv")) == 2 * 14 * 50
    assert {"gap.png", "density.svg", "report.html"} <= {path.name for path in folder.iterdir()}


def test_flags_reach_the_scenario(cli, no_figures):
    flags = "--poison Nov-Feb --poison none --area 2 --seed 4 --engine cohort --replicates 3"
    assert cli("run", *flags.split(), "--set", "rats.immigration=0.5", "--out", "a").status == 0
    result = abm.load("a")
    assert result.summary.strategy.tolist() == ["Nov-Feb", "none"]
    assert result.scenario.run.to_dict() == {
        "engine": "cohort",
        "area_ha": 2,
        "replicates": 3,
        "seed": 4,
    }
    assert result.scenario.rats.immigration == 0.5


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("run --poison Febuary", "Did you mean 'February'"),
        ("run --set rats.imigration=1", "Did you mean 'immigration'"),
        ("run --set poison.survival=1.5", "poison.survival"),
        ("run --set immigration", "a key and a value"),
        ("run --area -1", "area"),
        ("run --area 1 --area 2", "one area"),
        ("run --area 1e7", "outgrew the limit"),
        ("run --rain absent.csv", "absent.csv: no such file"),
        ("run absent.toml", "absent.toml: no such file"),
        ("run as-writen", "Did you mean 'as-written'"),
        ("run --replicates 0", "replicates"),
        ("run --replicates many", "--replicates"),
        ("run --jobs 0", "jobs"),
        ("run --keep some", "keep"),
        ("run --replicats 3", "--replicates"),
        ("compare --area -1", "areas"),
        ("compare --margin 2", "margin"),
        ("compare --engine matrix", "not matrix"),
        ("report nowhere", "no such folder"),
    ],
)
def test_bad_input_gets_one_line_and_status_2(cli, line, message, tmp_path):
    done = cli(*line.split())
    assert done.status == 2
    assert message in done.err
    assert done.err.count("\n") == 1
    assert not list(tmp_path.glob("outputs/*"))


def test_help_imports_nothing_heavy():
    script = "import sys, abm.cli.app as app; app.execute(['--help']); print(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", script], env=ENVIRONMENT, capture_output=True)
    modules = set(done.stdout.decode(errors="replace").split())
    assert "abm.cli.commands.compare" in modules
    assert not modules & {"numpy", "numba", "pandas", "matplotlib", "mesa", "pydantic"}


def test_setuptools_finds_every_package(monkeypatch):
    monkeypatch.chdir(ROOT)
    distribution = setuptools.Distribution()
    distribution.parse_config_files()
    distribution.set_defaults()
    found = {".".join(path.parent.relative_to(ROOT).parts) for path in ROOT.glob("abm/**/*.py")}
    assert found | {"abm.scenarios"} <= set(distribution.packages)


def test_every_public_name_exists():
    assert [getattr(abm, name).__name__ for name in abm.__all__] == abm.__all__


DEEP = 5000
AWKWARD = {
    "address": (["run", "--out", "http://127.0.0.1/a"], "is an address"),
    "address of a file": (["init", "--out", "http:a.toml"], "is an address"),
    "undecodable": (["run", "--out", "caf\udce9"], r"caf\udce9: not a valid name"),
    "long name": (["run", "--out", "a" * DEEP], "cannot write"),
    "deep key": (["run", "--set", "study." + "a." * DEEP + "a=1"], "nested"),
    "deep list": (["run", "--set", "strategies=" + "[" * DEEP + "]" * DEEP], "nested"),
    "deep table": (["herd", "--set", "run={" + "a." * DEEP + "a=1}"], "nested"),
    "deep sweep": (["sweep", "--vary", "time.years=" + "[" * DEEP + "]" * DEEP], "nested"),
    "deep swept key": (["sweep", "--vary", "a." * DEEP + "a=1,2"], "nested"),
    "deep varied key": (["sensitivity", "--vary", "a." * DEEP + "a=1:2"], "nested"),
    "deep file": (["run", "deep.toml"], "nested"),
    "deep manifest": (["report", "."], "damaged"),
    "escape": (["run", "--set", "\x1b[2Ja\nb=1"], r"\x1b[2Ja\nb"),
    "escape in a flag": (["run", "--\x1b[2J"], r"\x1b[2J"),
    "long word": (["run", "--poison", "x" * DEEP], "..."),
    "many words": (["run", "--set", "x " * DEEP + "=1"], "is not a key"),
}


@pytest.mark.parametrize("case", AWKWARD)
def test_awkward_text_gets_one_short_printable_line(cli, case, tmp_path):
    (tmp_path / "deep.toml").write_text("[study." + "a." * 2000 + "a]\nb = 1")
    (tmp_path / "manifest.json").write_text("[" * 100_000)
    arguments, message = AWKWARD[case]
    done = cli(*arguments)
    assert done.status == 2
    assert message in done.err
    assert done.err.removesuffix("\n").isprintable()
    assert len(done.err) < 1000


@pytest.mark.parametrize("line", ["--help", "run --help", "init --help"])
def test_a_switch_shows_no_type(cli, line):
    shown = cli(*line.split()).out
    assert "--help" in shown
    assert "bool" not in shown


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
@pytest.mark.parametrize("flag", ["--version", "--help"])
def test_a_full_standard_output_gets_one_line(flag):
    with open("/dev/full", "w") as full:
        done = subprocess.run(
            [*COMMAND, flag], env=ENVIRONMENT, stdout=full, stderr=subprocess.PIPE, text=True
        )
    assert done.returncode == 1
    assert done.stderr == "Error: cannot print the output (No space left on device).\n"


def test_rain_is_written_though_the_pipe_has_closed(cli, tmp_path, monkeypatch, no_figures):
    def closed(*_, **__):
        raise BrokenPipeError

    write_field_data()
    monkeypatch.setattr("abm.views.terminal.show", closed)
    assert cli("rain", "rain.csv", "--out", "months.csv").status == 1
    assert len(pd.read_csv(tmp_path / "months.csv")) == 16 * 12
