"""The real command in real Chromium. A start costs seconds, so each test is a whole visit."""

import http.client
import os
import re
import subprocess
import sys
from contextlib import closing, contextmanager
from urllib.parse import urlsplit

import psutil
import tomli_w
from playwright.sync_api import expect

import abm
from abm.files.text import MAX_FILE_BYTES
from abm.views.phrases import money, percent
from tests.helpers import ENVIRONMENT, ROOT, SHORT, TYPICAL_RAIN
from validation.browser import running_dashboard

# Python runs this as the server starts. It stops, and notes, any attempt to reach out.
TRIPWIRE = """
import pathlib, sys

def trip(event, arguments):
    if event in ("socket.connect", "socket.getaddrinfo", "socket.gethostbyname", "socket.sendto"):
        pathlib.Path(__file__).with_name("tripped").write_text(f"{event} {arguments}")
        raise OSError("blocked by the test")

sys.addaudithook(trip)
"""
NAMES = ["<script>window.ran=1</script>", "=1+1", "{{ 6*7 }}", "$5_$ <b>"]
WET_RAIN = "year,month,rain_mm\n" + "".join(
    f"{year},{month},{1.5 * mm}\n"
    for year in (2001, 2002)
    for month, mm in enumerate(TYPICAL_RAIN, 1)
)
TWO_GAUGES = "year,month,rain_north,rain_south\n" + "".join(
    f"2001,{month},{mm / 20:.4f},{mm / 25.4:.4f}\n" for month, mm in enumerate(TYPICAL_RAIN, 1)
)


@contextmanager
def dashboard(folder, *arguments):
    (folder / "sitecustomize.py").write_text(TRIPWIRE)
    environment = ENVIRONMENT | {"PYTHONPATH": os.pathsep.join([str(folder), str(ROOT)])}
    with running_dashboard(*arguments, "--jobs", "1", cwd=folder, environment=environment) as url:
        yield url
        tripped = folder / "tripped"
        assert not tripped.exists(), tripped.read_text()
        call_home = f"import socket; socket.socket().connect(('127.0.0.1', {urlsplit(url).port}))"
        subprocess.run([sys.executable, "-c", call_home], env=environment, capture_output=True)
        assert tripped.exists(), "The tripwire does not work."


@contextmanager
def redrawn(page):
    value, figure = page.locator("#present-value strong"), page.locator("#distribution img")
    expect(page.locator("#outlook")).to_have_attribute("aria-busy", "false")
    before = value.inner_text(), figure.get_attribute("src")
    yield
    expect(value).not_to_have_text(before[0])
    expect(figure).not_to_have_attribute("src", before[1])
    expect(page.locator("#outlook")).to_have_attribute("aria-busy", "false")


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def upload(page, name, text):
    file = {"name": name, "mimeType": "text/csv", "buffer": text.encode()}
    page.locator("input[type=file]").set_input_files(file)


def status_of(address, path, **headers):
    with closing(http.client.HTTPConnection(urlsplit(address).netloc)) as connection:
        connection.request("GET", path, headers=headers)
        return connection.getresponse().status


def test_toggle_slide_upload_and_save(visit, tmp_path, cli):
    with dashboard(tmp_path, "--replicates", "200") as address, visit(address) as page:
        with redrawn(page):
            press(page, "Nov")
        expect(page.locator("#outlook h2")).to_contain_text("'Feb,Nov' on 1 ha")
        expect(page.get_by_role("button", pressed=True)).to_have_text(["Feb", "Nov"])

        with redrawn(page):
            page.locator("[id='rats.immigration']").get_by_role("slider").press("ArrowRight")
        expect(page.locator("#assumptions")).to_contain_text("rats.immigration: 0.01 [assumed]")

        problem, value = page.locator("aside [role=alert]"), page.locator("#present-value strong")
        before = value.inner_text()
        upload(page, "bad.csv", WET_RAIN.replace("2001,3,192.0", "2001,3,soaking"))
        expect(problem).to_contain_text("soaking")
        assert problem.inner_text().startswith("bad.csv, line 4")
        with (tmp_path / "huge.csv").open("wb") as huge:
            huge.truncate(MAX_FILE_BYTES + 1)
        page.locator("input[type=file]").set_input_files(huge.name)
        expect(problem).to_contain_text("huge.csv: larger than the limit")
        assert value.inner_text() == before
        with redrawn(page):
            upload(page, "wet.csv", WET_RAIN)
        expect(page.locator("#rain-in-use")).to_contain_text(
            re.compile("wet.csv.* 1,218 mm a year")
        )
        upload(page, "two.csv", TWO_GAUGES)
        expect(problem).to_contain_text("Name one with the box 'Column'")
        page.get_by_label("Column").fill("rain_south")
        page.get_by_label("Column").press("Enter")
        expect(problem).to_contain_text("Say which with the box 'Units'")
        expect(page.locator(".reading .v-input.error--text")).to_have_text("Units")
        with redrawn(page):
            page.locator(".reading .v-select", has_text="Units").click()
            page.get_by_role("option", name="inches").click()
        expect(page.locator("#rain-in-use")).to_contain_text(re.compile("two.csv.* 812 mm a year"))
        expect(problem).to_have_count(0)

        with page.expect_download() as saving:
            press(page, "Save the scenario")
        saving.value.save_as(tmp_path / saving.value.suggested_filename)
        command = page.locator("aside code").inner_text().split()
        shown = page.locator(".headlines strong").all_inner_texts()
    assert cli(*command[1:], "--jobs", 1, "--out", "again").status == 0
    poison, none = abm.load(tmp_path / "again").compare.itertuples()
    assert shown == [
        money(poison.individual_pv),
        money(poison.individual_pv - none.individual_pv),
        percent(poison.extinct_share),
        poison.verdict,
    ]


def test_a_village_plays_on_a_phone_and_its_names_stay_text(visit, tmp_path):
    settings = {
        "description": NAMES[0],
        "fields": [{"name": name, "area_ha": 0.2} for name in NAMES],
        "strategies": [{"name": name, "poison": "Aug"} for name in NAMES],
        "run.replicates": 20,
    }
    village = abm.load_scenario(None, SHORT | settings)
    (tmp_path / "village.toml").write_text(tomli_w.dumps(village.to_dict()), encoding="utf-8")
    with dashboard(tmp_path, "village.toml") as address, visit(address, width=375) as page:
        expect(page.locator("#outlook h2")).to_contain_text(NAMES[0])
        page.get_by_role("tab", name="Watch the rats").click()
        moment = page.locator("#moment")
        expect(moment).to_contain_text("1 August, month 0 of 24. Control begins.")
        rows = ["whole rats", "matrix model", *(f"in {name}" for name in NAMES)]
        expect(page.locator("#females td:first-child")).to_have_text(rows)
        press(page, "Next month")
        expect(moment).to_contain_text("Poison was laid in 4 fields.")
        press(page, "Next year")
        expect(moment).to_contain_text("month 13 of 24")
        press(page, "Play")
        expect(moment).to_contain_text("month 24 of 24")
        expect(page.get_by_role("button", name="Play")).to_be_disabled()
        press(page, "Start again")
        expect(moment).to_contain_text("month 0 of 24")
        assert page.evaluate("window.ran") is None
        assert page.locator(".mastomys").evaluate("page => page.scrollWidth") <= 375

        assert_private(address)


def assert_private(address):
    port = urlsplit(address).port
    listening = [
        connection.laddr.ip
        for process in psutil.Process().children()
        if "dashboard" in process.cmdline()
        for connection in process.net_connections()
        if connection.status == "LISTEN"
    ]
    assert listening == ["127.0.0.1"]
    assert status_of(address, "/") == status_of(address, "/", Host=f"localhost:{port}") == 200
    assert status_of(address, "/", Host=f"elsewhere.invalid:{port}") == 403
    upgrade = {
        "Connection": "Upgrade",
        "Upgrade": "websocket",
        "Sec-WebSocket-Version": "13",
        "Sec-WebSocket-Key": "A" * 22 + "==",
    }
    kernel = "/jupyter/api/kernels/test/channels?session_id=test"
    assert status_of(address, kernel, Origin="http://elsewhere.invalid", **upgrade) == 403
    assert status_of(address, kernel, Origin=address.rstrip("/"), **upgrade) == 101
    # Solara by itself would try to download this, and so spring the tripwire.
    assert status_of(address, "/_solara/cdn/absent/absent.js") == 404
