"""The compiled month loop of the matrix, cohort and individual engines."""

from abm.engines import dispersal
from abm.engines.cohorts import step_cohorts
from abm.engines.extras import Extras
from abm.engines.flows import apply_flows
from abm.engines.individual import general_path
from abm.engines.individual.fast_path import step_individuals
from abm.engines.individual.movers import ALL_PLACED, arrive, set_out
from abm.engines.individual.prefetch import prefetch_field
from abm.engines.individual.recording import log_the_living, sum_traits
from abm.engines.individual.warren import NO_ROOM, Warren, add_group, has_room, span
from abm.engines.life_log import IMMIGRATED
from abm.engines.limits import MAX_COUNTED_FEMALES
from abm.engines.matrix import step_matrix
from abm.engines.records import (
    NEVER,
    Records,
    females_in,
    inherit_records,
    record_state,
    take_census,
    treat_empty_fields,
    treat_field,
)
from abm.engines.state import (
    AT_FIELD,
    AT_MONTH,
    AT_REPLICATE,
    COHORTS,
    DONE,
    INDIVIDUALS,
    MATRIX,
    OUT_OF_ROOM,
    OVER_LIMIT,
    Plan,
    State,
    copy_state,
    make_whole,
)
from abm.engines.tally import tally_dispersal, tally_month
from abm.model import fates
from abm.model.chance.streams import COHORT, field_month_key
from abm.model.compiled import Floats, kernel, rule
from abm.model.environment import Rates, World, density_of, month_rates
from abm.model.life_cycle import IMMIGRANT_STAGE

BURN_IN = -1  # in place of a position in the plan


@kernel
def run_replicates(
    world: World,
    plan: Plan,
    state: State,
    warren: Warren,
    extras: Extras | None,
    records: Records,
    first: int,
) -> int:
    for replicate in range(first, len(world.rat_keys)):
        state.stopped[AT_REPLICATE] = replicate
        records.rat_months[replicate] = 0
        records.extinct_month[replicate, plan.order[0]] = NEVER
        start = world.start[replicate % len(world.start)]
        for field in range(len(world.area_ha)):
            for stage in range(4):
                state.counts[field, stage] = start[(4 * field + stage) % len(start)]
        first_whole = BURN_IN if plan.burn_in_engine != MATRIX else 0
        for position in range(BURN_IN, len(plan.order)):
            status = DONE
            if position > 0:
                shared, previous = plan.shared_months[position], plan.order[position - 1]
                copy_state(state, warren, plan.engine, shared, False)
                inherit_records(world, records, replicate, plan.order[position], previous, shared)
            elif position == first_whole and plan.engine != MATRIX:
                month = 0 if position == BURN_IN else world.control_start
                status = make_whole(world, plan, state, warren, extras, replicate, month)
            if status != DONE:
                return status
            engine = plan.burn_in_engine if position == BURN_IN else plan.engine
            run = world, plan, state, warren, extras, records, replicate, position
            # Inlined twice. Rid of all that whole rats need, the matrix's copy is a third faster.
            status = _run_months(MATRIX, *run) if engine == MATRIX else _run_months(engine, *run)
            if status != DONE:
                return status
    return DONE


@rule  # as a call, its many arguments would cost a search as much as all its months
def _run_months(
    engine: int,
    world: World,
    plan: Plan,
    state: State,
    warren: Warren,
    extras: Extras | None,
    records: Records,
    replicate: int,
    position: int,
) -> int:
    if position == BURN_IN:
        strategy, saves, row = plan.order[0], 0, BURN_IN
        month, stop, year, offset = 0, world.control_start, 0, 0
    else:
        strategy, saves = plan.order[position], plan.saves[position]
        year, offset, row = 0, plan.shared_months[position], strategy
        month, stop = world.control_start + offset, world.end
    is_matrix, counts = engine == MATRIX, state.counts
    limit = plan.max_females if engine == plan.engine else MAX_COUNTED_FEMALES
    while True:
        females = record_state(world, records, counts, is_matrix, replicate, strategy, month)
        if females > limit:
            state.stopped[AT_MONTH] = month
            return OVER_LIMIT
        if engine == INDIVIDUALS and position != BURN_IN:
            _record_rats(world, warren, extras, records, counts, replicate, strategy, month)
        if year == 0 and saves >> offset & 1:
            copy_state(state, warren, engine, offset, True)
            saves ^= 1 << offset
        if month == stop:
            break
        if females == 0 and world.is_closed and saves == 0:
            treat_empty_fields(world, records, replicate, strategy, month, stop)
            break
        if not is_matrix:
            records.rat_months[replicate] += females
        cramped, movers = ALL_PLACED, 0
        for field in range(len(counts)):
            here = counts[field]
            if extras is not None and engine == INDIVIDUALS:
                prefetch_field(warren, counts, field + 1)
            density = density_of(world, here, 1.0 if is_matrix else world.area_ha[field])
            controls = treat_field(
                world, world.options, records, replicate, strategy, field, month, density
            )
            rates = month_rates(
                world, world.options, replicate, strategy, field, month, here, is_matrix, controls
            )
            if rates.poisoned:
                records.poisoned[replicate, strategy, year, field] |= 1 << offset
            if is_matrix:
                apply_flows(here, step_matrix(here, rates))
            elif not _step_whole(
                world, warren, extras, records, engine, replicate, row, field, month, here, rates
            ):
                cramped = field
                break
            if engine == INDIVIDUALS and field > 0:  # one behind, when its stores have landed
                movers = set_out(warren, extras, field - 1, month, counts[field - 1], movers)
        if engine == INDIVIDUALS and cramped == ALL_PLACED:
            movers = set_out(warren, extras, len(counts) - 1, month, counts[-1], movers)
        if cramped == ALL_PLACED:
            cramped = _disperse(
                world, warren, extras, records, engine, replicate, row, month, counts, movers
            )
        if cramped != ALL_PLACED:
            state.stopped[AT_MONTH], state.stopped[AT_FIELD] = month, cramped
            return OUT_OF_ROOM
        month += 1
        if position != BURN_IN:
            offset += 1
            take_census(world, records, counts, is_matrix, replicate, strategy, year, offset)
            if offset == 12:
                year, offset = year + 1, 0
    records.final_females[replicate, strategy] = females
    return DONE


@rule
def _step_whole(
    world: World,
    warren: Warren,
    extras: Extras | None,
    records: Records,
    engine: int,
    replicate: int,
    tally_row: int,
    field: int,
    month: int,
    counts: Floats,
    rates: Rates,
) -> bool:
    """One field's month, for whole rats. False if the field lacks room."""
    rats_key, area_ha = world.rat_keys[replicate], world.area_ha[field]
    immigrants = fates.immigrant_count(rats_key, field, month, rates.immigration * area_ha)
    if engine == COHORTS:
        flows = step_cohorts(
            counts, rates, field_month_key(rats_key, COHORT, field, month), immigrants
        )
    elif not has_room(warren, field, females_in(counts) + immigrants):
        return False
    elif extras is not None and extras.bench.behaviour:
        flows = general_path.step_each_rat(
            world, warren, extras, replicate, field, counts, rates, month, immigrants
        )
    else:
        flows = step_individuals(warren, field, counts, rates, month, immigrants)
    if flows.births == NO_ROOM:
        return False
    if len(records.tally):
        tally = records.tally[tally_row]
        if extras is None:
            tally_month(tally, counts, area_ha, rates, flows, None)
        else:
            tally_month(tally, counts, area_ha, rates, flows, extras.bench.expected)
    apply_flows(counts, flows)
    if engine == INDIVIDUALS and immigrants > 0:
        stage, count = IMMIGRANT_STAGE, int(immigrants)
        group, residents = fates.immigrants_key(rats_key, field, month), int(counts[stage]) - count
        add_group(warren.keys[span(warren, field, stage)], residents, group, count)
        if extras is not None:
            general_path.register_newcomers(
                warren, extras, field, stage, residents, count, month + 1, IMMIGRATED
            )
    return True


@rule
def _disperse(
    world: World,
    warren: Warren,
    extras: Extras | None,
    records: Records,
    engine: int,
    replicate: int,
    tally_row: int,
    month: int,
    counts: Floats,
    movers: int,
) -> int:
    """Returns a field that lacks room, or ALL_PLACED."""
    if extras is None:
        return ALL_PLACED
    movement, is_matrix, cramped = extras.movement, engine == MATRIX, ALL_PLACED
    if movement.chance == 0:
        return cramped
    is_tallied = len(records.tally) > 0 and not is_matrix
    able = dispersal.able_to_move(movement, counts) if is_tallied else 0.0
    dispersal.weigh_sides(world, movement, replicate, month, counts, is_matrix, extras.ways)
    if engine == INDIVIDUALS:
        left = float(movers)
        cramped = arrive(world, warren, extras, replicate, month, counts, movers)
    else:
        left = dispersal.disperse_counts(
            world, movement, replicate, month, counts, is_matrix, extras.ways
        )
    if is_tallied:
        tally_dispersal(records.tally[tally_row], left, able, movement.chance)
    return cramped


@rule
def _record_rats(
    world: World,
    warren: Warren,
    extras: Extras | None,
    records: Records,
    counts: Floats,
    replicate: int,
    strategy: int,
    month: int,
) -> None:
    """Their ages and traits, if those are wanted."""
    if extras is None:
        return
    if len(records.traits):
        sums = records.traits[replicate, strategy, month - world.control_start]
        sum_traits(warren, extras, counts, month, sums)
    if len(extras.log.entries) and month == world.end:
        log_the_living(warren, extras, counts, month)
