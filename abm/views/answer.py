"""What must be read with a headline."""

from typing import Any

from abm.files.result import Result
from abm.views.display import View

# How the findings that many studies share begin, when they cast doubt on an answer.
_DOUBTS = ("With under ", "Precision of ", "The cap cut ")
_UNPUBLISHED = ("[assumed]", "[fitted]")
_READINGS = ("[read]", "[departs]", "[ours]")


def cautions(result: Result[Any], view: View) -> list[str]:
    """The sentences that no reader of the headline may miss."""
    own = view.cautions(result) if hasattr(view, "cautions") else ()
    return list(dict.fromkeys([*own, *findings_starting(result, *_DOUBTS)]))


def findings_starting(result: Result[Any], *beginnings: str) -> list[str]:
    return [finding for finding in result.findings if finding.startswith(beginnings)]


def findings_with(result: Result[Any], *phrases: str) -> list[str]:
    return [finding for finding in result.findings if _holds(finding, phrases)]


def main_assumptions(result: Result[Any]) -> list[str]:
    """All but those that only say how a source was read."""
    return [
        line
        for line in result.assumptions
        if _holds(line, _UNPUBLISHED) or not _holds(line, _READINGS)
    ]


def _holds(text: str, phrases: tuple[str, ...]) -> bool:
    return any(phrase in text for phrase in phrases)
