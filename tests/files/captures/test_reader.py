import numpy as np
import pandas as pd
import pytest

import abm
from abm.files.trapping import read_captures, read_trapping
from tests.helpers import shared_data
from tests.marked_rats import invented, saved

SMALL = """date,mark,species,sex,condition
2019-01-14,A1,MN,F,CSN
2019-01-14,A2,MN,M,SV
2019-01-14,A3,MN,F,CSN
2019-01-15,A1,MN,F,PSY
2019-01-15,A4,MN,F,CSN
2019-01-15,T1,TA,F,CSN
2019-01-17,A2,MN,M,SV
2019-01-17,A4,MN,F,CSN
2019-01-17,A5,MN,M,AN
2019-02-18,A1,MN,F,CSN
"""


@pytest.fixture
def read(tmp_path):
    def read_text(text, reader=read_captures, **options):
        (tmp_path / "file.csv").write_text(text, encoding="utf-8")
        return reader(tmp_path / "file.csv", **options)

    return read_text


def doubts_of(found):
    return found.doubtful[["line", "doubt", "action"]].to_numpy().tolist()


def test_sessions_are_counted_as_by_hand(read):
    found = read(SMALL)
    first, second = found.sessions.to_dict("records")
    counts = ["nights", "individuals", "females", "adult_females", "subadult_females"]
    assert [first[name] for name in counts] == [4, 5, 3, 1, 2]
    assert first["estimate"] == (2 * 3 + 3 * 4) / 3
    assert first["estimate_low"] == 5 < first["estimate_high"]
    assert [second[name] for name in counts] == [1, 1, 1, 0, 1]
    assert np.isnan(second["estimate"])
    assert (found.species, found.warnings) == ("MN", [])


@pytest.mark.parametrize(
    ("options", "nights", "caught"),
    [
        ({"empty_nights": 0}, [2, 1, 1], [4, 3, 1]),
        ({"nights": 2}, [2], [4]),
        ({"species": "ta"}, [4, 1], [1, 0]),
        ({"trapping_site": "TA"}, [4, 1], [1, 0]),
        ({"species": ["MN", "TA"]}, [4, 1], [6, 1]),
        ({"trapping_missing": "A5"}, [4, 1], [4, 1]),
    ],
)
def test_options_choose_nights_and_animals(read, options, nights, caught):
    sessions = read(SMALL, **options).sessions
    assert (sessions.nights.tolist(), sessions.individuals.tolist()) == (nights, caught)


def test_a_file_that_lists_empty_nights_has_no_others(read):
    found = read(SMALL + "2019-02-19,NO_CAPTURE,MN,NA,NA\n")
    assert found.sessions.nights.tolist() == [2, 1, 2]
    assert found.doubtful.empty


def _in_words(table):
    return table.assign(date=pd.to_datetime(table.date).dt.strftime("%d %b %Y"))


def _by_parts(table):
    days = pd.to_datetime(table.pop("date")).dt
    marks = table.pop("mark").str[1:].astype(int) + 10_000
    return table.assign(
        id=range(len(table)), tag=marks, month=days.month, day=days.day, year=days.year
    )


@pytest.mark.parametrize(
    ("change", "options"),
    [
        (lambda table: table.rename(columns={"mark": "Tag"}), {}),
        (lambda table: table.rename(columns={"mark": "ID", "date": "Capture date"}), {}),
        (lambda table: table.set_axis(["collectDate", "tagID", "sex", "lifeStage"], axis=1), {}),
        (lambda table: _in_words(table)[["mark", "sex", "date", "condition"]], {}),
        (_by_parts, {}),
        (lambda table: table.sort_values(["mark", "date"], ascending=False), {}),
        (
            lambda table: table.assign(
                mark=table.mark.mask(table.index % 2 == 0, table.mark.str.lower())
            ),
            {},
        ),
        (lambda table: table.assign(sex=table.sex.mask(table.mark.duplicated(), "")), {}),
        (lambda table: table.assign(grid=np.where(table.index, "East", "east."), sp="AS"), {}),
        (lambda table: table.replace({"F": "female", "adult": "1", "subadult": "0"}), {}),
        (
            lambda table: table.replace({"F": "2", "M": "1", "adult": "x", "subadult": "z"}),
            {"female": 2, "breeding": "x"},
        ),
        (
            lambda table: table.set_axis(["When", "Who", "What", "How"], axis=1),
            {"trapping_column": "date=When, mark=Who, sex=What, condition=How"},
        ),
    ],
)
def test_other_layouts_read_like_the_clean_file(tmp_path, change, options):
    clean = invented(4, 10)
    expected = read_captures(saved(tmp_path, clean)).sessions
    path = saved(tmp_path, change(clean.copy()), sep=";")
    pd.testing.assert_frame_equal(read_captures(path, **options).sessions, expected)
    assert read_trapping(path, **options).individuals.tolist() == expected.individuals.tolist()


def test_doubtful_records_are_reported_and_kept_unless_told(read):
    rows = ["2019-02-18,A2,MN,F,CSN", "2019-02-18,A1,MN,F,CSN", "2019-02-18,,MN,F,CSN"]
    text = SMALL + "\n".join([*rows, "2019-02-18,A9,,F,CSN", ",A3,MN,F,CSN"])
    found = read(text)
    changes_sex = [[line, "the mark changes sex", "kept"] for line in (3, 8, 12)]
    assert doubts_of(found) == [
        *changes_sex,
        [13, "twice in one night", "kept"],
        [14, "no mark", "left out"],
        [15, "no species", "left out"],
        [16, "no date", "left out"],
    ]
    assert "the mark changes sex, 3 (kept)" in found.warnings[0]
    assert found.sessions.individuals.tolist() == [5, 2]
    assert read(text, drop_doubtful=True).sessions.individuals.tolist() == [4, 1]


def test_a_mark_that_returns_much_later_is_another_animal(read):
    later = "".join(f"{year}-06-14,B{year},MN,F,CSN\n" for year in range(2019, 2025))
    text = SMALL + later + "2025-01-14,A3,MN,M,SV\n2025-01-14,B2023,MN,F,CSN\n"
    found = read(text)
    assert found.records.animal.nunique() == 5 + 6 + 1
    assert doubts_of(found) == [
        [18, "the mark returns after a long absence", "kept, as another animal"]
    ]
    assert read(text, reuse_days=9999).records.animal.nunique() == 5 + 6
    assert read(text, reuse_days=20).records.animal.nunique() == 5 + 6 + 3


def test_marks_that_are_often_used_again_are_noticed(tmp_path):
    table = invented()
    assert not read_captures(saved(tmp_path, table)).warnings
    path = saved(tmp_path, table.assign(mark=table.mark.str[1:].astype(int) % 300 + 1))
    assert "give --reuse-days" in read_captures(path).warnings[-1]


def test_zero_is_no_mark_if_it_is_caught_twice_in_a_night(read):
    assert read(SMALL.replace("A1", "0")).sessions.individuals.tolist() == [5, 1]
    found = read(SMALL.replace("A1", "0").replace("A2", "000"))
    assert found.sessions.individuals.tolist() == [3, 0]


def test_grids_have_sessions_and_marks_of_their_own(tmp_path):
    east, west = invented(4, 10), invented(3, 20, seed=2)
    path = saved(tmp_path, pd.concat([east.assign(plot="East"), west.assign(plot="West")]))
    found = read_captures(path)
    assert found.sessions.grid.tolist() == ["East"] * 4 + ["West"] * 3
    assert found.records.animal.nunique() == east.mark.nunique() + west.mark.nunique()
    assert found.doubtful.empty
    alone = read_captures(path, trapping_site="west").sessions
    assert alone.estimate.tolist() == found.sessions.estimate.tolist()[4:]
    assert len(read_captures(path, trapping_column="unused=plot").sessions) == 4
    assert len(read_trapping(path, doubts := [])) == 7
    assert "samples of one population" in doubts[0]


def test_what_is_guessed_or_not_understood_is_said(read):
    found = read(SMALL.replace("MN", "AS").replace(",F,", ",2,").replace(",M,", ",1,"))
    assert (found.species, "female" in found.records) == ("AS", False)
    assert "--species" in found.warnings[0]
    assert "--female" in found.warnings[1]


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        (SMALL.replace("mark", "who"), {}, "mark=NAME.*Columns found: 'date', 'who'"),
        (SMALL, {"species": "XX"}, "There are: 'MN', 'TA'"),
        (SMALL, {"trapping_site": "West"}, "no grid or species is named 'West'"),
        (SMALL, {"breeding": "yes"}, "no record has that code. There are: 'CSN', 'PSY'"),
        (SMALL, {"nights": 9}, "Lower --nights"),
        (SMALL, {"nights": 0}, "nights"),
        (SMALL.replace("2019-01-15", ""), {}, "line 5.*date is missing"),
        ("date,tag\n2019-01-14,9.85E+14\n2019-01-15,9.85E+14\n", {}, "spreadsheet has rounded"),
        ("date,mark\n01/02/2019,a\n02/02/2019,b\n", {}, "--date-order"),
        ("id,date,per_ha\n1,2019-01-14,3\n2,2019-02-14,4\n", {}, "a row for each session"),
    ],
)
def test_refusals_name_the_cause(read, text, options, cause):
    with pytest.raises(abm.InputError, match=cause):
        read(text, **options)


def test_an_id_beside_densities_only_numbers_the_sessions(read):
    text = "id,date,per_ha\n1,2019-01-14,3\n2,2019-02-14,4\n"
    assert read(text, read_trapping).per_ha.tolist() == [3, 4]
    with pytest.raises(abm.InputError, match="--nights is for a file with a row for each capture"):
        read(text, read_trapping, nights=3)


def test_morogoro_gives_its_table_of_sessions():
    found = read_trapping(shared_data("morogoro_captures.csv"), nights=3).set_index("date")
    table = pd.read_csv(shared_data("morogoro_trapping_full.csv"), index_col="date")
    assert found.index.strftime("%Y-%m-%d").tolist() == table.index.tolist()
    same = np.isclose(found, table[found.columns], atol=0.051, rtol=0, equal_nan=True).all(axis=1)
    # In six sessions the table counts a rat twice, since her mark has a stray space or capital.
    assert (table.individuals - found.individuals.to_numpy())[~same].tolist() == [1] * 6
