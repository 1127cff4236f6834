"""Runs the example notebook in this process, and formats each cell's value as Jupyter does."""

import ast

import nbformat
from IPython.core.formatters import DisplayFormatter

import abm
from tests.helpers import ROOT


def test_the_notebook_runs_and_shows_an_answer_a_table_and_a_figure(
    tmp_path, monkeypatch, no_figures
):
    monkeypatch.chdir(tmp_path)
    notebook = nbformat.read(ROOT / "docs/example.ipynb", as_version=4)
    nbformat.validate(notebook)
    names, shown = {}, []
    for cell in notebook.cells:
        if cell.cell_type == "code":
            *statements, last = ast.parse(cell.source).body
            exec(ast.unparse(statements), names)
            shown.append(DisplayFormatter().format(eval(ast.unparse(last), names))[0])
    answer, table, figure, *_ = shown
    assert all(tag in answer["text/html"] for tag in ("headline", "<table", "<img"))
    assert "verdict" in table["text/html"]
    assert "image/png" in figure
    assert (tmp_path / "figure-1.pdf").read_bytes().startswith(b"%PDF")
    assert abm.load("small-fields").methods == names["result"].methods
