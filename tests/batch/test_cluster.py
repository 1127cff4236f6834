"""A real scheduler and real workers, on loopback."""

import json
import socket
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress

import numpy as np
import pandas as pd
import pytest

import abm
from abm.batch import cluster
from abm.model.errors import WorkerError
from tests.helpers import SHORT, wait_until

pytest.importorskip("distributed")
pytestmark = pytest.mark.usefixtures("no_figures")
DASK = [sys.executable, "-m", "dask"]
ON_LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@pytest.fixture
def scheduler(start, tmp_path):
    """The process, and its address."""
    card = tmp_path / "scheduler.json"
    process = start(*DASK, "scheduler", "--port", 0, "--scheduler-file", card, *ON_LOOPBACK)
    wait_until(lambda: card.exists() and card.read_text().strip().endswith("}"))
    return process, json.loads(card.read_text())["address"]


def test_a_worker_runs_a_behaviour_whose_files_it_lacks(scheduler, start, tmp_path):
    (tmp_path / "mine").mkdir()
    (tmp_path / "mine" / "my_values.py").write_text("def lowered(chance): return 0.9 * chance")
    rules = tmp_path / "mine" / "rules.py"
    rules.write_text(
        "import abm\nfrom my_values import lowered\nclass Weak(abm.Behaviour):\n"
        "    def survival(self, month, chance): return lowered(chance)\n"
    )
    flags = ["--nthreads", 1, "--no-nanny", "--local-directory", ".", *ON_LOOPBACK]
    start(*DASK, "worker", scheduler[1], *flags)
    trial = {"behaviour": f"{rules}:Weak", "engine": "mesa", "area": 0.2, "settings": SHORT}
    spread = abm.run(replicates=2, scheduler=scheduler[1], **trial)
    assert spread.replicates.equals(abm.run(replicates=2, **trial).replicates)
    compiled = abm.run(replicates=2, scheduler=scheduler[1], **trial | {"engine": "individual"})
    assert compiled.replicates["pv"].equals(spread.replicates["pv"])


def test_a_cluster_gives_the_same_numbers_though_a_worker_is_killed(
    scheduler, start, tmp_path, monkeypatch
):
    from distributed import Client

    address, workers = scheduler[1], []
    for name in "ab":
        (tmp_path / name).mkdir()
        flags = ["--nthreads", 1, "--no-nanny", "--local-directory", ".", *ON_LOOPBACK]
        workers.append(start(*DASK, "worker", address, *flags, cwd=tmp_path / name))
    with Client(address, set_as_default=False) as client:
        client.wait_for_workers(2)
    asked, folder = {"area": 50, "replicates": 1200, "keep": 1}, tmp_path / "out"
    alone = abm.run(**asked)  # first, so that the workers find the model compiled
    with monkeypatch.context() as patch, ThreadPoolExecutor() as background:
        patch.setattr("abm.batch.runner.run_locally", None)
        running = background.submit(abm.run, **asked, scheduler=address, out=folder)
        wait_until(lambda: running.done() or len(list(folder.glob("chunks/*.npz"))) > 1)
        workers[0].kill()
        assert not running.done()
        result = running.result()
    for name, table in alone.tables.items():
        pd.testing.assert_frame_equal(result[name], table, check_exact=True)

    asked = {"replicates": 8, "max_applications": 1, "settings": SHORT}
    assert abm.search(**asked, scheduler=address).search.equals(abm.search(**asked).search)
    monkeypatch.setattr("abm.studies.search.rules.MOST_PASSES", 1)
    asked |= {"rules": True, "replicates": 2}
    assert abm.search(**asked, scheduler=address).search.equals(abm.search(**asked).search)
    asked = {"vary": {"poison.survival": (0, 0.3)}, "sample": 3, "replicates": 8, "settings": SHORT}
    assert abm.sweep(**asked, scheduler=address).replicates.equals(abm.sweep(**asked).replicates)
    with pytest.raises(abm.InputError, match="outgrew"):
        abm.run(settings={"rats.max_females": 5}, scheduler=address)
    monkeypatch.setattr(cluster, "_software", lambda: {"SALib": "9.0"})
    with pytest.raises(abm.InputError, match=r"A worker has SALib 1.* has SALib 9\.0"):
        abm.run(replicates=1, scheduler=address)


def test_no_worker_and_no_scheduler_are_said(scheduler, monkeypatch, capsys):
    process, address = scheduler
    monkeypatch.setattr(cluster, "WORKERLESS_SECONDS", 0.1)
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 60)
    with pytest.raises(WorkerError, match="no worker"):
        abm.run(replicates=1, scheduler=address)
    assert "Waiting for one" in capsys.readouterr().err
    process.kill()
    process.wait()
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.2)
    with pytest.raises(abm.InputError, match="no Dask scheduler answers"):
        abm.run(replicates=1, scheduler=address)


def threaded_cluster(workers):
    from distributed import LocalCluster

    here = {"protocol": "tcp", "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    return LocalCluster(n_workers=workers, threads_per_worker=1, processes=False, **here)


@contextmanager
def slow_relay(address, most_bytes):
    """An address that leads to `address` at 1 MB a second, and breaks after `most_bytes`."""
    sockets, sent = [], []

    def copy(source, target):
        with suppress(OSError):
            while sum(sent) < most_bytes and (data := source.recv(20_000)):
                sent.append(len(data))
                time.sleep(len(data) / 1e6)
                target.sendall(data)
        with suppress(OSError):
            target.shutdown(socket.SHUT_RDWR)

    def accept():
        with suppress(OSError):
            while True:
                near = listener.accept()[0]
                far = socket.create_connection(("127.0.0.1", int(address.rpartition(":")[2])))
                sockets.extend([near, far])
                for ends in ((near, far), (far, near)):
                    threading.Thread(target=copy, args=ends, daemon=True).start()

    with socket.create_server(("127.0.0.1", 0)) as listener:
        threading.Thread(target=accept, daemon=True).start()
        try:
            yield f"tcp://127.0.0.1:{listener.getsockname()[1]}"
        finally:
            for each in sockets:
                each.close()


def test_a_result_that_takes_seconds_to_download_is_sent_once():
    def noise(chunk):
        return {"noise": np.random.default_rng(1).random(300_000)}  # 2.4 MB

    with threaded_cluster(1) as local, slow_relay(local.scheduler_address, 4e6) as address:
        ((_, arrays),) = cluster.run_on_cluster(noise, [range(1)], address)
    assert np.array_equal(arrays["noise"], noise(range(1))["noise"])


def test_an_adaptive_cluster_grows():
    from distributed import get_worker

    def slow(chunk):
        time.sleep(0.2)
        return {"worker": np.array([get_worker().address])}

    chunks, seen = [range(at, at + 1) for at in range(200)], set()
    with threaded_cluster(0) as local:
        adaptive = local.adapt(minimum=0, maximum=8, interval="200ms")
        for _, arrays in cluster.run_on_cluster(slow, chunks, local.scheduler_address):
            seen.update(arrays["worker"])
            if len(seen) > 3:
                break
        adaptive.stop()
    assert len(seen) > 3
