"""What `village` found, in sentences."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from abm.batch.store import Arrays
from abm.model.compiled import Floats
from abm.model.scenario.policy import parse_policy
from abm.model.scenario.root import Scenario
from abm.stats.intervals import mean_interval
from abm.studies.common.calendars import calendars_up_to
from abm.studies.common.objectives import behind_best_mean
from abm.studies.common.replicates import names_of
from abm.studies.village.calendars import VILLAGE
from abm.studies.village.cooperation import OTHERS, TAKERS, only_poison
from abm.views.phrases import counted, estimate, estimate_in, hectares, plus_minus


def findings(
    scenario: Scenario, tables: Mapping[str, pd.DataFrame], arrays: Arrays, most_months: int
) -> list[str]:
    sentences = [*_village(scenario, tables["owners"], arrays)]
    all_poison = only_poison(scenario, names_of(scenario))
    if "calendars" in tables:
        sentences += _calendars(tables["calendars"], most_months, all_poison)
        sentences += _own_policies(scenario, tables["calendars"])
    if "timing" in tables:
        sentences += (_timing(scenario, row) for row in tables["timing"].itertuples())
        for name, rows in tables["participation"].groupby("strategy", sort=False):
            sentences.append(_participation(scenario, str(name), rows))
    else:
        acts = "lays bait" if all_poison else "controls rats"
        sentences.append(f"No strategy {acts} on maize, so there is no cooperation to value.")
    return sentences


def _village(scenario: Scenario, owners: pd.DataFrame, arrays: Arrays) -> Iterator[str]:
    fields, pv = scenario.landscape, arrays["pv"]
    best = int(pv.mean(axis=0).argmax())
    name = names_of(scenario)[best]
    owners = owners[owners["strategy"] == name]
    maize_ha = owners["maize_ha"].sum()
    yield (
        f"The village has {counted(len(fields), 'field')} and {counted(len(owners), 'owner')}; "
        f"{hectares(maize_ha)} of its {hectares(scenario.area_ha)} are maize. Over "
        f"{counted(len(pv), 'replicate')}, '{name}' earns "
        f"{estimate(*mean_interval(pv[:, best]))} shillings per ha{_standing(scenario, pv, best)}"
    )
    farmers = list(owners[owners["maize_ha"] > 0].sort_values("pv_mean").itertuples())
    if len(farmers) > 1:
        poorest, richest = (
            f"{plus_minus(row.pv_mean, row.pv_se)} ('{row.owner}')"  # type: ignore[arg-type]
            for row in (farmers[0], farmers[-1])
        )
        sentence = f"Under it, farmers earn from {poorest} to {richest} per ha."
        if (owners["pv_mean"][owners["maize_ha"] == 0] < 0).any():
            strategy = scenario.strategies[best]
            fallow = (field.policy_under(strategy) for field in fields if not field.is_maize)
            paid = "control" if any(parse_policy(each).controls for each in fallow) else "bait"
            sentence += (
                f" The village's figure also pays for {paid} on land whose owner has no maize."
            )
        yield sentence
    if len(fields) == 1:
        yield "One field has no neighbours. For a village, give --fields or village.grid."
    elif not scenario.rats.dispersal:
        yield "No rat moves between fields, as rats.dispersal is 0."
    elif not any(field.neighbours for field in fields):
        yield "No rat moves between fields, as none lists a neighbour."


def _standing(scenario: Scenario, pv: Floats, best: int) -> str:
    """The end of a sentence on the strategy with the highest mean."""
    names, gaps = names_of(scenario), behind_best_mean(pv)
    close = [name for index, name in enumerate(names) if index != best and gaps[index].low <= 0]
    highest = ", the highest mean of the strategies given" if len(names) > 1 else ""
    return f"{highest}.{_level_with(close)}"


def _level_with(names: list[str]) -> str:
    quoted = " or ".join(f"'{name}'" for name in names)
    return f" It cannot be told from {quoted}." if names else ""


def _own_policies(scenario: Scenario, table: pd.DataFrame) -> Iterator[str]:
    """Says how the searches treat fields that do not follow the strategy."""
    fixed = [field for field in scenario.landscape if field.is_maize and field.poison]
    if fixed:
        yield "Under a common calendar, fields with a policy of their own keep it."
    named = {name for strategy in scenario.strategies for name in strategy.fields or ()}
    fixed += [field for field in scenario.landscape if field.name in named]
    choosers = set(table["owner"][table["chooser"] != VILLAGE])
    for owner in choosers & {field.owner_name for field in fixed}:
        yield (
            f"Each calendar for '{owner}', and the one that it is set against, replaces the "
            "policies of that owner's single fields. So these values differ from the owners' table."
        )


def _timing(scenario: Scenario, row: Any) -> str:
    acting, bait = "Following", "poison"
    if only_poison(scenario, [row.strategy]):
        acting, bait = "Poisoning", "bait"
    sentence = (
        f"{acting} '{row.strategy}' together gains {estimate_in(row, 'gain')} per ha over the "
        f"same calendar scattered {row.scatter}. Of that, {estimate_in(row, 'unison_gain')} comes "
        "from acting at once, and the rest from the choice of months."
    )
    together, scattered = f"{row.together_bait_kg:.1f}", f"{row.scattered_bait_kg:.1f}"
    if abs(row.together_bait_kg - row.scattered_bait_kg) >= 0.1:
        sentence += (
            f" Conditions make the {bait} differ too: {together} kg per ha and year together, and "
            f"{scattered} scattered."
        )
    return sentence


def _participation(scenario: Scenario, name: str, rows: pd.DataFrame) -> str:
    takers, others = (list(rows[rows["group"] == group].itertuples()) for group in (TAKERS, OTHERS))
    fewest: Any = takers[0]
    everyone: Any = takers[-1]
    most: Any = others[-1]
    if len(takers) == 1:
        return (
            f"Only one farmer follows '{name}', and gains {estimate_in(everyone, 'gain')} per ha."
        )
    paying = "buying bait" if only_poison(scenario, [name]) else "paying for control"
    return (
        f"Against nobody following '{name}', those who do gain {estimate_in(fewest, 'gain')} per "
        f"ha when they are {fewest.farmers:,} of {everyone.farmers:,} farmers. When all take "
        f"part, they gain {estimate_in(everyone, 'gain')}. When {most.farmers:,} take part, the "
        f"rest gain {estimate_in(most, 'gain')} without {paying}."
    )


def _calendars(table: pd.DataFrame, most_months: int, all_poison: bool) -> Iterator[str]:
    at_limit = False
    for _, race in table.groupby(["chooser", "neighbours"], sort=False):
        rows: list[Any] = list(race.itertuples())
        best = rows[0]
        at_limit |= sum(map(bool, parse_policy(best.calendar).months)) >= most_months
        if best.chooser == VILLAGE:
            sentence = f"The best common calendar is '{best.calendar}'"
        else:
            sentence = (
                f"If the neighbours follow '{best.neighbours}', the best calendar for "
                f"'{best.owner}' is '{best.calendar}'"
            )
        sentence += f", at {estimate_in(best, 'mean_pv')} per ha"
        if best.calendar != best.instead_of:
            sentence += f". That is {estimate_in(best, 'gain')} more than '{best.instead_of}'"
        close = [row.calendar for row in rows[1:] if row.behind_best_low <= 0]
        yield f"{sentence}.{_level_with(close)}"
    raced = "calendars" if all_poison else "poison calendars"
    sentence = (
        f"Each search raced all {len(calendars_up_to(most_months)):,} {raced} of up to "
        f"{counted(most_months, 'month')}, and judged the finalists on fresh replicates."
    )
    if at_limit and most_months < 12:
        sentence += " A winner has that many months or more, so try a higher --most-months."
    yield sentence
