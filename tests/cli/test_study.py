"""What a study's command prints, and when; and the process that draws for it."""

import os
from pathlib import Path

import pytest

import abm
from abm.batch.forks import CAN_FORK, in_forks
from tests.helpers import mastomys

TINY = ["run", "--replicates", "2", "--poison", "Feb", "--set", "time.years=1", "--out", "tiny"]
forks = pytest.mark.skipif(not CAN_FORK, reason="only Linux forks")


def test_the_answer_is_printed_before_anything_is_drawn(cli, capsys, monkeypatch):
    seen = []
    monkeypatch.setattr(
        "abm.views.report.render", lambda *_: seen.extend(capsys.readouterr()) or []
    )
    assert cli(*TINY).out.startswith("Results: tiny")
    assert seen[0].startswith(abm.load("tiny").headline)


def test_side_tables_and_findings_wait_for_details(cli, no_figures):
    asked = [*TINY, "--behaviour", "frailty", "--engine", "mesa", "--area", 0.02]
    brief, full = cli(*asked).out, cli(*asked, "--details").out
    result = abm.load("tiny")
    assert all(line in full for line in [*result.findings, *result.assumptions, "Ages and traits"])
    assert not any(text in brief for text in ("Burn-in", "Ages and traits", "[read]"))
    assert all(text in brief for text in ("With under 500", "frailty: spread", "[fitted]"))


def test_a_closed_pipe_loses_no_file(cli, no_figures, monkeypatch):
    def close(*_, **__):
        raise BrokenPipeError

    monkeypatch.setattr("abm.views.terminal.show", close)
    assert cli(*TINY).status == 1
    assert len(abm.load("tiny").replicates) == 2


@forks
def test_the_painter_makes_the_files_that_the_command_itself_would(tmp_path):
    assert mastomys(*TINY, cwd=tmp_path).returncode == 0
    paths = [path for path in Path(tmp_path, "tiny").iterdir() if path.is_file()]
    painted = {path.name: path.read_bytes() for path in paths}
    assert {"rats.png", "rats.svg", "report.html"} <= set(painted)
    abm.report(tmp_path / "tiny")
    assert [path.name for path in paths if path.read_bytes() != painted[path.name]] == []


@forks
@pytest.mark.filterwarnings("ignore:.*multi-threaded:DeprecationWarning")
def test_forks_answer_in_order_and_a_failure_leaves_none_behind():
    pids = in_forks(iter([os.getpid] * 3), 2)
    assert len({*pids, os.getpid()}) == 4
    assert in_forks([lambda: "a" * 10**6, lambda: 2, lambda: 3], 2) == ["a" * 10**6, 2, 3]
    with pytest.raises(ChildProcessError):
        in_forks([lambda: 1 / 0, os.getpid], 2)
    assert not any(Path("/proc", str(pid)).exists() for pid in pids)
