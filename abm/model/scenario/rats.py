"""Scenario keys on the rats and the bait."""

from typing import Annotated, Literal

from pydantic import Field

from abm.model.scenario.regimes import MAX_BIRTHS
from abm.model.scenario.schema import (
    Amount,
    AnyCase,
    Chance,
    Positive,
    Section,
    Switch,
    Whole,
    setting,
)

STAGES = ("nestlings", "weanlings", "subadults", "adults")


class Start(Section):
    nestlings: Amount = setting(0.0, "Female nestlings per ha in month 0 (j0).")
    weanlings: Amount = setting(0.0, "Female weanlings per ha in month 0 (j1).")
    subadults: Amount = setting(133.0, "Female subadults per ha in month 0 (sa).")
    adults: Amount = setting(0.0, "Female adults per ha in month 0 (a).")


class BaitShyness(Section):
    share: Chance = setting(0.05, "Share of rats that are shy when control starts [assumed].")
    avoidance: Chance = setting(0.8, "Chance that a shy rat leaves the bait alone [assumed].")
    inheritance: Chance = setting(
        0.9, "Chance that a daughter copies her mother; else she is shy by `share` [assumed]."
    )


class Rats(Section):
    start: Start = Start()
    nestling_survival: Chance = setting(1.0, "Monthly survival of a nestling (s0n).")
    weanling_survival: Chance = setting(0.5, "Monthly survival of a weanling (s0w).")
    female_share: Chance = setting(1.0, "Share of `births` that is female [read].")
    animals_per_female: Positive = setting(2.0, "Rats of both sexes for each female.")
    density_counts: Annotated[Literal["both_sexes", "females"], AnyCase] = setting(
        "both_sexes", "Whom density (D) counts: `both_sexes` [departs] or `females`."
    )
    immigration: Amount = setting(0.0, "Subadult females arriving per ha and month [assumed].")
    saturation_density: Amount = setting(
        0.0,
        "Density (K) at which crowding at least halves births and immigration. It bounds the rats, "
        "whatever the rates. At 0 it is off [assumed].",
    )
    burn_in: Annotated[Literal["matrix", "individual"], AnyCase] = setting(
        "matrix", "What runs before control starts: `matrix` or `individual` [ours]."
    )
    dispersal: Chance = setting(
        0.0, "Monthly chance that a subadult or adult changes field [assumed]."
    )
    dispersal_preference: Annotated[Amount, Field(le=10)] = setting(
        0.0, "Liking for emptier fields: a side weighs (1 + density) to minus this [assumed]."
    )
    edge: Annotated[Literal["closed", "open"], AnyCase] = setting(
        "closed", "Whether dispersal reaches an unpoisoned outside: `closed` or `open` [assumed]."
    )
    litter_size: Annotated[Amount, Field(le=MAX_BIRTHS)] = setting(
        0.0,
        "Mean daughters in a litter (L), not pups of both sexes; an adult is pregnant with chance "
        "B / L [assumed].",
    )
    mate_limitation: Amount = setting(
        0.0, "Adult females per ha at which half of them fail to breed [assumed]."
    )
    bait_shyness: Annotated[BaitShyness | None, Switch] = setting(
        None, "A heritable trait of avoiding the bait [assumed]."
    )
    max_females: Annotated[Whole, Field(ge=1, le=10**10)] = setting(
        50_000_000, "The `individual` engine stops above this number of females."
    )


class Washout(Section):
    above_mm: Amount = setting(100.0, "A month with more rain than this spoils bait [assumed].")
    spared_share: Chance = setting(
        0.5, "Share of rats that then keep their natural survival [assumed]."
    )


class TrapCount(Section):
    effective_ha: Annotated[Positive, Field(le=10**6)] = setting(
        0.05, "The catch is Poisson, with a mean of this times the density [assumed]."
    )


class Poison(Section):
    survival: Chance = setting(0.1, "Total survival of subadults and adults in a poisoned month.")
    bait_kg: Amount = setting(2.0, "Bait per ha and application (X).")
    washout: Annotated[Washout | None, Switch] = setting(
        None, "Bait works less well in a wet month [assumed]."
    )
    trap_count: Annotated[TrapCount | None, Switch] = setting(
        None, "Density conditions are judged from a noisy trap count [assumed]."
    )
