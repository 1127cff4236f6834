"""What is it worth to poison together, and what if only some take part?

Every replicate draws anew who is early, late or absent, so intervals cover that chance too.
"""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from abm.batch.runner import Batch, joined
from abm.batch.store import Arrays
from abm.engines.simulation import Simulation
from abm.model.accounts import per_farmed_ha
from abm.model.chance import streams
from abm.model.compiled import Floats, Integers, Keys
from abm.model.months import MONTHS
from abm.model.scenario.policy import SYMPTOMATIC, Strategy, has_other_controls
from abm.model.scenario.root import Scenario
from abm.stats.intervals import mean_interval, weighted_interval
from abm.studies.common.replicates import replicate_count
from abm.studies.village.runs import field_values, pooled, variant

# The months by which an owner may move the whole calendar, each as likely as the next.
SCATTERS = {"within a month": (-1, 0, 1), "over the year": tuple(range(12))}
GROUPS = TAKERS, OTHERS, VILLAGE = ("poison", "do not poison", "village")
_STEPS = 10  # of the share who take part
RUNS = 12 + len(SCATTERS) + _STEPS  # for each strategy and replicate, at most


@lru_cache(maxsize=4096)
def shifted(policy: str, months: int) -> str:
    """The policy with each of its months that much later."""
    text = SYMPTOMATIC if policy == "symptomatic" else policy
    a_month = f"(?:{'|'.join(MONTHS)})(?![^;]*:)"  # and not part of a control's name
    return re.sub(a_month, lambda name: MONTHS[(MONTHS.index(name[0]) + months) % 12], text)


def only_poison(scenario: Scenario, names: Collection[str]) -> bool:
    """Whether the strategies of these names apply no other control."""
    return not any(has_other_controls(each) for each in scenario.strategies if each.name in names)


class Campaign:
    """The fields on which a strategy acts, and who decides for each."""

    def __init__(self, scenario: Scenario, strategy: Strategy) -> None:
        self.scenario, self.strategy = scenario, strategy
        fields, special = scenario.landscape, strategy.fields or {}
        asked = (
            special.get(field.name, "none" if field.poison else strategy.poison) for field in fields
        )
        self.policies = {at: policy for at, policy in enumerate(asked) if policy != "none"}
        self.positions = np.array(list(self.policies), dtype=np.int64)
        baited = [fields[position] for position in self.policies]
        self.maize_ha = np.array([field.area_ha * field.is_maize for field in baited])
        farmers = dict.fromkeys(field.owner_name for field in baited if field.is_maize)
        owners = farmers | dict.fromkeys(field.owner_name for field in baited)
        numbers = {owner: number for number, owner in enumerate(owners)}
        self.farmers, self.owners = len(farmers), len(owners)  # owners of only fallow come last
        self.owner_of = np.array([numbers[field.owner_name] for field in baited], dtype=np.int64)
        self.takers = sorted({round(self.farmers * step / _STEPS) for step in range(_STEPS + 1)})

    def lots(self, purpose: int, replicate: int) -> Keys:
        """A random number for each owner."""
        key = streams.replicate_keys(self.scenario.run.seed, purpose, [replicate])
        lots: Keys = streams.derive(key, np.arange(self.owners))
        return lots

    def shifts(self, replicate: int) -> list[Integers]:
        """For each scatter, the months by which each baited field is late."""
        lots = self.lots(streams.SHIFT, replicate)[self.owner_of]
        return [np.array(each)[streams.pick(lots, len(each))] % 12 for each in SCATTERS.values()]

    def turns(self, replicate: int) -> Floats:
        """The order in which fields join in: with n farmers, those whose turn is below n."""
        lots = self.lots(streams.TURN, replicate)
        turns = streams.uniform(lots) * self.farmers
        turns[: self.farmers] = np.argsort(np.argsort(lots[: self.farmers]))
        return np.asarray(turns[self.owner_of])

    def moved(self, shifts: Any) -> Strategy:
        late = np.broadcast_to(shifts, len(self.policies)).tolist()
        return self._with(map(shifted, self.policies.values(), late))

    def among(self, takes_part: Any) -> Strategy:
        pairs = zip(self.policies.values(), takes_part, strict=True)
        return self._with(policy if takes else "none" for policy, takes in pairs)

    def _with(self, policies: Any) -> Strategy:
        fields = self.scenario.landscape
        names = (fields[position].name for position in self.policies)
        return variant(self.strategy, dict(zip(names, policies, strict=True)))


@dataclass(frozen=True)
class Cooperation:
    """Runs a campaign in step, at scattered times, and with only some farmers taking part."""

    campaign: Campaign

    def __call__(self, replicates: range) -> Arrays:
        return joined([self._one(replicate) for replicate in replicates])

    def simulation(self, replicate: int) -> Simulation:
        """Its strategies: all owners 0 to 11 months late, each scatter, then each turnout."""
        campaign, turns = self.campaign, self.campaign.turns(replicate)
        timed = map(campaign.moved, [*range(12), *campaign.shifts(replicate)])
        partial = (campaign.among(turns < takers) for takers in campaign.takers[:-1])
        return Simulation(campaign.scenario, [*timed, *partial])

    def _one(self, replicate: int) -> Arrays:
        campaign, scenario = self.campaign, self.campaign.scenario
        values = field_values(self.simulation(replicate), range(replicate, replicate + 1))
        pv, bait_kg = values.pv[0], values.bait_kg[0]
        timed = [0, *range(12, 12 + len(SCATTERS))]
        # Each field as if the whole village had kept to its owner's months.
        in_step = np.array([pv[np.array(each) % 12].mean(axis=0) for each in SCATTERS.values()])
        for row, shifts in zip(in_step, campaign.shifts(replicate), strict=True):
            row[campaign.positions] = pv[shifts, campaign.positions]
        by_share = np.concatenate([pv[12 + len(SCATTERS) :], pv[:1]])
        with_gains = np.stack([by_share, by_share - by_share[0]], axis=1)
        groups = np.zeros((len(by_share), len(GROUPS), 2))
        maize_ha, turns = np.ones(groups.shape[:2]), campaign.turns(replicate)
        for step, (by_field, takers) in enumerate(zip(with_gains, campaign.takers, strict=True)):
            for group, members in enumerate((turns < takers, turns >= takers)):
                if positions := campaign.positions[members].tolist():
                    groups[step, group] = pooled(scenario, by_field, positions)
                    maize_ha[step, group] = campaign.maize_ha[members].sum()
        groups[:, -1] = per_farmed_ha(scenario, with_gains)
        return {
            "pv": per_farmed_ha(scenario, pv[timed])[None],
            "bait_kg": per_farmed_ha(scenario, bait_kg[timed])[None],
            "in_step": per_farmed_ha(scenario, in_step)[None],
            "groups": groups[None],
            "maize_ha": maize_ha[None],
        }


def cooperation_tables(scenario: Scenario, batch: Batch) -> dict[str, pd.DataFrame]:
    """`timing` and `participation`, for the strategies that act on maize."""
    timing, participation = [], []
    for strategy in scenario.strategies:
        campaign = Campaign(scenario, strategy)
        if campaign.farmers:
            task, replicates = Cooperation(campaign), range(replicate_count(scenario))
            label = f"together or apart: {strategy.name}"
            arrays = batch.gather(label, task, replicates, task.simulation(0))
            timing += list(_timing(strategy.name, arrays))
            participation += list(_participation(campaign, arrays))
    if not timing:
        return {}
    return {"timing": pd.DataFrame(timing), "participation": pd.DataFrame(participation)}


def _timing(name: str, arrays: Arrays) -> Iterator[dict[str, Any]]:
    together, bait_kg = arrays["pv"][:, 0], arrays["bait_kg"].mean(axis=0)
    for index, scatter in enumerate(SCATTERS):
        scattered, in_step = arrays["pv"][:, 1 + index], arrays["in_step"][:, index]
        yield {
            "strategy": name,
            "scatter": scatter,
            **mean_interval(together).columns("together_pv"),
            **mean_interval(scattered).columns("scattered_pv"),
            **mean_interval(together - scattered).columns("gain"),
            **mean_interval(together - in_step).columns("season_gain"),
            **mean_interval(in_step - scattered).columns("unison_gain"),
            "together_bait_kg": bait_kg[0],
            "scattered_bait_kg": bait_kg[1 + index],
        }


def _participation(campaign: Campaign, arrays: Arrays) -> Iterator[dict[str, Any]]:
    """A gain is that of the same fields, over nobody taking part.

    Replicates weigh by their members' maize, or small farms would count for more in small groups.
    """
    for index, takers in enumerate(campaign.takers):
        present = (takers > 0, takers < campaign.farmers, True)
        for group in np.flatnonzero(present):
            pv, gain = arrays["groups"][:, index, group].T
            maize_ha = arrays["maize_ha"][:, index, group]
            yield {
                "strategy": campaign.strategy.name,
                "share": takers / campaign.farmers,
                "farmers": takers,
                "group": GROUPS[group],
                **weighted_interval(pv, maize_ha).columns("mean_pv"),
                **weighted_interval(gain, maize_ha).columns("gain"),
            }
