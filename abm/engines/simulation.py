"""One door to all four engines."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from abm.engines.driver import run_compiled
from abm.engines.life_log import empty_log
from abm.engines.limits import MAX_LOG_ENTRIES
from abm.engines.planning import plan_strategies
from abm.engines.records import NEVER, TRAIT_SUMS, Records
from abm.engines.setup import Setup
from abm.engines.tally import CHECKED_RATES, SUMS
from abm.model.accounts import Census, census_offsets
from abm.model.behaviours.rules import rules_of
from abm.model.chance.draws import Draws
from abm.model.compiled import Floats, Integers, Keys
from abm.model.environment import World
from abm.model.errors import InputError
from abm.model.months import Timeline
from abm.model.scenario.policy import Strategy
from abm.model.scenario.root import Scenario
from abm.model.scenario.support import as_matrix, check_engine
from abm.model.world import build_movement, build_world, encode_policies, has_outside

_CHUNK_SECONDS = 0.1  # long enough to hide Python's share, short enough to share out and to stop
_CHUNK_BYTES = 32e6
_MAX_REPLICATE_BYTES = 2e9


@dataclass(frozen=True)
class Outcome:
    census: Census
    extinct_month: Integers  # replicate, strategy; the first state with no rat, or NEVER
    final_females: Floats  # replicate, strategy
    rat_months: Floats  # replicate
    monthly: Floats  # replicate, strategy, month, field, stage; females. Empty unless asked for
    tally: Floats  # strategy (burn-in last), regime, poisoned, rate, sum. Empty unless asked for
    traits: Floats  # as in `Records`. Empty unless asked for
    life_log: Keys  # entry, column; see `life_log`. Empty unless asked for


class Simulation:
    """A scenario's strategies on its engine. Call it with draws; it pickles, and threads share it.

    `monthly` keeps every month's counts, `tally` the sums of the one-step check. `agent` is a
    subclass of the Mesa rat. `lives` logs every rat, of one replicate and strategy at a time.
    `traits` sums the rats' ages and traits in every month of control. A `timeline` must be
    that of the draws.
    """

    def __init__(
        self,
        scenario: Scenario,
        strategies: Sequence[Strategy] | None = None,
        *,
        monthly: bool = False,
        tally: bool = False,
        lives: bool = False,
        traits: bool = False,
        agent: type | None = None,
        timeline: Timeline | None = None,
    ) -> None:
        check_engine(scenario)
        self.timeline = timeline or scenario.timeline
        if lives and scenario.run.engine not in ("individual", "mesa"):
            raise InputError(
                f"Life histories need the individual or mesa engine, not {scenario.run.engine}."
            )
        self.scenario, self.lives, self.traits = scenario, lives, traits
        self.rules = rules_of(scenario)
        self._follows_each_rat = bool(self.rules.parts) or lives or traits
        self._movement = build_movement(scenario)
        self._outside = _outside_of(scenario, self.timeline) if has_outside(scenario) else None
        self.monthly, self.tally, self.agent = monthly, tally, agent
        self.policies = encode_policies(scenario, strategies or scenario.strategies)
        self._counts_a_year = self.policies.counts_a_year
        self.is_compiled = scenario.run.engine != "mesa"
        if agent is not None and self.is_compiled:
            raise InputError(
                f"The agent {agent.__name__} needs the mesa engine, not '{scenario.run.engine}'."
            )
        if self.replicate_bytes > _MAX_REPLICATE_BYTES:
            raise InputError(
                f"One replicate's records would take {self.replicate_bytes / 1e9:.1f} GB; the "
                "limit is 2 GB. Use fewer strategies, fields or years."
            )
        if self.is_compiled:
            branch = not (monthly or tally or traits)
            self._plan = plan_strategies(scenario, self.policies, self.timeline, branch)

    @property
    def replicate_bytes(self) -> float:
        """Memory for one replicate's records and accounts."""
        each = (80 + 16 * len(self.policies.controls)) * self.timeline.years
        each += 32 * (self.timeline.end + 1) * self.monthly
        traits = 24 * 12 * self.timeline.years * len(self.rules.recorded) * self.traits
        strategies, fields = self.policies.policy_of.shape
        return float(strategies * (fields * each + traits) + 24 * self.timeline.end)

    @property
    def replicate_seconds(self) -> float:
        """A rough cost, for sizing chunks. It depends on the scenario alone, never on a clock."""
        strategies, fields = self.policies.policy_of.shape
        rats = 200 * self.scenario.area_ha
        hooked = max(len(self.rules.parts), self._follows_each_rat)
        month_ns = {
            "matrix": 10 * fields,
            "cohort": 200 * fields,
            "individual": (50 * fields + rats) * (1 + 8 * hooked),
            "mesa": 5000 * rats + 20_000 * fields,
        }[self.scenario.run.engine]
        months = strategies * (self.timeline.end - self.timeline.control_start)
        if self.scenario.rats.burn_in == "individual":
            months += self.timeline.control_start
        return 1e-9 * float(month_ns * months + 20 * fields * self.timeline.end)

    @property
    def chunk_size(self) -> int:
        size = min(_CHUNK_SECONDS / self.replicate_seconds, _CHUNK_BYTES / self.replicate_bytes)
        return int(np.clip(size, 1, 2000))

    def __call__(self, draws: Draws) -> Outcome:
        if draws.timeline != self.timeline:
            raise ValueError("The draws were made for another timeline.")
        if self.lives and len(draws) * len(self.policies.policy_of) > 1:
            raise ValueError("Life histories are logged for one replicate and strategy at a time.")
        setup = self.setup(draws)
        records, log = self._run(setup), setup.log
        if self.lives and log.used[0] > len(log.entries):
            if log.used[0] > MAX_LOG_ENTRIES:
                raise InputError(
                    f"One replicate's life histories hold {log.used[0]:,} events, and the limit is "
                    f"{MAX_LOG_ENTRIES:,}. Use a smaller area or fewer years."
                )
            log = empty_log(log.used[0], self.rules.words)
            records = self._run(setup._replace(log=log))
        controls = self.policies.controls
        applied = records.treated if controls else None
        return Outcome(
            Census(records.census, records.poisoned, controls, applied, self._counts_a_year),
            records.extinct_month,
            records.final_females,
            records.rat_months,
            records.monthly,
            records.tally,
            records.traits,
            log.entries[: log.used[0]],
        )

    def setup(self, draws: Draws) -> Setup:
        scenario, follows = self.scenario, self._follows_each_rat
        world = build_world(scenario, self.policies, draws, with_options=follows)
        movement = self._movement
        if self._outside:
            outside = self._outside(draws).monthly[:, 0, :, 0]
            movement = movement._replace(outside=np.ascontiguousarray(outside))
        log = empty_log(1_000_000 if self.lives else 0, self.rules.words)
        return Setup(
            scenario, world, movement, self.policies.controls, self.rules, follows, log, self.agent
        )

    def _run(self, setup: Setup) -> Records:
        records = self._empty_records(setup.world)
        if self.is_compiled:
            run_compiled(setup, self._plan, records)
            burn_in = slice(0, self.timeline.control_start)
            records.monthly[:, 1:, burn_in] = records.monthly[:, :1, burn_in]
        else:
            from abm.engines.agents.replicates import run_agents

            run_agents(setup, records)
        return records

    def _empty_records(self, world: World) -> Records:
        replicates, (strategies, fields) = len(world.rat_keys), world.policy_of.shape
        offsets = census_offsets(self.scenario)
        census_of_offset = np.full(13, NEVER, dtype=np.int64)
        census_of_offset[list(offsets)] = range(len(offsets))
        yearly = (replicates, strategies, self.timeline.years, fields)
        regimes = len(self.scenario.regimes.pairs)
        recorded = (world.end - world.control_start + 1, len(self.rules.recorded), len(TRAIT_SUMS))
        return Records(
            census_of_offset,
            self.scenario.crop.juveniles_do_damage,
            census=np.zeros((len(offsets), *yearly)),
            poisoned=np.zeros(yearly, dtype=np.uint16),
            treated=np.zeros((*yearly, len(self.policies.controls)), dtype=np.uint16),
            extinct_month=np.full((replicates, strategies), NEVER, dtype=np.int64),
            final_females=np.zeros((replicates, strategies)),
            rat_months=np.zeros(replicates),
            monthly=np.zeros((replicates * self.monthly, strategies, world.end + 1, fields, 4)),
            traits=np.zeros((replicates * self.traits, strategies, *recorded)),
            tally=np.zeros(
                ((strategies + 1) * self.tally, regimes, 2, len(CHECKED_RATES), len(SUMS))
            ),
        )


def _outside_of(scenario: Scenario, timeline: Timeline) -> Simulation:
    """One closed, unpoisoned hectare of the matrix model."""
    rats = scenario.rats.model_copy(update={"dispersal": 0.0})
    outside = as_matrix(Scenario(time=scenario.time, rats=rats, regimes=scenario.regimes))
    return Simulation(
        outside, [Strategy.parse({"poison": "none"})], monthly=True, timeline=timeline
    )
