"""The errors that users see."""

import difflib
import re
from collections.abc import Iterable

_LONGEST_WORD, _LONGEST_MESSAGE = 300, 1500  # letters; a long path stays whole
# Control characters, those that reverse the text, and bytes that the locale could not decode.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(text: str) -> str:
    """One line that cannot steer a terminal: a control character is spelt out, as in `\\x1b`."""
    return _UNPRINTABLE.sub(lambda found: ascii(found[0])[1:-1], text)


def plain_message(text: str) -> str:
    """Printable, and short whatever the length of the user's text in it."""
    words = (_shortened(word, _LONGEST_WORD) for word in text.split(" "))
    return printable(_shortened(" ".join(words), _LONGEST_MESSAGE))


def _shortened(text: str, most: int) -> str:
    """The middle goes, since a message starts with the place and ends with the cause."""
    return text if len(text) <= most else f"{text[: most // 4]}...{text[-most // 4 :]}"


class InputError(ValueError):
    """Input that cannot be used. The message names the place and the cause."""

    def __str__(self) -> str:
        return plain_message(super().__str__())


class WorkerError(RuntimeError):
    """Workers were lost. The input is not at fault."""


class ScenarioWarning(UserWarning):
    """The scenario runs, but may not mean what its author intends."""

    def __str__(self) -> str:
        return plain_message(super().__str__())


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known word, or lists the choices."""
    by_lower_case = {name.lower(): name for name in known}
    nearest = difflib.get_close_matches(word[:_LONGEST_WORD].lower(), by_lower_case, n=1)
    if nearest:
        return f"Did you mean '{by_lower_case[nearest[0]]}'?"
    names = list(by_lower_case.values())
    if not names:
        return "There are none."
    return f"Choose from: {', '.join(names[:20])}{', ...' if len(names) > 20 else ''}."
