"""What is said first: the headline, and what must be read with it."""

from abm.files.result import Result
from abm.views.display import View

# How the findings that many studies share begin, when they cast doubt on an answer.
_DOUBTS = ("With under ", "Precision of ", "The cap cut ")
_UNPUBLISHED = ("[assumed]", "[fitted]")


def headline(result: Result, view: View) -> str:
    if not hasattr(view, "headline"):
        return ""
    return view.headline(result)


def cautions(result: Result, view: View) -> list[str]:
    """The sentences that no reader of the headline may miss."""
    own = view.cautions(result) if hasattr(view, "cautions") else ()
    return list(dict.fromkeys([*own, *findings_starting(result, *_DOUBTS)]))


def findings_starting(result: Result, *beginnings: str) -> list[str]:
    return [finding for finding in result.findings if finding.startswith(beginnings)]


def unpublished(result: Result) -> list[str]:
    """The assumptions that name a fitted or assumed value."""
    return [line for line in result.assumptions if any(mark in line for mark in _UNPUBLISHED)]
