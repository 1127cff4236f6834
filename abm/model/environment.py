"""The environment decides each month's rates. Engines only apply them."""

from typing import NamedTuple

from abm.model.compiled import Floats, Integers, Keys, rule
from abm.model.life_cycle import (
    ADULT,
    BREEDING_STAGE,
    LIFE_CYCLE,
    NESTLING,
    SUBADULT,
    WEANLING,
    counted_females,
)
from abm.model.options import (
    ADULT_SURVIVAL,
    BIRTHS,
    CAPACITY_FACTOR,
    MATURATION,
    SATURATION_FACTOR,
    SUBADULT_SURVIVAL,
    RateOptions,
    breeding,
    control_factors,
    drawn_rate,
    judged_density,
    month_factors,
    spared_share,
)
from abm.model.rate_rules import Varying, baited_survival, class_of, saturated, varied


class World(NamedTuple):
    """A scenario and its draws, as plain numbers that compiled code can read."""

    first_month: int
    control_start: int
    end: int
    area_ha: Floats  # field
    start: Floats  # replicate (or one for all), stage (or field x stage); females per ha
    density_per_female: float
    rain_limits: Floats  # the largest value of each class but the last
    density_limits: Floats
    table: Floats  # regime, (births, subadult survival, maturation, adult survival)
    nestling_survival: float
    weanling_survival: float
    poisoned_survival: float
    immigration: float
    is_closed: bool  # no rat ever arrives from beyond the fields
    policy_of: Integers  # strategy, field
    policy_months: Integers  # policy; a bit for each calendar month that it lists
    conditional_months: Integers  # policy; likewise, for months with conditions
    conditions: Floats  # policy, calendar month, bound (see policy.Conditions)
    recent_rain: Floats  # replicate, month
    rat_keys: Keys  # replicate
    options: RateOptions | None


class Rates(NamedTuple):
    """What one field's rats face in one month."""

    regime: int
    poisoned: bool
    controls: int  # the others; see `applications`
    pregnancy: float  # 1 unless litters or mate limitation are on
    litter: float  # mean daughters of a pregnant adult
    nestling_survival: float
    weanling_survival: float
    subadult_survival: float
    maturation: float
    adult_survival: float
    natural_survival: tuple[float, float, float, float]  # by stage, apart from poison
    immigration: float  # subadult females per ha


@rule
def density_of(world: World, counts: Floats, area_ha: float) -> float:
    """D: subadults and adults per ha."""
    return float(world.density_per_female * counted_females(counts) / area_ha)


@rule
def regime_of(world: World, replicate: int, month: int, density: float) -> int:
    rain_class = class_of(world.recent_rain[replicate, month], world.rain_limits)
    density_class = class_of(density, world.density_limits)
    return int(rain_class * (len(world.density_limits) + 1) + density_class)


@rule
def is_applied(
    world: World, policy: int, replicate: int, field: int, month: int, density: float
) -> bool:
    """Whether a policy, of poison or of another control, acts in this month."""
    if month < world.control_start:
        return False
    calendar_month = (world.first_month + month) % 12
    if not world.conditional_months[policy] >> calendar_month & 1:
        return bool(world.policy_months[policy] >> calendar_month & 1)
    density_above, density_below, rain_above, rain_below = world.conditions[policy, calendar_month]
    judged = judged_density(world.options, world.rat_keys[replicate], field, month, density)
    rain_mm = world.recent_rain[replicate, month]
    return bool(density_above < judged < density_below and rain_above < rain_mm < rain_below)


@rule
def month_rates(
    world: World,
    options: RateOptions | None,
    replicate: int,
    strategy: int,
    field: int,
    month: int,
    counts: Floats,
    is_matrix: bool,
    controls: int,
) -> Rates:
    """`counts` are per ha for the matrix model. `options` must be the world's."""
    area_ha = 1.0 if is_matrix else world.area_ha[field]
    density = density_of(world, counts, area_ha)
    poisoned = is_applied(world, world.policy_of[strategy, field], replicate, field, month, density)
    pregnancy, immigration, spared, uncaught = 1.0, world.immigration, 0.0, 1.0
    regime = regime_of(world, replicate, month, density)
    litter, subadult_survival, maturation, adult_survival = world.table[regime]
    if options is not None and options.change_rates:
        adults_per_ha, has_factors = counts[BREEDING_STAGE] / area_ha, len(options.factors) > 0
        if has_factors:
            crowding = density / options.factors[replicate, month, CAPACITY_FACTOR]
            regime = regime_of(world, replicate, month, crowding)
        rates = Varying(
            drawn_rate(options, world.table, replicate, month, regime, BIRTHS),
            drawn_rate(options, world.table, replicate, month, regime, SUBADULT_SURVIVAL),
            drawn_rate(options, world.table, replicate, month, regime, MATURATION),
            drawn_rate(options, world.table, replicate, month, regime, ADULT_SURVIVAL),
            immigration,
        )
        if has_factors:
            rates = varied(rates, month_factors(options.factors[replicate, month]))
        if options.saturation_density > 0:
            level = options.factors[replicate, month, SATURATION_FACTOR] if has_factors else 1.0
            rates = saturated(rates, density, adults_per_ha, options.saturation_density * level)
        litter, subadult_survival, maturation, adult_survival, immigration = rates
        uncaught, fertile = control_factors(options.controls, controls)
        litter *= fertile
        if not is_matrix:
            pregnancy, litter = breeding(options, litter, adults_per_ha)
        spared = spared_share(options, replicate, month)
    natural = world.nestling_survival, world.weanling_survival, subadult_survival, adult_survival
    return Rates(
        regime=regime,
        poisoned=poisoned,
        controls=controls,
        pregnancy=pregnancy,
        litter=litter,
        nestling_survival=_survival(world, natural, NESTLING, poisoned, spared, uncaught),
        weanling_survival=_survival(world, natural, WEANLING, poisoned, spared, uncaught),
        subadult_survival=_survival(world, natural, SUBADULT, poisoned, spared, uncaught),
        maturation=maturation,
        adult_survival=_survival(world, natural, ADULT, poisoned, spared, uncaught),
        natural_survival=(
            _survival(world, natural, NESTLING, False, spared, uncaught),
            _survival(world, natural, WEANLING, False, spared, uncaught),
            _survival(world, natural, SUBADULT, False, spared, uncaught),
            _survival(world, natural, ADULT, False, spared, uncaught),
        ),
        immigration=immigration,
    )


@rule
def _survival(
    world: World,
    by_stage: tuple[float, ...],
    stage: int,
    poisoned: bool,
    spared: float,
    uncaught: float,
) -> float:
    """`spared` is the share that spoilt bait misses, and `uncaught` that other controls miss."""
    natural = by_stage[stage]
    if not LIFE_CYCLE[stage].eats_bait:
        return natural
    if not poisoned:
        return natural * uncaught
    if spared == 0:  # the usual case, and the same answer sooner
        return world.poisoned_survival * uncaught
    return float(baited_survival(natural, world.poisoned_survival, spared)) * uncaught
