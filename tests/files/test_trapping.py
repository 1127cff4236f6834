import numpy as np
import pandas as pd
import pytest

from abm import InputError
from abm.files.trapping import read_trapping
from abm.inference.sessions import Sessions, observations
from tests.helpers import shared_data

CLEAN = "date,individuals,per_ha\n2001-03-05,12,4.5\n2001-03-26,30,\n2001-07-02,900,1250.5\n"


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8", **options):
        (tmp_path / "t.csv").write_bytes(text.encode(encoding))
        return read_trapping(tmp_path / "t.csv", **options)

    return read


def test_the_clean_file(read):
    sessions = read(CLEAN)
    assert sessions.date.dt.strftime("%F").tolist() == ["2001-03-05", "2001-03-26", "2001-07-02"]
    assert list(sessions) == ["date", "individuals", "per_ha"]
    np.testing.assert_equal(sessions.per_ha.to_numpy(), [4.5, np.nan, 1250.5])


@pytest.mark.parametrize(
    "text",
    [
        "Grid A, by date\r\n\r\nDATE;Individuals;Density (rats/ha)\r\n05.03.2001;12;4,5\r\n;;\r\n"
        "26.03.2001;30;NA\r\n02.07.2001;900;1.250,5\r\nTotal;942;\r\nCounted at dawn\r\n",
        'per_ha,notes,date,individuals\n"1,250.5",,7/2/2001,900\n4.5,"wet,\ncold",3/5/2001,12.0\n'
        "-999,,3/26/2001,30\n",
        '# a 5" trap\nyear month day individuals density\n2001 Mar 5 12 4.5\n2001 March 26 30 -\n'
        "2001 Julai 2 900 1250.5\n",
        "date\tindividuals\testimate\n\tn\tper ha\n36955\t12\t4.5\n36976\t30\t\n37074\t900\t1250.5",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_other_ways_to_save_it(read, text, encoding):
    pd.testing.assert_frame_equal(read(text, encoding), read(CLEAN))


def test_the_order_of_day_and_month_is_asked_for(read):
    text = "date,density\n05/03/2001,4\n02/07/2001,9\n"
    with pytest.raises(InputError, match=r"line 2.*5 Mar 2001 \(dmy\) or 3 May.*--date-order"):
        read(text)
    assert read(text, date_order="DMY").date.dt.month.tolist() == [3, 7]
    assert read(text, date_order="mdy").per_ha.tolist() == [9, 4]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("4.5", "4,5", "line 2: there are more values"),
        ("4.5", "about 4", "line 2, column 'per_ha': 'about 4' is not a number"),
        ("4.5", "-4", "negative"),
        (",12,", ",1.5,", "not a whole number"),
        ("03-26", "03-05", "line 3: 2001-03-05 is also on line 2"),
        ("03-26", "02-30", "line 3.*not a date"),
        ("2001-03-26", "", "line 3.*date is missing"),
        ("per_ha", "density (per acre)", "per ha"),
        ("per_ha", "density (females/ha)", "both sexes"),
        ("per_ha", "Density (adult females per ha)", "both sexes"),
        ("per_ha", "Density (rats per 3 ha)", "name the column estimate"),
        ("per_ha", "Density (per 0.5 ha)", "name the column estimate"),
        ("per_ha", "Density (per grid)", "name the column estimate"),
        ("per_ha", "Density (%)", "per ha"),
        ("individuals", "Site name", "only one of"),
        ("individuals", "Grid ID", "only one of"),
        ("individuals", "Location", "only one of"),
        ("individuals", "females (%)", "counts of animals"),
        ("individuals", "density", "mean the same"),
        ("individuals", "site", "only one of '12', '30', '900'"),
        ("individuals,per_ha", "a,b", "per_ha=NAME.*Columns found: 'date', 'a', 'b'"),
        (",12,", ',"12,', "line 2: a quote"),
    ],
)
def test_refusals(read, old, new, message):
    with pytest.raises(InputError, match=message):
        read(CLEAN.replace(old, new))


def test_a_plain_date_is_preferred_and_nines_are_missing(read):
    sessions = read("date entered,date,density\n2005-01-20,2001-03-05,9999\n")
    assert (sessions.date[0], np.isnan(sessions.per_ha[0])) == (pd.Timestamp("2001-03-05"), True)


@pytest.mark.parametrize(
    ("header", "meaning"),
    [
        ("Estimate (3 ha grid)", "estimate"),
        ("Estimate (N on 3ha)", "estimate"),
        ("Population estimate", "estimate"),
        ("Estimate (ha-1)", "per_ha"),
        ("Density (rats/ha; 3 ha grid)", "per_ha"),
        ("Density (males and females)", "per_ha"),
        ("Estimated density (rats/ha)", "per_ha"),
        ("Individuals/ha", "per_ha"),
        ("N/ha", "per_ha"),
    ],
)
def test_what_a_header_means(read, header, meaning):
    assert list(read(CLEAN.replace("per_ha", header))) == ["date", "individuals", meaning]


@pytest.mark.parametrize(
    "text",
    [
        "Entry date,Trapping date,Density\n2001-04-20,2001-03-05,4",
        "Year,Month,Day,Density,Date entered\n2001,3,5,4,2001-04-20",
        "Season,Date,Density\n2000/01,2001-03-05,4",
    ],
)
def test_the_date_is_that_of_the_trapping(read, text):
    assert read(text).date.tolist() == [pd.Timestamp("2001-03-05")]


def test_seasons_are_not_taken_for_years(read):
    rows = ["2005,Nov,4", "2005,Dec,5", "2005,Jan,6", "2005,Feb,7", "2006,Nov,8"]
    with pytest.raises(InputError, match="line 4: January follows December"):
        read("\n".join(["Season,Month,Density", *rows]))
    backwards = ["2006,Nov,8", "2005,Dec,5", "2005,Feb,7", "2005,Jan,6"]
    assert read("\n".join(["Year,Month,Density", *backwards])).per_ha.tolist() == [6, 7, 5, 8]


def test_doubts(read):
    doubts = []
    text = "Year,Month,Individuals,Jolly-Seber estimate\n2001,3,4,9\n2001,3,5,9"
    sessions = read(text, doubts=doubts)
    assert observations(Sessions.of_table(sessions, ""), 1.0)[0].per_ha.tolist() == [6.4, 8.0]
    assert "sessions of one site" in doubts[1]
    assert "'Jolly-Seber estimate' is not used" in doubts[0]


def test_the_field_record():
    path = shared_data("morogoro_trapping.csv")
    expected = pd.read_csv(path, parse_dates=["date"])
    pd.testing.assert_frame_equal(read_trapping(path), expected, check_dtype=False)
