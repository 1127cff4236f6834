"""A matrix in each form that people hold it in."""

import re

import numpy as np
import openpyxl
import pandas as pd
import pytest
from scipy import sparse

from abm.files.compadre import read_models
from abm.files.matrices import read_matrix
from abm.model.errors import InputError

VALUES, NAMES = [[0, 1.25], [0.5, 0.2]], ["young", "old"]
FLAT = """\
"","SpeciesAccepted","MatrixClassAuthor","matA","matU","matF","matC"
"1","Aus bus","young||old","[0 1.25 0.5 0.2]","[0 0 0.5 0.2]","[0 1 0 0]","[0 0.25 0 0]"
"2","Cus dus","a||b","[0 3 0.1 0]","[NA NA NA NA]","[NA NA NA NA]","[NA NA NA NA]"
"3","Aus bus","young||old","[0 NA 0.5 0.2]","[0 0 0.5 0.2]","[0 NA 0 0]","[0 0 0 0]"
"""


def from_text(tmp_path, text):
    (tmp_path / "U.csv").write_text(text, encoding="utf-8")
    return read_matrix(tmp_path / "U.csv", "survival")


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("0,1.25\n0.5,0.2\n", None),
        ("0 1.25\n.5   2e-1", None),
        ("0;1,25\n0,5;0,2\n", None),
        ("stage,young,old\nyoung,0,1.25\nold,0.5,0.2\n", NAMES),
        ('"","young","old"\n"young",0,1.25\n"old",0.5,0.2\n', NAMES),
        ('"young" "old"\n"young" 0 1.25\n"old" 0.5 0.2\n', NAMES),
        ("young,old\n0,1.25\n0.5,0.2\n", NAMES),
        ("young,0,1.25\nold,0.5,0.2\n", NAMES),
        ('"","V1","V2"\n"1",0,1.25\n"2",0.5,0.2\n', None),
        ("     [,1] [,2]\n[1,]  0.0 1.25\n[2,]  0.5 0.20\n", None),
        (",0,1\n0,0,1.25\n1,0.5,0.2\n", None),
        ("0,1\n0,1.25\n0.5,0.2\n", None),
        ("age,1,2+\n1,0,1.25\n2+,0.5,0.2\n", ["1", "2+"]),
        (
            "Table 2,,\nYear,2019,\n\n,young,old\nyoung,0,1.25\n,,\nold,0.5,0.2\nSource: us,,\n",
            NAMES,
        ),
        ("\ufeff\tyoung\told\r\nyoung\t0\t1,25\r\nold\t0,5\t0,2\r\n", NAMES),
        (",young,old,\nyoung,0,1.25,\nold,0.5,0.2,\nTotal,0.5,1.45,\n", NAMES),
        ("| | young | old |\n|---|---|---|\n| young | 0 | 1.25 |\n| old | 0.5 | 0.2 |\n", NAMES),
        (",young,old,Sum\nyoung,0,125%,1.25\nold,50 %,0.2,0.7\nSum,0.5,1.45,1.95", NAMES),
        ("% of us\nA = [0 1.25\n     0.5 0.2];\n", None),
    ],
)
def test_text_files(tmp_path, text, names):
    matrix = from_text(tmp_path, text)
    assert (matrix.values.tolist(), matrix.names) == (VALUES, names)


@pytest.mark.parametrize("text", ["1.5", "stage,adult\nadult,1.5", "adult\n1.5", "[1.5]", "a;1,5"])
def test_one_stage(tmp_path, text):
    assert from_text(tmp_path, text).values.tolist() == [[1.5]]


@pytest.mark.parametrize(
    ("given", "names"),
    [
        ("[0 1.25; 0.5 0.2]", None),
        ("[0 1.25 0.5 0.2]", None),
        ("[[0, 1.25], [0.5, 0.2]]", None),
        (VALUES, None),
        (np.array(VALUES), None),
        (sparse.csr_array(VALUES), None),
        (pd.DataFrame(VALUES), None),
        (pd.DataFrame(VALUES, NAMES, NAMES), NAMES),
        (pd.DataFrame(VALUES, NAMES, NAMES).reset_index(), NAMES),
    ],
)
def test_values_in_memory(given, names):
    matrix = read_matrix(given, "survival")
    assert (matrix.values.tolist(), matrix.names) == (VALUES, names)


def test_a_workbook_by_usual_or_given_sheet(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "book.xlsx"
    book.active.append(["Read me"])
    for name, scale in (("matU", 1), ("other", 2)):
        sheet = book.create_sheet(name)
        sheet.append([])
        sheet.append([None, None, *NAMES])
        for stage, row in zip(NAMES, VALUES, strict=True):
            sheet.append([None, stage, *(scale * cell for cell in row)])
    book.save(path)
    assert read_matrix(path, "U", ["matu"])[:2] == (pytest.approx(np.array(VALUES)), NAMES)
    assert read_matrix(f"{path}:Other", "U", ["matu"]).values[1, 0] == 1
    with pytest.raises(InputError, match=r"each hold numbers. Name one, as in .*book.xlsx:matU"):
        read_matrix(path, "F", ["matf"])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (",a,b\na,0,\nb,0.5,0.2", "U.csv, row 'a', column 'b': the cell is missing"),
        (
            "NA,NA\n0.5,0.2",
            "row 1, column 1: the cell is missing. Give its value",
        ),
        (",a,b\na,0,\nb,0.5,", "row 'a', column 'b': the cell is missing"),
        ("0,1\n-0.5,0.2", "row 2, column 1: -0.5 is negative"),
        ("0,1\n0.5,x", "line 2, column '2': 'x' is not a number"),
        ("0,1,0\n0.5,0\n0,0,1", "line 2: has 2 cells, and other rows have 3"),
        ("0.1,1,0\n0.5,0,0", "is 2 by 3. A stage matrix is square"),
        (
            ",a,b\nb,0,1\na,0.5,0.2",
            "the rows have 'b' as stage 1, and the columns have it as stage 2",
        ),
        ("no numbers\nat all", "found no matrix"),
    ],
)
def test_refusals_name_the_place(tmp_path, text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        from_text(tmp_path, text)


def test_rcompadre_export(tmp_path):
    path = tmp_path / "flat.csv"
    path.write_text(FLAT)
    split, whole = read_models(path, ["1", "cus_dus"])
    assert (split.name, split.parts["survival"].names) == ("Aus bus (model 1)", NAMES)
    assert sum(part.values for part in split.parts.values()).tolist() == VALUES
    assert list(whole.parts) == ["matrix"]
    for chosen, message in (
        ([], "holds 3 models"),
        (["4"], "no model 4"),
        (["Aus buss"], "Did you mean 'Aus bus'"),
        (["Aus bus"], "line 4, matF, row 'young', column 'old': the cell is missing"),
    ):
        with pytest.raises(InputError, match=message):
            read_models(path, chosen)
