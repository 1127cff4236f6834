"""Runs every command once, on few replicates. `make smoke` does so on the lowest versions."""

import contextlib
import shlex
import socket
import subprocess
import tempfile
import urllib.request
from pathlib import Path

from abm.cli.app import execute
from abm.cli.shared import COMMANDS
from tests.helpers import COMMAND, ENVIRONMENT, wait_until, write_field_data
from tests.promises import store

LINES = [
    *(f"{line} --out {line.split()[0]}" for line in store.COMMANDS),
    f"sensitivity --method sobol --samples 4 --vary poison.survival=0.05:0.3 {store.SHORT}",
    f"run --engine mesa --area 3 --keep 0 --jobs 2 {store.SHORT}",
    "matrix hudsonia --replicates 20 --steps 5",
    "captures captures.csv --rain rain.csv --grid-ha 1 --virtual-studies 2",
    "report run",
    "init",
    "--help",
]
MISSPELT = """
import abm

class Misspelt(abm.Behaviour):
    def survival(self, month, chance):
        return chance * self.agee
"""


def a_faulty_behaviour():
    """Numba 0.61 went on compiling it for minutes, and did not refuse it."""
    Path("rules.py").write_text(MISSPELT)
    assert execute(["run", "--replicates", "2", "--behaviour", "rules.py:Misspelt"]) == 2


def on_a_cluster():
    from distributed import LocalCluster

    here = {"protocol": "tcp", "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=1, processes=False, **here) as cluster:
        assert execute(["run", "--replicates", "8", "--scheduler", cluster.scheduler_address]) == 0


def dashboard():
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))

    def answers():
        assert server.poll() is None, "the dashboard stopped"
        with contextlib.suppress(ConnectionError, urllib.error.URLError):
            return direct.open(f"http://127.0.0.1:{port}", timeout=180).status == 200

    line = [*COMMAND, "dashboard", "--port", str(port), "--no-browser"]
    with subprocess.Popen(line, env=ENVIRONMENT) as server:
        try:
            wait_until(answers)
        finally:
            server.kill()


def main():
    write_field_data()
    for line in LINES:
        with contextlib.redirect_stdout(tempfile.TemporaryFile("w", encoding="utf-8")):
            assert execute(shlex.split(line)) == 0, line
        print("ok:", line, flush=True)
    untried = {name for panel in COMMANDS.values() for name in panel} - {"dashboard"}
    untried -= {line.split()[0] for line in LINES}
    assert not untried, f"Add to LINES: {untried}"
    a_faulty_behaviour()
    on_a_cluster()
    dashboard()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        main()
