"""The terms of a herd's year: the rates that it faces, and what is counted."""

from typing import NamedTuple

from abm.model.compiled import Floats

# What is counted in each year and class. Counts have these along their first axis, and year
# and class along their last two. Individual animals are counted in the same way.
COUNTED = ("opening", "dead", "salvaged", "sold", "slaughtered", "calvings", "milked", "surplus",
           "closing")  # fmt: skip
OPENING, DEAD, SALVAGED, SOLD, SLAUGHTERED, CALVINGS, MILKED, SURPLUS, CLOSING = range(len(COUNTED))


class Rates(NamedTuple):
    mortality: Floats
    salvaged: Floats
    sales: Floats
    slaughter: Floats
    calving: Floats
    milked_share: float
    female_share: float
    first_male: int
