"""The units of a rain file: what it says they are, and whether its totals are plausible."""

import re
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from abm.files.rain.columns import mentions_other_weather, mentions_rain
from abm.files.table.table import Table, quoted
from abm.files.table.words import apart, key_of, plain, words
from abm.model.scenario.climate import how_to_give

_IS = r"(?:\bin |[(\[]|units?\W+|^)"  # 0.1 mm may also be a threshold or a precision
_MM = r"(mm|millim\w+)"
_TENTH = r"(tenths?|10ths|dixiemes?|decim[aoi]s?|zehntel|tienden?)( (of|de|di|van))?( (a|een))?"
_TENTHS = (
    rf"({_IS}(0[.,]1|1/10)|\b{_TENTH})[ -]?{_MM}|(0[.,]1 ?mm|tenths)$"
    rf"|\b{_MM} ?[x*/\u00d7] ?10(?!\d)|\b10 ?[x*\u00d7] ?{_MM}"
)
_DEPTHS = {
    "tenths of a mm": (0.1, _TENTHS),
    "hundredths of an inch": (0.254, rf"({_IS}(0[.,]01|1/100)|hundredths( of)?( an)?) ?in(ch\w*)?"),
    "mm": (1.0, rf"\b{_MM}(?! ?[x*/\u00d7] ?\d)|\bkg[ /]?m(\^|\*\*)?-?2"),
    "inches": (25.4, r"\binch(es)?|[(\[]in\.?(?=[)\]])|\bin(?=/|$)|units?\W+in(?=\.)"),
    "cm": (10.0, r"\bcm|centimet\w+"),
    "m": (1000.0, r"[(\[]m(?=[)\]/])|(?<=[a-z] )m(?=$|/day)"),
}
_PERIODS = {
    "day": ("days?|dy|d", 1.0),
    "hour": ("hours?|hr|h", 1 / 24),
    "second": ("s|sec", 1 / 86400),
}
_PER = "|".join(f"(?P<{name}>{spelling})" for name, (spelling, _) in _PERIODS.items())
_NOT_UNITS = (
    r"(yy|dd|hh)+\W?mm(\W?(dd|yy)+)?|mm\W?(dd|yy)+|[<>]=? ?[\d.,]+ ?(mm|in\w*)"
    r"|\d[ -]?(inch|cm) (rain ?)?(gau?ge|funnel|above)"
    r"|(height|diameter)\W+(of )?[\d.]+ ?(cm|inch\w*)"
)
# Yearly totals in mm. Maize needs more than the first; the wettest stations have about the last.
DESERT, VERY_WET, WETTEST = 250, 5_000, 12_000
_LARGE_DAY = 25  # a mean wet day: rare in mm, usual in tenths
_MM_IN_CONTEXT = re.compile(
    rf"(?P<before>[\w./]*) ?\b({_MM}|kg[ /]?m\S*2)(\W*(per )?({_PER})\W*1?)?\s*([)\]]\W*$|[.,;]|$)"
)
_BEFORE_MM = ("in", "en", "em", "total", "sum", "amount", "depth", "daily", "value")


class Units(NamedTuple):
    depth: str = "mm"
    period: str | None = None  # of a rate

    def __str__(self) -> str:
        return f"{self.depth} per {self.period}" if self.period else self.depth

    @property
    def mm(self) -> float:
        return _DEPTHS[self.depth][0]

    @property
    def days(self) -> float | None:
        return _PERIODS[self.period][1] if self.period else None


def units_in(text: str) -> set[Units]:
    text = re.sub(_NOT_UNITS, " ", plain(apart(text)).replace("_", " "))
    found = set()
    for depth, (_, spelling) in _DEPTHS.items():
        pattern = re.compile(
            rf"(?:{spelling})(?:(?: ?/ ?| per | a |[ .*\u00b7])(?:{_PER})(?:\W*-1)?)?(?!\w)"
        )
        for match in pattern.finditer(text):
            found.add(Units(depth, next((name for name in _PERIODS if match[name]), None)))
        text = pattern.sub(" ", text)
    return found


def stated_units(table: Table, names: list[str]) -> set[Units]:
    """What the file says, in the place nearest to the values. `names` are their headers."""
    labels = _labels(table, names)
    keys = {key_of(name) for name in names if name}
    notes = [f"{note}." for note in table.notes]  # a last word "in" is then no unit
    own = [note for note in notes if keys & set(words(note)[:1])]
    own = [note for note in notes if key_of(note.split()[0]) in keys] or own
    general = [note for note in notes if mentions_rain(note) or not mentions_other_weather(note)]
    on_rain = [note for note in general if mentions_rain(note) or "unit" in plain(note)]
    in_brackets = [" ".join(re.findall(r"[(\[].*?[)\]]", note)) for note in on_rain]
    for texts in (labels, own, in_brackets, on_rain, general):
        found = {units for text in texts for units in units_in(text)}
        if texts is not labels and texts is not own:
            found = {units for units in found if units.depth != "m"}  # the station's height
        if found:
            return found
    return set()


def check_not_tenths(
    table: Table, names: list[str], values: NDArray[np.float64], yearly: float, *, is_daily: bool
) -> None:
    """Large whole numbers may be tenths of a mm. In any language, a title that says so says "mm".

    Daily rain is certainly in mm only if its own header says mm and nothing qualifies that.
    """
    wet = values[values > 0]
    if not wet.size or (wet % 1).any():
        return
    labels = [label for label in _labels(table, names) if units_in(label)]
    notes = [note for note in table.notes if units_in(note) & {Units(), Units("tenths of a mm")}]
    is_qualified = not all(map(_is_plain_mm, [*labels, *notes]))
    if is_daily:
        is_large = wet.mean() > _LARGE_DAY or yearly > (10 if labels or notes else 6) * DESERT
        is_doubtful = is_large and (is_qualified or not labels)
    else:
        is_doubtful = is_qualified and yearly > 10 * DESERT
    if is_doubtful:
        raise table.error(
            f"the values are all whole numbers, and add up to {yearly:,.0f} a year. They could be "
            f"mm or tenths of a mm. Say which with {how_to_give('units')}."
        )


def _is_plain_mm(text: str) -> bool:
    """As in `Rain (mm)` or `rain_mm`, with no word beside the unit that could mean a tenth."""
    found = _MM_IN_CONTEXT.search(re.sub(_NOT_UNITS, " ", plain(apart(text)).replace("_", " ")))
    if not found or {units.depth for units in units_in(text)} != {"mm"}:
        return False
    return not found["before"] or found["before"] in _BEFORE_MM or mentions_rain(found["before"])


def _labels(table: Table, names: list[str]) -> list[str]:
    """The headers of the values, and what a column of units holds."""
    column = table.find(("unit", "units"))
    return [*names, *(set(table.cells(column)) if column is not None else ())]


def check_unstated(table: Table, yearly: float, whole_numbers: bool) -> list[str]:
    """Values without units are taken for mm, unless other units are as likely. Gives warnings."""
    if yearly < DESERT or yearly > (3_500 if whole_numbers else WETTEST):
        likely = "mm, inches or mm/day" if yearly < DESERT else "mm or tenths"
        total = f"{yearly:,.0f}"
        if yearly < 4:
            likely, total = "m or m/day", f"{yearly:.2g}"
        raise table.error(
            f"no units are stated, and the values add up to {total} a year. They could be "
            f"{likely}. Say which with {how_to_give('units')}."
        )
    if yearly < WETTEST / 25.4 or (whole_numbers and yearly > 6 * DESERT):
        other = "inches" if yearly < 2 * DESERT else "tenths of a mm"
        return [
            f"The rain file states no units. It was read as mm, {yearly:,.0f} a year, but could be "
            f"in {other}. Say which with {how_to_give('units')}."
        ]
    return []


def check_unknown(headers: list[str]) -> list[str]:
    """For headers that state no known unit: their brackets may hold another."""
    header = plain(headers[0]) if headers else ""
    if not re.search(r"[(\[].*[a-z]", header) or re.search("mm|l/m2", header):
        return []
    return [
        f"{quoted(headers[:1])} names no known unit, and was read as mm. If that is right, say so "
        f"with {how_to_give('units')}."
    ]


def check_plausible(yearly_mm: float) -> list[str]:
    if 100 <= yearly_mm <= VERY_WET:
        return []
    return [
        f"The rain comes to {yearly_mm:,.0f} mm a year, which is implausible for a maize field. "
        f"Check the column, and the units: {how_to_give('units')}."
    ]
