"""Turns a scenario into the plain numbers that engines read."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from abm.model.chance.draws import Draws
from abm.model.chance.rate_draws import rate_table, standard_errors
from abm.model.compiled import Floats, Integers
from abm.model.environment import World
from abm.model.errors import InputError
from abm.model.movement import OUTSIDE, Movement
from abm.model.options import NO_CODES, Controls, RateOptions, code_of
from abm.model.scenario.controls import MAX_CONTROLS, spelt_as_defined
from abm.model.scenario.fields import neighbour_numbers
from abm.model.scenario.policy import Conditions, Strategy, parse_policy
from abm.model.scenario.rats import STAGES
from abm.model.scenario.regimes import Band
from abm.model.scenario.root import Scenario
from abm.model.scenario.support import has_option_in

_ROUNDING_SLACK = 1e-12  # a value that equals its bound but for rounding is not beyond it


class Policies(NamedTuple):
    """When each strategy treats each field, as arrays. `World` explains the first four."""

    policy_of: Integers
    policy_months: Integers
    conditional_months: Integers
    conditions: Floats
    controls: tuple[str, ...]  # those in use other than poison
    control_policy_of: Integers  # strategy, field, control

    @property
    def of_every_control(self) -> Integers:
        """Policies by strategy, field and control, poison first."""
        return np.concatenate([self.policy_of[..., None], self.control_policy_of], axis=-1)

    @property
    def counts_a_year(self) -> Integers:
        """By strategy and field, the months in which the rats must be counted."""
        is_conditional = self.conditional_months[:, None] >> np.arange(12) & 1
        on_density = is_conditional & np.isfinite(self.conditions[..., :2]).any(axis=-1)
        months = np.bitwise_or.reduce(
            (on_density << np.arange(12)).sum(1)[self.of_every_control], -1
        )
        return np.asarray(np.bitwise_count(months), dtype=np.int64)


def encode_policies(scenario: Scenario, strategies: Sequence[Strategy]) -> Policies:
    fields = scenario.landscape
    texts: dict[str, int] = {}
    text_of = np.empty((len(strategies), len(fields)), dtype=np.int64)
    for row, strategy in zip(text_of, strategies, strict=True):
        row[:] = [texts.setdefault(field.policy_under(strategy), len(texts)) for field in fields]
    policies = [parse_policy(text) for text in texts]
    named = sorted({name for policy in policies for name, _ in policy.controls})
    if len(named) > MAX_CONTROLS:
        raise InputError(f"The strategies use {len(named)} controls. The limit is {MAX_CONTROLS}.")
    # The schedules of poison come first, and then those of each other control.
    schedules = [policy.months for policy in policies]
    schedules += [dict(policy.controls).get(name, ()) for name in named for policy in policies]
    listed, conditional = np.zeros((2, len(schedules)), dtype=np.int64)
    conditions = np.zeros((len(schedules), 12, 4))
    always = Conditions()
    for number, months in enumerate(schedules):
        listed[number] = sum(1 << month for month, bounds in enumerate(months) if bounds)
        for month, bounds in enumerate(months):
            if bounds and bounds != always:
                conditional[number] |= 1 << month
                conditions[number, month] = bounds
    conditions *= 1 + _ROUNDING_SLACK * np.array([1, -1, 1, -1])
    controls = tuple(spelt_as_defined(name, scenario.controls) for name in named)
    of_controls = text_of[..., None] + len(policies) * np.arange(1, len(controls) + 1)
    return Policies(text_of, listed, conditional, conditions, controls, of_controls)


def build_world(
    scenario: Scenario, policies: Policies, draws: Draws, *, with_options: bool = False
) -> World:
    rats, regimes, timeline = scenario.rats, scenario.regimes, draws.timeline
    start = (
        [[getattr(rats.start, stage) for stage in STAGES]] if draws.start is None else draws.start
    )
    rates_are_drawn = any(drawn is not None for drawn in vars(draws.rates).values())
    change_rates = rates_are_drawn or bool(policies.controls) or has_option_in(scenario, "rates")
    with_options = with_options or change_rates or has_option_in(scenario, "engine")
    return World(
        first_month=int(timeline.first_month),
        control_start=int(timeline.control_start),
        end=int(timeline.end),
        area_ha=field_areas(scenario),
        start=_floats(start),
        density_per_female=density_per_female(scenario),
        rain_limits=limits_of(regimes.rain_classes),
        density_limits=limits_of(regimes.density_classes),
        table=rate_table(scenario),
        nestling_survival=rats.nestling_survival,
        weanling_survival=rats.weanling_survival,
        poisoned_survival=scenario.poison.survival,
        immigration=rats.immigration,
        is_closed=is_closed(scenario),
        policy_of=policies.policy_of,
        policy_months=policies.policy_months,
        conditional_months=policies.conditional_months,
        conditions=policies.conditions,
        recent_rain=_floats(draws.rain.recent),
        rat_keys=np.ascontiguousarray(draws.rat_keys),
        options=_rate_options(scenario, policies, draws, change_rates) if with_options else None,
    )


def field_areas(scenario: Scenario) -> Floats:
    return np.array([field.area_ha for field in scenario.landscape], dtype=np.float64)


def limits_of(classes: tuple[Band, ...]) -> Floats:
    return np.array([band.limit for band in classes[:-1]])


def density_per_female(scenario: Scenario) -> float:
    """How many rats each subadult or adult female adds to the density (D)."""
    rats = scenario.rats
    return rats.animals_per_female if rats.density_counts == "both_sexes" else 1.0


def has_outside(scenario: Scenario) -> bool:
    return scenario.rats.edge == "open" and scenario.rats.dispersal > 0


def is_closed(scenario: Scenario) -> bool:
    """Whether no rat ever arrives from beyond the fields."""
    return not (scenario.rats.immigration or has_outside(scenario))


def build_movement(scenario: Scenario) -> Movement:
    """The ways between fields. The rats of the outside are added later, as they follow the rain."""
    fields, rats = scenario.landscape, scenario.rats
    sides = neighbour_numbers(fields)
    if has_outside(scenario):
        sides = [
            each + [OUTSIDE] * field.open_sides for each, field in zip(sides, fields, strict=True)
        ]
    return Movement(
        rats.dispersal,
        rats.dispersal_preference,
        first_side=np.cumsum([0, *map(len, sides)], dtype=np.int64),
        beyond=np.array([beyond for each in sides for beyond in each], dtype=np.int64),
        outside=np.empty((0, 0, 4)),
    )


def _floats(values: ArrayLike | None) -> Floats:
    """One array type, so that the loop is compiled once. None is an empty array of three axes."""
    return np.require(np.empty((0, 0, 0)) if values is None else values, np.float64, ["C", "W"])


def _controls(scenario: Scenario, policies: Policies) -> Controls:
    used = [scenario.controls[name] for name in policies.controls]
    return Controls(
        policy_of=policies.control_policy_of,
        kill=np.array([control.kill for control in used], dtype=np.float64),
        births=np.array([control.births for control in used], dtype=np.float64),
        months=np.array([control.months for control in used], dtype=np.int64),
        codes=(*map(code_of, policies.controls), *NO_CODES[len(used) :]),
    )


def _rate_options(
    scenario: Scenario, policies: Policies, draws: Draws, change_rates: bool
) -> RateOptions:
    """A field of `RateOptions` that is named after a key of `[rats]` takes that key's value."""
    rats, washout, traps = scenario.rats, scenario.poison.washout, scenario.poison.trap_count
    return RateOptions(
        change_rates=change_rates,
        tables=_floats(draws.rates.tables),
        errors=_floats(draws.rates.errors),
        factors=_floats(draws.rates.factors),
        standard_errors=standard_errors(scenario),
        **{name: value for name, value in rats if name in RateOptions._fields},
        washout_above_mm=washout.above_mm if washout else 0.0,
        washout_share=washout.spared_share if washout else 0.0,
        trapped_ha=traps.effective_ha if traps else 0.0,
        rain=_floats(draws.rain.monthly),
        controls=_controls(scenario, policies),
    )
