"""Messages that were written for the terminal, with advice that can be followed on the page."""

import re

from abm.model.scenario.climate import READING_KEYS, how_to_give

_ADVICE = {
    r"Give yours with --rain\.": "Choose your own rain file under 'Rain'.",
    r"Give a file of (.*) with --rain or rain\.file\.": r"Choose a file of \1.",
    r"Give your own months, as in --set (\S+)=(\w+) --set (\S+)=(\w+)\.": (
        r"The page cannot change the crop's months. For \2 and \4, set \1 and \3 in the scenario."
    ),
    r"For a large area use --engine .*": "Choose a smaller area, less immigration or other rain.",
}
_LABELS = {"missing": "Code for missing", "trace": "Code for a trace"}
_NAMES_A_FLAG = re.compile(r"(?<!\S)--[a-z]")


def label_of(key: str) -> str:
    """Of the box for one of `READING_KEYS`."""
    return _LABELS.get(key, key.replace("_", " ").capitalize())


def in_page_terms(message: str, *, has_boxes: bool = False) -> str:
    """The boxes that tell how to read a rain file are there only once one has been chosen."""
    when = "" if has_boxes else ", which appears when you choose the file under 'Rain'"
    for key in READING_KEYS:
        message = message.replace(how_to_give(key), f"the box '{label_of(key)}'{when}")
    for written, on_page in _ADVICE.items():
        message = re.sub(written, on_page, message)
    cause, *advice = re.split(r"(?<=\.) ", message)
    return " ".join([cause, *(each for each in advice if not _NAMES_A_FLAG.search(each))])
