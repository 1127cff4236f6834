"""Files that were once misread or refused, and the options that settle what a file leaves open."""

import io
import re
import shlex

import numpy as np
import openpyxl
import pandas as pd
import pytest
import typer
from openpyxl.utils.datetime import CALENDAR_MAC_1904

import abm
from abm.api.field_data import prepare_field_study
from abm.cli.app import build_app
from abm.files.trapping import read_trapping
from abm.inference.history import FieldOptions
from tests.files.rain.samples import CLEAN, CLEAN_DAILY, DAILY, MONTHLY, NAMES, table
from tests.files.rain.test_reader import assert_is_the_sample, monthly, read, with_days, workbook
from tests.helpers import shared_data

__all__ = ["read"]
SESSIONS = {"2001-03-05": 12, "2001-04-26": 30, "2001-07-02": 7}


def tenths(header):
    return table(header, DAILY, lambda t, mm: f"{t:%F},{round(10 * mm)}")


@pytest.mark.parametrize(
    "header",
    [
        "Srazky v desetinach mm\ndate,rain",
        "Sade, mm:n kymmenesosina\ndate,rain",
        "Daily rain (mm)\ndate,rain",
        "date,rain (desetiny mm)",
        "Srazky v desetinach mm\ndate,rain (mm)",
        "Rain in tenths of a mm\ndate,rain_mm",
        "date,rain",
    ],
)
def test_large_whole_numbers_are_refused_unless_the_unit_is_certain(read, header):
    with pytest.raises(abm.InputError, match=r"tenths.*--rain-units"):
        read(tenths(header))
    assert list(read(tenths(header), units="tenths").dated.values()) == pytest.approx(list(MONTHLY))


def test_tenths_are_suspected_at_a_dry_site_and_in_months(read):
    dry = table(
        "Rain, mm\ndate,rain", DAILY, lambda t, mm: f"{t:%F},{round(10 * mm * (t.day < 5))}"
    )
    for text in dry, monthly("V desetinach mm\nyear,month,rain", lambda mm: round(10 * mm)):
        with pytest.raises(abm.InputError, match="--rain-units"):
            read(text)


@pytest.mark.parametrize(
    ("header", "times"),
    [("date,rain_mm", 5), ("date,Rainfall amount (millimetres)", 5), ("Rain, mm\ndate,rain", 1)],
)
def test_whole_millimetres_are_read(read, header, times):
    rain = read(table(header, DAILY, lambda t, mm: f"{t:%F},{round(times * mm)}"))
    assert sum(rain.dated.values()) == (times * DAILY).round().sum()


def aligned(odd_end):
    def row(t, mm):
        return f"{t.year:6}{t.month:4}{mm:8}" + (odd_end if t.month == 1 else "   150.2")

    return table("  yyyy  mm    rain     sun", MONTHLY, row)


def yearly_sheets():
    def rows(year):
        days = DAILY[str(year)]
        by_month = days.groupby([days.index.day, days.index.month]).sum().unstack()
        cells = by_month.astype(object).where(by_month.notna(), None).reset_index()
        return [["Date", *NAMES.split(",")], *cells.to_numpy().tolist()]

    return workbook(**{f"Gauge {year}": rows(year) for year in (2021, 2019, 2020)})


def from_1904():
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.epoch = CALENDAR_MAC_1904
    book.active.append(["date", "rain"])
    for time, mm in MONTHLY.items():
        book.active.append([(time - CALENDAR_MAC_1904).days, mm])
    book.save(content)
    return content.getvalue()


def read_after_weekends(closed):
    """The gauge is not read on the 6th and 7th, so the 8th holds three days."""

    def row(t, mm):
        if t.day == 8:
            return f"{t:%F},{DAILY[t - pd.Timedelta(days=2) : t].sum():.1f},3"
        return closed.format(t) if t.day in (6, 7) else f"{t:%F},{mm},1"

    return table("date,rain_mm,Period (days)", DAILY, row)


READ = {
    "French tenths": lambda: tenths("Pluie en dixièmes de mm\ndate,rr"),
    "a number as a note": lambda: table(
        "date,rain,notes", DAILY, lambda t, mm: f"{t:%F},{mm:g},{2 if t.day == 9 else ''}"
    ),
    "a comma in a note": lambda: monthly("year,month,rain,notes", "{},".format).replace(
        ",\n", ",wet, cold\n", 1
    ),
    "words between spaces": lambda: table(
        "year month rain notes",
        MONTHLY,
        lambda t, mm: f"{t:%Y %m} {mm} {['ok', 'ok', 'ok', '', 'read late'][t.month % 5]}",
    ),
    "ditto marks": lambda: monthly("year,month,rain,notes", '{},"'.format),
    "a word for the time": lambda: monthly("year,month,rain,time", "{},dawn".format),
    "an empty aligned cell": lambda: aligned(""),
    "a stray mark": lambda: aligned("    --- #"),
    "a word for the hour": lambda: table(
        "date,hour,rain", DAILY, lambda t, mm: f"{t:%F},{'dawn' if t.day == 3 else 9},{mm}"
    ),
    "a line break": lambda: table(
        "station,date,rain", MONTHLY, lambda t, mm: f'"Top\nfield",{t:%F},{mm}'
    ),
    "a word after the month": lambda: table(
        "Year,Month_Total,Rain", MONTHLY, lambda t, mm: f"{t:%Y,%b} Total,{mm}"
    ),
    "a sheet for each year": yearly_sheets,
    "the 1904 date system": from_1904,
    "totals after empty days": lambda: read_after_weekends("{:%F},,"),
    "totals after absent days": lambda: read_after_weekends(""),
}


@pytest.mark.parametrize("name", READ)
def test_read_without_options(read, name):
    assert_is_the_sample(read(READ[name]()))


def test_one_yearly_sheet_keeps_its_year(read):
    assert list(read(yearly_sheets(), sheet="gauge 2020").record) == ["2020"]


def test_a_total_is_shared_between_the_months_that_it_covers(read):
    text = table("date,rain_mm,days", DAILY, lambda t, _: f"{t:%F},2,1")
    text = re.sub(r"2019-01-30.*\n.*\n.*", "2019-02-01,30,3", text)
    assert read(text).record["2019"][:2] == (29 * 2 + 20, 27 * 2 + 10)


def test_an_empty_aligned_cell_of_rain_is_missing(read):
    text = re.sub(r"(2020   5).{8}", r"\1" + " " * 8, aligned("   150.2"))
    assert set(read(CLEAN).dated) - set(read(text).dated) == {12 * 2020 + 4}


SETTLED = [
    (CLEAN_DAILY.replace(",0.0\n", ",-2.0\n"), {"trace": -2}),
    (
        CLEAN_DAILY.replace(",0.0\n", ",drops\n") + "2022-01-01,x\n",
        {"missing": "X", "trace": "drops"},
    ),
    (table("date,rain", DAILY, lambda t, mm: f"{t:%d%m%y},{mm}"), {"date_format": "ddmmyy"}),
    (table("date,rain", MONTHLY, lambda t, mm: f"{t:%m%Y},{mm}"), {"date_format": "%m%Y"}),
    (
        table("a,b,c,Maand nr,Jr,rain", MONTHLY, lambda t, mm: f"x,y,z,{t:%m,%Y},{mm}"),
        {"column": {"year": "jr", "month": 4}},
    ),
    (
        table("Month,Date,rain", MONTHLY, lambda t, mm: f"{t.month % 12 + 1},{t:%F},{mm}"),
        {"column": "date=Date, rain=3"},
    ),
]


@pytest.mark.parametrize(("text", "options"), SETTLED, ids=range(len(SETTLED)))
def test_a_refusal_lists_the_columns_and_names_the_cure(read, text, options):
    flag = "--rain-" + next(iter(options)).replace("_", "-")
    with pytest.raises(abm.InputError, match=f"{flag}.*Columns found: .*'rain"):
        read(text)
    assert list(read(text, **options).dated.values()) == pytest.approx(list(MONTHLY))


def test_a_trace_code_is_not_taken_for_missing(read):
    assert read(with_days(8888, 1, 9), trace=8888).dated == read(with_days(0, 1, 9)).dated


def test_a_file_of_many_areas_names_their_column(read):
    text = table("date,adm2,rain", MONTHLY, lambda t, mm: f"{t:%F},TZ01,{mm}\n{t:%F},TZ02,1")
    with pytest.raises(abm.InputError, match=r"'adm2' tells.*'TZ01', 'TZ02' with --rain-station"):
        read(text)
    assert_is_the_sample(read(text, station="tz01"))


def sessions(header, row):
    return table(header, SESSIONS, lambda day, rats: row.format(pd.Timestamp(day), rats))


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (sessions("date,estimate,notes", "{:%F},{},").replace("30,", "30,1"), {}),
        (sessions("when,estimate", "{:%F},{}"), {}),
        (sessions("date,rodents", "{:%F},{}"), {"trapping_column": "estimate=rodents"}),
        (sessions("date,Density (per grid)", "{:%F},{}"), {"trapping_column": {"estimate": 2}}),
        (sessions("date,estimate,notes", "{:%F},{},1"), {"trapping_column": "unused=3"}),
        (sessions("date,estimate,plot", "{0:%F},{1},p{1}"), {"trapping_column": "unused=plot"}),
        (sessions("date,estimate", "{:%d%m%Y},{}"), {"trapping_date_format": "DDMMYYYY"}),
        (sessions("date,estimate", "{:%F},{}") + "2002-01-01,rain", {"trapping_missing": "rain"}),
        (sessions("date,zone,estimate", "{0:%F},A,{1}\n{0:%F},B,1"), {"trapping_site": "a"}),
        (sessions("date,grid,estimate", "{0:%F},A,{1}\n{0:%F},B,1"), {"trapping_site": ["A"]}),
    ],
    ids=range(10),
)
def test_trapping_is_settled_by_the_option_that_its_refusal_names(tmp_path, text, options):
    (path := tmp_path / "t.csv").write_text(text)
    for name in options:
        with pytest.raises(abm.InputError, match=f"--{name.replace('_', '-')}.*Columns found"):
            read_trapping(path)
    found = read_trapping(path, **options).dropna()
    assert dict(zip(found.date.dt.strftime("%F"), found.estimate, strict=True)) == SESSIONS


def test_trapping_takes_the_dates_that_rain_takes(tmp_path):
    (path := tmp_path / "t.csv").write_text(sessions("month,abundance", "{:%Y %b},{}"))
    assert read_trapping(path).date.dt.strftime("%F").tolist()[1] == "2001-04-01"


def test_a_count_is_not_taken_for_the_month(tmp_path):
    (path := tmp_path / "t.csv").write_text("year,trip,density\n2001,1,4\n2001,12,5\n")
    with pytest.raises(abm.InputError, match="no dates"):
        read_trapping(path)


def keywords_of(command, *arguments):
    """What the command line would pass on."""
    parsed = typer.main.get_command(build_app()).commands[command].make_context("", list(arguments))
    return {name: each for name, each in parsed.params.items() if each not in (None, (), [], False)}


def test_the_misread_files():
    expected = pd.read_csv(shared_data("misread/expected.csv"), keep_default_na=False)
    for case in expected.itertuples():
        path = shared_data(f"misread/{case.file}")
        keywords = keywords_of("forecast", *shlex.split(case.flags))
        if case.file.startswith("rain"):
            months = abm.rain(path, **keywords).rain.set_index(["year", "month"])
            found = months.rain_mm[case.year, case.month]
        else:
            keywords["trapping"] = path
            stored = prepare_field_study("calibrate", FieldOptions, None, keywords)[1].sessions
            row = [day[:7] for day in stored.date].index(f"{case.year}-{case.month:02}")
            found = getattr(stored, case.cause.split(";")[0])[row]
        np.testing.assert_allclose(found, case.value, atol=0.005, err_msg=case.file)


def test_the_options_are_keywords_too(tmp_path):
    text = table("a,b,c,When,RD", MONTHLY, lambda t, mm: f"x,y,1,{t:%m%y},{mm}") + "x,y,1,0122,z"
    (path := tmp_path / "rain.csv").write_text(text)
    columns = {"date": "when", "rain": "RD"}
    with pytest.warns(abm.ScenarioWarning, match="Jan 2022"):
        result = abm.rain(path, rain_column=columns, rain_date_format="MMYY", rain_missing="z")
    assert result.rain.rain_mm.tolist() == MONTHLY.tolist()
