"""The real command in real Chromium. A start costs seconds, so each test is a whole visit."""

import http.client
import os
import re
import subprocess
import sys
import tempfile
from contextlib import closing, contextmanager
from pathlib import Path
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
FIELDS = [*NAMES, *(f"f{number}" for number in range(21))]
NOTE_EVERY_TEXT = """element => {
  window.texts = [];
  new MutationObserver(() => window.texts.push(element.textContent))
    .observe(element, {childList: true, characterData: true, subtree: true});
}"""
WET_RAIN = "year,month,rain_mm\n" + "".join(
    f"{year},{month},{1.5 * mm}\n"
    for year in (2001, 2002)
    for month, mm in enumerate(TYPICAL_RAIN, 1)
)
SOAKING_RAIN = "year,month,rain_mm\n" + "".join(
    f"2001,{month},{180 + month}\n" for month in range(1, 13)
)
HARDY = """
import abm

class Hardy(abm.Behaviour):
    def survival(self, month, chance):
        return 0.5 if month.poisoned else chance
"""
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


def test_a_visit_at_a_desk(visit, tmp_path, cli):
    with dashboard(tmp_path, "--replicates", "200") as address, visit(address) as page:
        with redrawn(page):
            press(page, "Nov")
        expect(page.locator("#outlook h2")).to_contain_text("'Feb,Nov' on 1 ha")
        expect(page.get_by_role("button", pressed=True)).to_have_text(["Feb", "Nov"])
        use_the_keyboard(page)
        keep_a_place_in_the_playback(page)
        upload_bad_rain(page)
        upload_good_rain(page)
        command, shown = save(page, tmp_path)
    assert cli(*command, "--jobs", 1, "--out", "again").status == 0
    assert shown == cards_of(tmp_path / "again")


def use_the_keyboard(page):
    page.get_by_role("button", name="Jan").press("Tab")
    february = page.get_by_role("button", name="Feb")
    expect(february).to_be_focused()
    expect(february).to_have_css("outline", "rgb(26, 26, 26) solid 3px")
    slider = page.get_by_role("slider", name="Immigration")
    with redrawn(page):
        slider.press("ArrowRight")
    expect(slider).to_have_attribute("aria-valuetext", "0.01 females/ha/month")
    expect(page.locator("#assumptions")).to_contain_text("rats.immigration: 0.01 [assumed]")
    page.get_by_role("tab", selected=True).press("ArrowRight")
    expect(page.get_by_role("tab", name="Watch the rats", selected=True)).to_be_focused()


def keep_a_place_in_the_playback(page):
    moment, box = page.locator("#moment"), page.get_by_role("textbox", name="Replicate")
    box.fill("-3")
    box.press("Enter")
    expect(page.locator("#work")).to_contain_text("A replicate is a whole number")
    box.fill("7")
    box.press("Enter")
    expect(page.locator("#watching h2")).to_contain_text("replicate 7")
    press(page, "Next month")
    expect(moment).to_contain_text("month 1 of")
    page.get_by_role("slider", name="Maize").press("ArrowRight")
    page.get_by_role("tab", selected=True).press("ArrowLeft")
    expect(moment).to_be_hidden()
    page.get_by_role("tab", selected=True).press("End")
    press(page, "Next month")
    expect(moment).to_contain_text("month 2 of")
    expect(box).to_have_value("7")
    page.get_by_role("tab", selected=True).press("Home")
    expect(page.locator("#outlook")).to_have_attribute("aria-busy", "false")


def upload_bad_rain(page):
    problem, value = page.get_by_role("alert"), page.locator("#present-value strong")
    before = value.inner_text()
    upload(page, "bad.csv", WET_RAIN.replace("2001,3,192.0", "2001,3,soaking"))
    expect(problem).to_contain_text(re.compile("^bad.csv, line 4.*soaking"))
    with tempfile.TemporaryDirectory() as folder:
        with Path(folder, "huge.csv").open("wb") as huge:
            huge.truncate(MAX_FILE_BYTES + 1)
        page.locator("input[type=file]").set_input_files(huge.name)
        expect(problem).to_contain_text("huge.csv: larger than the limit")
    upload(page, "sitka.csv", SOAKING_RAIN)
    expect(problem).to_contain_text(re.compile("too wet.*the box 'Units'"))
    assert "--" not in page.locator(".mastomys").inner_text()
    press(page, "Dismiss")
    expect(problem).to_have_count(0)
    expect(page.locator(".reading")).to_have_count(0)
    assert value.inner_text() == before


def upload_good_rain(page):
    problem, in_use = page.locator("aside [role=alert]"), page.locator("#rain-in-use")
    upload(page, "wet.csv", WET_RAIN.replace("2001,3,192.0", "2001,3,tiny"))
    expect(problem).to_contain_text("tiny")
    with redrawn(page):
        page.get_by_label("Code for a trace").fill("tiny")
        page.get_by_label("Code for a trace").press("Enter")
    expect(in_use).to_contain_text(re.compile("wet.csv.* 1,122 mm a year"))
    upload(page, "two.csv", TWO_GAUGES)
    expect(problem).to_contain_text("Name one with the box 'Column'")
    page.get_by_label("Column").fill("rain_south")
    page.get_by_label("Column").press("Enter")
    expect(problem).to_contain_text("Say which with the box 'Units'")
    expect(page.locator(".reading .v-input.error--text")).to_have_text(["Units"])
    with redrawn(page):
        page.locator(".reading .v-select", has_text="Units").click()
        page.get_by_role("option", name="inches").click()
    expect(in_use).to_contain_text(re.compile("two.csv.* 812 mm a year"))
    expect(problem).to_have_count(0)


def save(page, folder):
    """The command that the page offers, and the cards that it should give again."""
    with page.expect_download() as saving:
        press(page, "Save the scenario")
    saving.value.save_as(folder / saving.value.suggested_filename)
    command = page.locator("aside code").inner_text().split()[1:]
    return command, page.locator(".headlines strong, #verdict h3").all_inner_texts()


def cards_of(folder):
    poison, none = abm.load(folder).compare.itertuples()
    return [
        money(poison.individual_pv),
        money(poison.individual_pv - none.individual_pv),
        percent(poison.extinct_share),
        f"Matrix model: {poison.verdict}",
        money(poison.matrix_pv),
    ]


def test_a_village_with_a_behaviour_on_a_phone(visit, tmp_path):
    settings = {
        "description": NAMES[0],
        "fields": [{"name": name, "area_ha": 0.05} for name in FIELDS],
        "strategies": [{"name": name, "poison": "Aug; fertility: Aug"} for name in NAMES],
        "run.replicates": 20,
    }
    village = abm.load_scenario(None, SHORT | settings)
    (tmp_path / "village.toml").write_text(tomli_w.dumps(village.to_dict()), encoding="utf-8")
    (tmp_path / "hardy.py").write_text(HARDY, encoding="utf-8")
    with (
        dashboard(tmp_path, "village.toml", "--behaviour", "hardy.py:Hardy") as address,
        visit(address, width=375, height=667) as page,
    ):
        expect(page.locator("#outlook h2")).to_contain_text(NAMES[0])
        expect(page.locator("#behaviours")).to_contain_text("behaviour Hardy [assumed]")
        expect(page.locator("aside code")).to_contain_text("--behaviour hardy.py:Hardy")
        expect(page.locator("#gain")).to_contain_text("shillings per ha")
        press(page, "Nov")
        expect(page.locator("#outlook h2")).to_contain_text("'Aug,Nov; fertility: Aug'")
        cards, sliders = (page.locator(each).bounding_box() for each in (".headlines", ".sliders"))
        assert 0 < sliders["y"] + sliders["height"] - cards["y"] < 667  # on one screen

        page.get_by_role("tab", name="Watch the rats").click()
        expect(page.locator("#omissions")).to_contain_text("matrix model ran without behaviours")
        find_every_field(page)
        play_to_the_end(page)
        assert page.evaluate("window.ran") is None
        assert page.locator(".mastomys").evaluate("page => page.scrollWidth") <= 375
        assert_private(address)


def find_every_field(page):
    rows = ["whole rats", "matrix model", *(f"in {name}" for name in FIELDS)]
    expect(page.locator("#females td:first-child")).to_have_text(rows)
    assert page.locator(".field span").all_inner_texts()[len(NAMES) :] == FIELDS[len(NAMES) :]
    page.get_by_label("Find a field").select_option(label=NAMES[0])
    expect(page.locator(".field.found")).to_have_attribute("title", NAMES[0])
    page.get_by_title(FIELDS[-1]).click()
    expect(page.locator("#found")).to_contain_text(f"{FIELDS[-1]}: 0.05 ha of maize.")


def play_to_the_end(page):
    moment = page.locator("#moment")
    expect(moment).to_contain_text("1 August, month 0 of 24. Control begins.")
    press(page, "Next month")
    expect(moment).to_contain_text("laid in 25 fields. 'fertility' was applied in 25 fields.")
    page.locator("#work").evaluate(NOTE_EVERY_TEXT)
    press(page, "Next year")
    expect(moment).to_contain_text("month 13 of 24")
    assert "Playing 12 months: 0 done." in page.evaluate("window.texts")
    expect(page.locator("#work")).to_be_empty()
    press(page, "Play")
    expect(moment).to_contain_text("month 24 of 24")
    expect(page.get_by_role("button", name="Play")).to_be_disabled()
    press(page, "Start again")
    expect(moment).to_contain_text("month 0 of 24")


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
