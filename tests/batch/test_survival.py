"""A broken batch resumes, and ends with the numbers of an unbroken one."""

import errno
import signal
import subprocess
import sys
from pathlib import Path

import pandas as pd
import psutil
import pytest

import abm
from abm.studies.common.replicates import PresentValues
from abm.studies.compare.runs import Runs
from tests.helpers import COMMAND, SHORT, wait_until

pytestmark = [
    pytest.mark.usefixtures("no_figures"),
    pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals"),
]
LONG = {"area": 50, "replicates": 1200, "keep": 0}
LONG_FLAGS = ["--area", 50, "--replicates", 1200, "--keep", 0]
EAGER = "import abm.batch.workers as w, abm.cli.app as app; w._WORTH_PROCESSES = 0; app.main()"


def chunks(folder):
    return {path: path.stat().st_mtime_ns for path in folder.glob("chunks/*.npz")}


@pytest.fixture
def simulated(monkeypatch):
    """The replicates that this process runs."""
    seen = []

    def noting(call):
        return lambda self, chunk: seen.extend(chunk) or call(self, chunk)

    for task in (PresentValues, Runs):
        monkeypatch.setattr(task, "__call__", noting(task.__call__))
    return seen


@pytest.mark.parametrize(("blow", "status"), [("SIGINT", 130), ("SIGKILL", -9)])
def test_a_stopped_run_resumes(blow, status, start, tmp_path, simulated):
    folder = tmp_path / "out"
    process = start(*COMMAND, "run", *LONG_FLAGS, "--jobs", 1, "--out", folder)
    wait_until(lambda: chunks(folder))
    process.suspend()
    with pytest.raises(abm.InputError, match="another run is using"):
        abm.run(**LONG, out=folder)
    process.send_signal(getattr(signal, blow))
    process.resume()
    assert process.wait() == status
    with pytest.raises(abm.InputError, match="unfinished"):
        abm.load(folder)
    resumed = abm.run(**LONG, out=folder)
    assert 0 < len(simulated) < LONG["replicates"]
    pd.testing.assert_frame_equal(resumed.replicates, abm.run(**LONG).replicates, check_exact=True)


def test_a_killed_worker_is_reported_and_the_run_resumes(start, tmp_path):
    folder, asked = tmp_path / "out", {"area": 1, "replicates": 60, "keep": 0}
    flags = [f"--{name}={value}" for name, value in asked.items()]
    flags += ["--engine=mesa", "--set=time.years=1", "--jobs=2", "--out", folder]
    flags += ["--set=rats.burn_in=individual", "--set=time.burn_in_months=8"]
    process = start(sys.executable, "-c", EAGER, "run", *flags, stderr=subprocess.PIPE)
    wait_until(lambda: chunks(folder))
    workers = [child for child in process.children() if "Loky" in " ".join(child.cmdline())]
    workers[0].kill()
    message = process.communicate()[1]
    assert process.returncode == 1
    assert "A worker process died" in message
    assert "To resume" in message
    assert not psutil.wait_procs(workers, timeout=60)[1]
    settings = {"time.years": 1, "rats.burn_in": "individual", "time.burn_in_months": 8}
    resumed = abm.run(**asked, settings=settings, engine="mesa", jobs=1, out=folder)
    unbroken = abm.run(**asked, settings=settings)
    assert resumed.replicates["pv"].tolist() == unbroken.replicates["pv"].tolist()


@pytest.mark.parametrize("writes", [3, 7])  # among the chunks; among the results
def test_a_full_disk_loses_nothing(writes, tmp_path, monkeypatch, simulated):
    asked, write, written = {"area": 10, "replicates": 2000, "keep": 0}, Path.write_bytes, []

    def fill_up(path, content):
        written.append(path)
        if len(written) <= writes:
            return write(path, content)
        write(path, content[:10])
        raise OSError(errno.ENOSPC, "No space left on device", str(path))

    with monkeypatch.context() as patch:
        patch.setattr(Path, "write_bytes", fill_up)
        with pytest.raises(abm.InputError, match=r"No space left.*finished work is kept"):
            abm.run(**asked, jobs=1, out=tmp_path)
    assert not list(tmp_path.rglob("*.part"))
    assert not (tmp_path / "manifest.json").exists()
    simulated.clear()
    resumed = abm.run(**asked, out=tmp_path)
    assert len(simulated) < 1500
    pd.testing.assert_frame_equal(resumed.replicates, abm.run(**asked).replicates, check_exact=True)


@pytest.mark.parametrize("study", ["run", "compare"])
def test_more_replicates_extend_a_batch(study, tmp_path, simulated):
    call, asked = getattr(abm, study), {"poison": "Feb", "area": 1, "settings": SHORT}
    call(**asked, replicates=2100, out=tmp_path)
    simulated.clear()
    extended = call(**asked, replicates=2500, out=tmp_path)
    assert min(simulated) == 2000
    for name, table in call(**asked, replicates=2500).tables.items():
        pd.testing.assert_frame_equal(extended[name], table, check_exact=True)


def test_a_damaged_chunk_is_run_again(tmp_path):
    abm.run(replicates=2000, out=tmp_path)
    for path in chunks(tmp_path):
        path.write_bytes(path.read_bytes()[:-40])
    assert abm.run(replicates=2001, out=tmp_path).summary.equals(abm.run(replicates=2001).summary)


def test_other_rain_or_software_is_refused(tmp_path, monkeypatch):
    abm.run(replicates=2, out=tmp_path)
    with pytest.raises(abm.InputError, match="differs in: rain"):
        abm.run(replicates=3, settings={"rain.lags": [1, 2]}, out=tmp_path)
    newer = abm.api.resuming.versions() | {"mastomys-abm": "9.0"}
    monkeypatch.setattr("abm.api.resuming.versions", lambda: newer)
    with pytest.raises(abm.InputError, match="differs in: mastomys-abm version"):
        abm.run(replicates=3, out=tmp_path)
