import socket
from importlib import metadata

import pytest


@pytest.fixture(autouse=True)
def never_served(monkeypatch):
    monkeypatch.setattr("abm.dashboard.server.serve", lambda *_: pytest.fail("It started."))


def test_without_the_extra_it_says_how_to_install_it(cli, monkeypatch):
    def absent(name):
        raise metadata.PackageNotFoundError(name)

    monkeypatch.setattr("abm.api.dashboard.metadata.version", absent)
    done = cli("dashboard", "--port", 0)
    assert done.status == 2
    assert 'pip install "mastomys-abm[dashboard]"' in done.err


def test_a_busy_port_is_named(cli):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        done = cli("dashboard", "--port", port)
    assert done.status == 2
    assert f"Port {port} is in use" in done.err
    assert "--port" in done.err


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["absent.toml"], "absent.toml"),
        (["--engine", "mesa"], "individual or cohort, not mesa"),
        (["--jobs", 0], "jobs: should be from 1"),
        (["--set", "rain.draw=years"], "needs a dated record"),
        (["--set", "study.compare.margin=0"], "margin"),
    ],
)
def test_bad_input_is_refused_before_the_server_starts(cli, arguments, cause):
    done = cli("dashboard", "--port", 0, *arguments)
    assert done.status == 2
    assert cause in done.err
