import pytest

import abm
from abm.dashboard.rain_upload import Upload, choices_of, with_uploaded_rain
from tests.helpers import TYPICAL_RAIN, scenario, shared_data

ROWS = "".join(f"2001;{month};{mm},5\r\n" for month, mm in enumerate(TYPICAL_RAIN, 1))
SAVED_BY_EXCEL = f"Year;Month;Rain (mm)\r\n{ROWS}".encode("utf-16")


def test_an_upload_is_read_as_the_same_file_on_disk(tmp_path):
    (tmp_path / "gauge.csv").write_bytes(SAVED_BY_EXCEL)
    from_disk = abm.load_scenario(scenario(), {"rain.file": tmp_path / "gauge.csv"})
    uploaded = with_uploaded_rain(scenario(), Upload("gauge.csv", SAVED_BY_EXCEL), {"units": ""})
    assert uploaded == from_disk
    assert uploaded.rain.record["2001"][0] == 108.5


@pytest.mark.parametrize("content", [b"", b"\0\1\2" * 50, b"PK\3\4 half a workbook", b"Dear all,"])
def test_a_message_names_the_file_as_its_user_knows_it(content):
    with pytest.raises(abm.InputError, match=r"^<script>\.csv\b"):
        with_uploaded_rain(scenario(), Upload("folder/<script>.csv", content), {})


def test_rain_too_short_for_the_scenarios_replay_is_refused_at_once():
    with pytest.raises(abm.InputError, match="A replay needs rain"):
        with_uploaded_rain(scenario({"rain.draw": "replay"}), Upload("a.csv", SAVED_BY_EXCEL), {})


def test_the_sitka_sample_is_refused_as_too_wet():
    sitka = Upload("sitka.csv", shared_data("formats/ghcn_daily_cdo_inches.csv").read_bytes())
    with pytest.raises(abm.InputError, match="at 2,208 mm a year, this rain is too wet"):
        with_uploaded_rain(scenario(), sitka, {"units": "inches"})


def test_fixed_choices_come_from_the_schema():
    assert choices_of("date_order") == ["dmy", "mdy", "ymd"]
    assert choices_of("station") == []
