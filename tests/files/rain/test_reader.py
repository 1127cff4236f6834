import io
import re
from datetime import datetime

import numpy as np
import openpyxl
import pandas as pd
import pytest

import abm
from abm.files.text import MAX_FILE_BYTES, legible
from tests.files.rain.samples import (
    CLEAN,
    CLEAN_DAILY,
    CLEAN_WIDE,
    DAILY,
    LAYOUTS,
    MONTHLY,
    NAMES,
    comma,
    hourly,
    joined,
    per_day,
    table,
)
from tests.helpers import TYPICAL_RAIN, shared_data

FEBRUARY, MAY = 12 * 2020 + 1, 12 * 2020 + 4


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "rain.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return abm.load_scenario({"rain": {"file": path, **options}}).rain

    return read


def assert_is_the_sample(rain):
    assert list(rain.dated) == list(range(12 * 2019, 12 * 2022))
    assert list(rain.dated.values()) == pytest.approx(MONTHLY.tolist(), abs=1e-3)
    # Some samples pad the record with 12 missing months.
    assert [note for note in rain.warnings if not note.startswith("Dropped 12 months")] == []


def workbook(**sheets):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(content)
    return content.getvalue()


def with_days(cell, first, last):
    """The daily sample, with `cell` on these days of February 2020. None leaves the rows out."""
    days = "|".join(f"{day:02}" for day in range(first, last + 1))
    return re.sub(
        rf"(2020-02-(?:{days}),).*\n", "" if cell is None else rf"\g<1>{cell}\n", CLEAN_DAILY
    )


def in_may(cell):
    return re.sub(r"2020,5,.*", f"2020,5,{cell}", CLEAN)


@pytest.mark.parametrize("name", LAYOUTS)
def test_every_layout_gives_the_same_months(read, name):
    assert_is_the_sample(read(LAYOUTS[name]()))


@pytest.mark.parametrize(
    "header",
    [
        "rain (0.1 mm)",
        "rain_0.1mm",
        "rain [mm*10]",
        "Rain (10ths of mm)",
        "RainTenths",
        "rr (mm/10)",
    ],
)
def test_spellings_of_tenths(read, header):
    assert_is_the_sample(read(monthly(f"year,month,{header}", lambda mm: round(10 * mm))))


@pytest.mark.parametrize("header", ["rain_mm_per_day", "pr [mm.day-1]", "pr (mm d\u207b\u00b9)"])
def test_spellings_of_a_daily_rate(read, header):
    rates = table(f"month,{header}", per_day(MONTHLY), lambda t, mm: f"{t:%Y-%m},{mm}")
    assert_is_the_sample(read(rates))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252"])
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_encodings_and_line_ends(read, encoding, line_end):
    text = "Précipitations à Kilosa\n" + CLEAN.replace("year,month", "Année,Mois")
    assert_is_the_sample(read(text.replace("\n", line_end).encode(encoding)))


def test_a_workbook(read):
    rows = [["Gauge 4"], [], [None, "Date", "Rain (in)"]]
    rows += [[None, time.to_pydatetime(), mm / 25.4] for time, mm in MONTHLY.items()]
    notes = [["Typed on", datetime(2022, 1, 1)]]
    assert_is_the_sample(read(workbook(notes=notes, rain=rows)))
    twice = workbook(a=rows[:20], b=rows)
    with pytest.raises(abm.InputError, match=r"'a', 'b' each hold.*--rain-sheet"):
        read(twice)
    assert_is_the_sample(read(twice, sheet="B"))
    with pytest.raises(abm.InputError, match="damaged"):
        read(twice[:-200])


def monthly(header, spell):
    return table(header, MONTHLY, lambda t, mm: f"{t.year},{t.month},{spell(mm)}")


AMBIGUOUS = [
    (monthly("year,month,PRCP", lambda mm: mm / 25.4), "units", "in"),
    (monthly("year,month,rain", lambda mm: round(10 * mm)), "units", "tenths"),
    (table("date,rain", per_day(MONTHLY), lambda t, mm: f"{t:%Y-%m},{mm}"), "units", "mm/day"),
    ("Rain in mm or inches\n" + monthly("year,month,rain", str), "units", "mm"),
    (
        monthly("year,month,rain_sum,precipitation_sum", "1,{}".format),
        "column",
        "precipitation sum",
    ),
    (monthly("year,month,Ilonga,Kilosa", "{},5".format), "column", "ilonga"),
    (monthly("year,month,Ilonga,Kilosa", "{},5".format), "column", 3),
    (table("", DAILY, lambda t, mm: f"{t:%F},25.1,{mm},7"), "column", 3),
    (table("date,tp", per_day(MONTHLY), lambda t, mm: f"{t:%F},{mm / 1000}"), "units", "m/day"),
    (monthly("year,month,Average rain,Observed", "70,{}".format), "column", "observed"),
    (monthly("year,month,rain,showers", "{},2".format), "column", "rain"),
    (monthly("year,month,temperature", str), "column", "temperature"),
    (monthly("year,month,rain,site", "{},A".format) + "2022,1,5,B\n", "station", "a"),
    (monthly("year,month,rain,ward", "{},A".format) + "2021,1,5,B\n", "station", "A"),
    (monthly("year,month,rain,lat,lon", "{},-6,37".format) + "2021,1,5,-6,38", "station", "-6, 37"),
]


@pytest.mark.parametrize(("text", "key", "value"), AMBIGUOUS, ids=range(len(AMBIGUOUS)))
def test_what_is_ambiguous_is_refused_until_it_is_settled(read, text, key, value):
    with pytest.raises(abm.InputError, match=rf"--rain-{key} \(scenario key rain.{key}\)"):
        read(text)
    assert_is_the_sample(read(text, **{key: value}))


def test_twelve_dates_may_be_days_or_months(read):
    text = table("date,rain_mm", MONTHLY[:12], lambda t, mm: f"{t:%d/%m/%Y},{mm}")
    with pytest.raises(abm.InputError, match="--rain-date-order"):
        read(text)
    assert read(text, date_order="dmy").record["2019"] == tuple(MONTHLY[:12])


@pytest.mark.parametrize(
    "mark", ["", "NA", "n/a", "-", "-999", "-99.9", "-9999.0", "9999", "999.9", "999"]
)
def test_a_missing_month_is_neither_rain_nor_zero(read, mark):
    rain = read(in_may(mark))
    assert len(rain.dated) == 35
    assert MAY not in rain.dated
    assert "Dropped 1 month of rain (May 2020)" in rain.warnings[-1]


@pytest.mark.parametrize("mark", [None, "", "-99.9", "999"])
def test_a_few_missing_days_are_made_up_and_more_drop_the_month(read, mark):
    rain = read(with_days(mark, 1, 3))
    assert rain.dated[FEBRUARY] == pytest.approx(29 * DAILY["2020-02-04":"2020-02-29"].mean())
    assert "Scaled up 1 month" in rain.warnings[-1]
    for rain in read(with_days(mark, 1, 4)), read(with_days(mark, 1, 1), max_missing_days=0):
        assert FEBRUARY not in rain.dated
        assert "Dropped 1 month of rain (Feb 2020)" in rain.warnings[-1]


def test_a_column_of_missing_days_is_heeded(read):
    text = re.sub(r"(2020,5,.*),0", r"\1,9", monthly("year,month,rain,days_missing", "{},0".format))
    assert set(read(CLEAN).dated) - set(read(text).dated) == {MAY}


def test_weekly_totals_are_shared_between_months(read):
    weeks = dict.fromkeys(pd.date_range("2018-12-31", "2020-01-01", freq="7D"), 14)
    rain = read(table("date,rain_mm", weeks, lambda t, mm: f"{t:%F},{mm}"))
    assert rain.record["2019"][:4] == (62, 56, 62, 60)
    assert list(rain.record) == ["2019"]


def test_the_hour_that_summer_time_repeats_is_counted(read):
    hours = pd.date_range("2019-01-01", "2020-01-01", freq="h", tz="Europe/Berlin")[:-1]
    rain = read(table("time,rain_mm", dict.fromkeys(hours, 0.1), lambda t, mm: f"{t},{mm}"))
    assert sum(rain.dated.values()) == pytest.approx(876)
    assert rain.warnings == ()


@pytest.mark.parametrize(
    "text",
    [
        f"{NAMES}\n{joined(TYPICAL_RAIN)}",
        table("month,rain_mm", dict(enumerate(TYPICAL_RAIN, 1)), "{},{}".format),
    ],
    ids=["across", "down"],
)
def test_monthly_means_have_no_dates(read, text):
    rain = read(text)
    assert (rain.record, rain.pools) == (None, [[mm] for mm in TYPICAL_RAIN])
    assert "every year gets the same rain" in rain.warnings[0]


WARNED = {
    "mm a year, which is implausible": monthly("year,month,rain_mm", lambda mm: mm / 25.4),
    "May 2020 comes to 1,900 mm": in_may(1900),
    "'Rain (tips)' names no known unit": monthly("year,month,Rain (tips)", str),
    "could be in inches": monthly("year,month,rain", lambda mm: mm / 2),
    "could be in tenths": monthly("year,month,rain", lambda mm: round(3 * mm)),
    "'Ilonga' was taken for the rain": monthly("year,month,Ilonga", str),
    "99.9 was taken to mean missing": with_days(99.9, 1, 9),
    "Dropped 1 month of rain (Jan 2019)": re.sub(r"2019,1,.*", "2019,1,NA", CLEAN),
    "other things than rain": f"Evaporation at Ilonga\n{CLEAN_WIDE}",
    "seldom falls": table(
        "time,rain_mm",
        hourly(3)[:3000] * np.resize([0, 2, 2, 2, 5, 5, 8, 8], 3000),
        lambda t, mm: f"{t},{mm}",
    ),
    "last evening": table(
        "time,rain", MONTHLY, lambda t, mm: f"{t - pd.Timedelta(hours=3):%FT%T}Z,{mm}"
    ),
    "Scaled up 1 month": f"# Missing value: -1\n{with_days(-1, 1, 1)}",
    "running total": table("date,rain_mm", DAILY.cumsum() / 900, lambda t, mm: f"{t:%F},{mm}"),
}


@pytest.mark.parametrize("message", WARNED)
def test_warnings(read, message):
    assert message in " ".join(read(WARNED[message]).warnings)


REFUSED = {
    "line 18, column 'rain_mm': 'wet' is not a number": in_may("wet"),
    "line 18.*'inf' is not a number": in_may("inf"),
    "line 18.*spreadsheet's error": in_may("#DIV/0!"),
    "line 18.*negative": in_may(-3),
    "line 18: there are more values": in_may("12,5"),
    "line 2: there are more values": monthly("year,month,rain,notes", comma),
    "line 38: there are more": monthly("year,month,rain,flag", "{},".format) + "2022,1,12,5,\n",
    "no units are stated": monthly("year,month,rain (mm x 100)", lambda mm: round(100 * mm)),
    "May 2020 comes to 20,000 mm": in_may(20000),
    "ever fallen in a day": with_days(2500, 1, 1),
    "line 38: May 2020 is also on line 18": CLEAN + "2020,5,1\n",
    "line 38.*'13' is not a month": CLEAN + "2020,13,1\n",
    "line 38.*is empty, where a month": CLEAN + ",,2400\n",
    "line 38: a second table": CLEAN + CLEAN_DAILY,
    "days and rows for whole months are mixed": CLEAN_DAILY + "2022-01,80\n",
    "'2021-02-29' is not a date": CLEAN_DAILY + "2021-02-29,0\n",
    "add the dry days": table("date,rain_mm", DAILY[DAILY > 0], lambda t, mm: f"{t:%F},{mm}"),
    "no rain is known for Nov, Dec": "\n".join(CLEAN.split("\n")[:11]),
    "one column for Dec, not 0": CLEAN_WIDE.replace("Dec", "Total"),
    "season such as 1990/91": re.sub(r"/\d\d", "", LAYOUTS["seasons"]()),
    "'Month', 'Date read' give different months": table(
        "Year,Month,Rain (mm),Date read",
        MONTHLY,
        lambda t, mm: f"{t.year},{t.month},{mm},{t + pd.DateOffset(months=1):%F}",
    ),
    "line 8: January follows December": "Month,2000,2001\n"
    + "".join(f"{month % 12 + 1},80,90\n" for month in range(6, 18)),
    "Give calendar years": table(
        "year,month,rain", MONTHLY, lambda t, mm: f"{t.year - (t.month < 7)},{t.month},{mm}"
    ),
    "line 3: 12 values stand under 13": re.sub(r"2020 \S+", "2020", CLEAN_WIDE.replace(",", " ")),
    "may mean 1.234 or 1234": re.sub(r"\.\d", "", in_may('"1,234"')),
    "needs a year of four digits": table("date,rain", DAILY[:365], lambda t, mm: f"{t:%b-%d},{mm}"),
    "no rows under the header": "year,month,rain_mm\n",
    "row 2.*formula without its result": workbook(a=[["date", "rain"], ["2020-01", "=2*25.4"]]),
    "row 3.*swapped their day and month": workbook(
        a=[["date", "rain"], [datetime(2020, 12, 1), 4], ["13/01/2020", 5]]
    ),
    "is empty": "\n",
    "JSON": '{"daily": {"time": []}}',
    "NetCDF": b"CDF\x01\0\0",
    "not a text file": bytes(range(256)),
    "found no header": "Dear colleague,\nthe rain follows.\n",
}


@pytest.mark.parametrize("message", REFUSED)
def test_refusals(read, message):
    with pytest.raises(abm.InputError, match=f"rain.csv.*{message}"):
        read(REFUSED[message])


def test_a_name_that_the_locale_cannot_decode_can_be_stored():
    assert legible("mvua \udcc3\udcab \udceb.csv") == "mvua \u00eb \ufffd.csv"


def test_a_file_past_the_limit_is_refused_unread(tmp_path):
    with (tmp_path / "big.csv").open("wb") as file:
        file.truncate(MAX_FILE_BYTES + 1)
    with pytest.raises(abm.InputError, match="limit of 100 MB"):
        abm.load_scenario({"rain": {"file": tmp_path / "big.csv"}})


def test_real_downloads():
    expected = pd.read_csv(shared_data("formats/expected.csv"))
    for name, rows in expected.groupby("file"):
        content, options = {"file": shared_data(f"formats/{name}")}, {}
        if "inches" in name:
            with pytest.raises(abm.InputError, match="--rain-units"):
                abm.load_scenario({"rain": content})
            options = {"units": "inches"}
        dated = abm.load_scenario({"rain": content | options}).rain.dated
        found = [dated[12 * row.year + row.month - 1] for row in rows.itertuples()]
        np.testing.assert_allclose(found, rows.rain_mm, atol=0.005, err_msg=name)


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Season,Year,Month", "2001/02,{0:%Y,%m}"),
        ("year_month,date", "{0:%Y-%m,%F}"),
        ("Month,Date", "{0:%b-%y,%F}"),
        ("Year,Month,Day,Date entered", "{0:%Y,%m,%d},2024-05-06"),
        ("End date,Start date", "2024-05-06,{0:%F}"),
    ],
)
def test_the_columns_that_date_the_rain_are_chosen(read, header, cells):
    values = MONTHLY if header.startswith("Season") else DAILY
    text = table(f"{header},rain_mm", values, lambda t, mm: f"{cells.format(t)},{mm}")
    assert_is_the_sample(read(text))
