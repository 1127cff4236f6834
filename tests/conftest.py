from contextlib import contextmanager
from types import SimpleNamespace

import pytest
from hypothesis import settings

from abm.cli.app import execute

settings.register_profile("quick", derandomize=True, max_examples=40, deadline=None, database=None)
settings.load_profile("quick")


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    """Runs a command line in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        status = execute([str(argument) for argument in arguments])
        out, err = capsys.readouterr()
        return SimpleNamespace(status=status, out=out, err=err)

    return run


@pytest.fixture
def no_figures(monkeypatch):
    """For tests of folders, in which drawing would take most of the time."""
    monkeypatch.setattr("abm.views.report.render", lambda *_: [])


@pytest.fixture
def visit():
    """Opens a page in Chromium. It must ask for nothing from elsewhere, and raise no error."""
    api = pytest.importorskip("playwright.sync_api")
    from validation import browser

    if browser.find_chromium() is None:
        pytest.skip("no Chromium is on the PATH")
    api.expect.set_options(timeout=browser.PATIENCE_MS)

    @contextmanager
    def checked(address, **size):
        with browser.visiting(address, **size) as (page, strays, errors):
            yield page
        assert strays == []
        assert errors == []

    return checked
