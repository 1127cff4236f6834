"""Headers and month names, however they are spelt."""

import re
import unicodedata
from functools import lru_cache

from abm.model.months import FULL_NAMES

_BRACKETS = re.compile(r"\([^)]*\)|\[[^\]]*\]")
_MONTH_NAMES = [
    " ".join(FULL_NAMES).lower().split(),
    *map(str.split, (
        "januari februari machi aprili mei juni julai agosti septemba oktoba novemba desemba",
        "janvier fevrier mars avril mai juin juillet aout septembre octobre novembre decembre",
        "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
        "janeiro fevereiro marco abril maio junho julho agosto setembro outubro novembro dezembro",
        "januar februar marz april mai juni juli august september oktober november dezember",
        "januari februari maart april mei juni juli augustus september oktober november december",
    )),
]  # fmt: skip


def plain(text: str) -> str:
    """Lower case, without accents, full-width forms or odd spaces."""
    if not text.isascii():
        letters = unicodedata.normalize("NFKD", text.replace("\u2212", "-").replace("\u2013", "-"))
        text = "".join(each for each in letters if unicodedata.category(each) not in ("Mn", "Cf"))
    return text.lower().strip()


def apart(text: str) -> str:
    """`AdultFemales` gives `Adult Females`."""
    return re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", text)


def words(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", plain(apart(text)))


@lru_cache(maxsize=4096)
def key_of(header: str) -> str:
    """A header as a key, without what it has in brackets: `Adult females (n)` is adult_females."""
    if re.fullmatch(r"\d+([.,]0+)?|\d([.,]\d+)?[eE]\+?0?\d", header):  # 12 written as 12.0
        return f"{float(header.replace(',', '.')):.15g}".replace(".", "_")
    return "_".join(words(_BRACKETS.sub(" ", header)) or words(header))


def is_named(name: str, wanted: str) -> bool:
    return plain(wanted) == plain(name) or (bool(key_of(name)) and key_of(wanted) == key_of(name))


@lru_cache(maxsize=4096)
def month_number(text: str) -> int | None:
    """1 to 12 for a month's name or abbreviation, in English, Swahili or five other languages."""
    word = plain(text).rstrip(".")
    found = {
        number
        for names in _MONTH_NAMES
        for number, name in enumerate(names, 1)
        if len(word) >= 3 and name.startswith(word)
    }
    return 3 if word in ("mrt", "mrz") else found.pop() if len(found) == 1 else None
