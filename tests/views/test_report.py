import copy
import csv
import shutil
from itertools import permutations
from pathlib import Path

import pytest
from PIL import Image

import abm
from abm.views import style
from abm.views.settings import settings_display
from tests import small_results
from tests.helpers import SHORT

A4_TEXT_PIXELS = 672  # 178 mm


def test_the_report_is_rebuilt_from_the_folder_and_names_stay_text(tmp_path):
    names = ["<script>alert(1)</script>", "$5_$", "=1+1", "_[bold]"]
    strategies = [{"name": name, "poison": str(month)} for month, name in enumerate(names, 1)]
    abm.run(poison=strategies, replicates=20, out=tmp_path)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "<script" not in page
    assert "&lt;script&gt;" in page
    assert "://" not in page
    order = ["earns most", "<table", "<img", "<h2>Findings", "[fitted]", "Methods", "Works to cite"]
    assert sorted(order, key=page.index) == order
    figure = (tmp_path / "harvest.svg").read_text(encoding="utf-8")
    assert "<script" not in figure
    assert all(name in figure for name in names[1:])
    (tmp_path / "report.html").unlink()
    assert abm.report(tmp_path).read_text(encoding="utf-8") == page


@pytest.fixture(scope="module")
def village(tmp_path_factory):
    fields = [{"name": name, "area_ha": 0.2} for name in ("<script>", "=1+1")]
    strategies = [{"name": "=1+1", "poison": "Feb"}, {"name": "a very long name " * 8, "poison": 1}]
    settings = SHORT | {"fields": fields, "economics.maize_price": 123.5}
    folder = tmp_path_factory.mktemp("village")
    return abm.run(poison=strategies, replicates=5, settings=settings, out=folder, csv=True)


def test_a_field_stays_text_in_csv_files_and_loads_back_as_it_was(village):
    with (village.folder / "monthly.csv").open(encoding="utf-8", newline="") as file:
        assert {row["field"] for row in csv.DictReader(file)} == {"<script>", "'=1+1"}
    assert abm.load(village.folder).summary["strategy"][0] == "=1+1"


def test_the_settings_are_those_that_differ_from_the_defaults(village):
    settings = dict(settings_display(village.scenario).rows)
    assert settings["economics.maize_price"] == "123.5"
    assert settings["fields"] == "<script>; =1+1"
    assert settings["run.seed"] == "1997"
    assert not {"economics.poison_price", "rain.values.Jan"} & set(settings)


def test_a_long_inner_section_is_one_row_of_the_settings():
    rates = {f"regimes.rates.{rain}.{density}.{rate}": 0.123 for rain in ("dry", "wet")
             for density in ("sparse", "crowded") for rate in ("births", "maturation")}  # fmt: skip
    settings = dict(settings_display(abm.load_scenario(None, rates)).rows)
    assert settings["regimes.rates"] == "8 keys: see scenario.toml"


def test_the_order_of_keys_does_not_change_the_settings():
    one, other = (
        abm.load_scenario({"study": {"sweep": dict(items)}})
        for items in permutations([("vary", {"run.seed": [1, 2]}), ("most", 3)])
    )
    assert settings_display(one) == settings_display(other)


def test_the_page_alone_fits_a_phone_and_paper_and_gives_its_scenario(village, visit, tmp_path):
    alone = shutil.copy(village.folder / "report.html", tmp_path / "alone.html")
    width = "document.documentElement.scrollWidth"
    with visit(alone.as_uri(), width=360) as page:
        assert page.evaluate(width) == 360
        assert page.get_by_role("cell", name="<script>; =1+1").count() == 1
        assert page.evaluate("[...document.images].filter(image => image.naturalWidth).length") == 3
        figure = page.locator("img").first
        figure.click()
        assert figure.bounding_box()["width"] > 700
        with page.expect_download() as saving:
            page.get_by_role("link", name="a copy to save").click()
        assert saving.value.path().read_bytes() == (village.folder / "scenario.toml").read_bytes()
        page.set_viewport_size({"width": A4_TEXT_PIXELS, "height": 900})
        page.emulate_media(media="print")
        assert page.evaluate(width) == A4_TEXT_PIXELS


def test_a_phone_shows_every_cell_with_its_header_and_so_the_verdict(visit, tmp_path):
    folder = copy.copy(small_results.compare()).save(tmp_path)
    with visit((folder / "report.html").as_uri(), width=360) as page:
        edges = "cells => cells.map(cell => cell.getBoundingClientRect().right)"
        assert max(page.locator("td").evaluate_all(edges)) <= 360
        verdict = page.locator("td[data-header*=verdict]").first
        assert verdict.is_visible()
        assert "verdict" in verdict.evaluate("cell => getComputedStyle(cell, '::before').content")


def test_report_takes_a_resolution_and_pdf(cli):
    asked = ["shyness", "--poison", "Feb", "--area", 0.1, "--out", "shy", "--replicates"]
    assert cli(*asked, 2).status == 0
    page = Path("shy/report.html").read_bytes()
    assert cli("report", "shy", "--dpi", 300, "--pdf").status == 0
    with Image.open("shy/frequency.png") as image:
        assert image.width == 8 * 300
    pdf = Path("shy/frequency.pdf").read_bytes()
    assert pdf.startswith(b"%PDF")
    assert b"/Type3" not in pdf
    assert Path("shy/report.html").read_bytes() == page  # still small enough to send
    refused = cli("report", "shy", "--dpi", 0)
    assert (refused.status, "from 50 to 1,200" in refused.err) == (2, True)
    assert cli(*asked, 3).status == 0
    assert not Path("shy/frequency.pdf").exists()  # it showed two replicates


def test_long_labels_that_differ_at_the_end_stay_apart():
    first, second = (style.short(f"the field beside the river, number {n}") for n in (1, 2))
    assert first != second
    assert len(first) == 32
