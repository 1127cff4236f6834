"""The dynamic programme: whether to spray, at every density and in every generation.

The harvest's value is piecewise linear in the final density, and a generation only multiplies
the density. So each stage's value is piecewise linear too, and is carried backwards exactly,
without the grid of densities that the paper used.
"""

import math
from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from abm.companions.leafminer.season import Plan, Season

TIE = 1e-6  # rupees. Ties go to fewer sprays, then to later ones.
_ROUNDING = 1e-11  # densities so close are one, reached by the same growths in another order


class Piece(NamedTuple):
    """The best that can be done from densities above the previous piece's, `up_to` this one's."""

    up_to: float
    intercept: float
    slope: float
    sprays: int = 0  # from this generation on
    spray_now: bool = False


Value = list[Piece]  # in ascending order; the last reaches infinity


@dataclass(frozen=True)
class Rule:
    """Values by generation, and by whether the one before was sprayed."""

    season: Season
    values: dict[tuple[int, bool], Value]

    def best_plan(self, initial_density: float | None = None) -> Plan:
        season = self.season
        if initial_density is not None:
            season = season.varied(initial_density=initial_density)
        density, before, schedule = season.initial_density, False, []
        for generation in range(1, season.generations + 1):
            sprayed = _at(self.values[generation, before], density).spray_now
            density *= season.growth(before, sprayed)
            schedule.append(before := sprayed)
        return season.follow(tuple(schedule))

    def spray_ranges(self, generation: int, sprayed_before: bool) -> list[tuple[float, float]]:
        """Spray if the previous generation left more than a pair's first, and up to its second."""
        ranges: list[tuple[float, float]] = []
        above = 0.0
        for piece in self.values[generation, sprayed_before]:
            if piece.spray_now:
                start = ranges.pop()[0] if ranges and ranges[-1][1] == above else above
                ranges.append((start, piece.up_to))
            above = piece.up_to
        return ranges


def solve(season: Season) -> Rule:
    values = {}
    later = dict.fromkeys((False, True), _harvest(season))
    for generation in range(season.generations, 0, -1):
        for before in (False, True):
            value = _stepped_back(later[False], season.growth(before, False), False, 0.0)
            if generation >= season.first_generation:
                spray = _stepped_back(later[True], season.growth(before, True), True, season.cost)
                value = _better(value, spray)
            values[generation, before] = value
        later = {before: values[generation, before] for before in (False, True)}
    return Rule(season, values)


def _harvest(season: Season) -> Value:
    whole, nothing = season.net_return(0, 0), season.net_return(season.yield_kg, 0)
    ruinous = season.uncounted_density + season.yield_kg / season.loss_per_insect_kg
    pieces = [Piece(season.harmless_density, whole, 0.0)]
    if ruinous > season.harmless_density:
        slope = (nothing - whole) * season.loss_per_insect_kg / season.yield_kg
        pieces.append(Piece(ruinous, whole - slope * season.uncounted_density, slope))
    return [*pieces, Piece(math.inf, nothing, 0.0)]


def _stepped_back(later: Value, growth: float, sprayed: bool, cost: float) -> Value:
    """The value of one decision, as a function of the density before it."""
    return [
        Piece(
            piece.up_to / growth if growth else math.inf,
            piece.intercept - cost,
            piece.slope * growth,
            piece.sprays + sprayed,
            sprayed,
        )
        for piece in (later if growth else later[:1])
    ]


def _better(waiting: Value, spraying: Value) -> Value:
    pieces: Value = []
    above = 0.0
    for edge in sorted({piece.up_to for piece in waiting + spraying}):
        if pieces and edge <= above * (1 + _ROUNDING):
            continue
        for up_to, best in _contest(_at(waiting, edge), _at(spraying, edge), above, edge):
            if pieces and pieces[-1][1:] == best[1:]:
                pieces.pop()
            pieces.append(Piece(up_to, *best[1:]))
        above = edge
    return pieces


def _contest(wait: Piece, spray: Piece, low: float, high: float) -> Iterator[tuple[float, Piece]]:
    """The better of two lines between two densities, and how far it stays so."""
    lead = spray.intercept - wait.intercept - (-TIE if spray.sprays < wait.sprays else TIE)
    gain = spray.slope - wait.slope
    if gain == 0:
        yield high, spray if lead > 0 else wait
        return
    crossing = -lead / gain
    below, beyond = (wait, spray) if gain > 0 else (spray, wait)
    if crossing * (1 + _ROUNDING) >= high:
        yield high, below
        return
    if crossing > low * (1 + _ROUNDING):
        yield crossing, below
    yield high, beyond


def _at(value: Value, density: float) -> Piece:
    return value[bisect_left(value, (density,))]  # pieces sort by `up_to`
