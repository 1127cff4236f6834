import os
from types import SimpleNamespace

from abm.files.result import Result
from abm.views.display import Display
from abm.views.terminal import show

ESTIMATE = "753,632 (724,089 to 783,174)"


def test_columns_are_numbers_words_or_sentences():
    rows = [["1", "unknown", "agrees", "4 months in a row leave fewer than one rat a hectare"],
            ["2", f"-{ESTIMATE}", "undecided (790)", ""]]  # fmt: skip
    assert Display("", list("abcd"), rows).kinds == ["words", "numbers", "words", "sentences"]


def test_a_narrow_terminal_keeps_each_interval_whole(capsys, monkeypatch):
    table = Display("Wide", ["strategy", "a", "b", "c"], [["[red]", *[ESTIMATE] * 3]])
    view = SimpleNamespace(headline=lambda _: "Yes.", displays=lambda _: [table])
    show(Result("run", None, {}, []), view)
    assert capsys.readouterr().out.count(ESTIMATE) == 3
    monkeypatch.setattr("sys.stdout.isatty", lambda: True)
    monkeypatch.setattr("shutil.get_terminal_size", lambda: os.terminal_size((80, 24)))
    show(Result("run", None, {}, []), view)
    narrow = capsys.readouterr().out
    assert narrow.count("(724,089 to 783,174)") == 3
    assert "[red]" in narrow
