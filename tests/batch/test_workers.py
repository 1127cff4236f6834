import json
import multiprocessing
import os
import subprocess
import sys
from contextlib import suppress

import numpy as np
import psutil
import pytest

import abm
from abm.batch.runner import Batch, Workload
from tests.helpers import wait_until

# Unguarded, with an agent of its own, as in a notebook. Each worker leaves its mark.
SCRIPT = """
import json, multiprocessing, os, pathlib, sys
import abm, abm.batch.workers

multiprocessing.set_start_method(sys.argv[1], force=True)
if sys.argv[1] == "fork":
    from joblib.externals.loky.backend.context import set_start_method
    set_start_method("fork")
abm.batch.workers._WORTH_PROCESSES = 0

class Marking(abm.Rat):
    def step(self):
        if self.unique_id == 1:
            pathlib.Path(f"{os.getpid()}.worker").touch()
        super().step()

result = abm.run(engine="mesa", agent=Marking, replicates=6, keep=0, jobs=2, settings=SETTINGS)
assert not os.path.exists(f"{os.getpid()}.worker")
print(json.dumps(result.replicates["pv"].tolist()))
"""
SETTINGS = {"time.burn_in_months": 8, "time.years": 1, "run.area_ha": 3}


@pytest.mark.parametrize(("method", "source"), [("spawn", "file"), ("fork", "prompt")])
def test_worker_processes_give_the_same_rats(method, source, start, tmp_path):
    if method not in multiprocessing.get_all_start_methods():
        pytest.skip(f"this system cannot {method}")
    code = SCRIPT.replace("SETTINGS", repr(SETTINGS))
    (tmp_path / "script.py").write_text(code)
    program = ["script.py"] if source == "file" else ["-c", code]
    process = start(sys.executable, *program, method, stdout=subprocess.PIPE)
    pv = json.loads(process.communicate()[0])
    assert list(tmp_path.glob("*.worker"))
    assert pv == abm.run(replicates=6, settings=SETTINGS).replicates["pv"].tolist()


def test_a_tiny_batch_starts_no_worker():
    def task(replicates):
        return {"process": np.full(len(replicates), os.getpid())}

    tiny = Workload(chunk_size=1, replicate_seconds=0.01, is_compiled=False)
    assert set(Batch(jobs=2).gather("", task, range(4), tiny)["process"]) == {os.getpid()}


ORPHANING = """
import pathlib, time
from abm.batch.workers import run_locally

def task(chunk):
    pathlib.Path("working").touch()
    time.sleep(600)

list(run_locally(task, [range(1), range(1, 2)], 2, 1e3, False))
"""


@pytest.mark.parametrize("moment", ["starting", "working"])
def test_workers_end_with_a_killed_parent(moment, start, tmp_path):
    process = start(sys.executable, "-c", ORPHANING)

    def workers():
        return [child for child in process.children() if "Loky" in " ".join(child.cmdline())]

    def is_alive(worker):
        with suppress(psutil.NoSuchProcess):
            return worker.status() != psutil.STATUS_ZOMBIE

    wait_until(lambda: len(workers()) == 2)
    if moment == "working":
        wait_until((tmp_path / "working").exists)
    orphans = workers()
    process.kill()
    try:
        wait_until(lambda: not any(map(is_alive, orphans)), 60)
    finally:
        for worker in filter(is_alive, orphans):
            worker.kill()
