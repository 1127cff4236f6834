"""The best sprays, the paper's experiments, and the same rule on whole insects."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from abm.batch.runner import Batch
from abm.batch.store import Arrays
from abm.companions.common import spread_columns
from abm.companions.leafminer.experiments import experiment_table
from abm.companions.leafminer.findings import assumptions, findings
from abm.companions.leafminer.insects import POLICIES, WORKLOAD, Plots
from abm.companions.leafminer.programme import Rule, solve
from abm.companions.leafminer.scenario import LeafminerScenario, Run
from abm.companions.leafminer.season import Plan, Season, schedule_name
from abm.companions.leafminer.thresholds import threshold_table
from abm.files.result import Result
from abm.stats.intervals import share_of, standard_error
from abm.studies.common.few_replicates import FOR_GAPS, too_few
from abm.studies.common.replicates import check_rows, labels
from abm.views.phrases import hectares


def leafminer_study(scenario: LeafminerScenario, batch: Batch) -> Result[LeafminerScenario]:
    season = scenario.season
    rule = solve(season)
    plan = rule.best_plan()
    whole_insects = plot_tables(rule, scenario.run, batch)
    tables = {
        "schedules": _schedules(season, plan),
        "generations": _generations(season, plan),
        "rule": _ranges(rule),
        "thresholds": threshold_table(season),
        "experiments": experiment_table(season),
        **whole_insects,
    }
    sentences = [*findings(season, tables), *too_few(scenario.run.replicates, FOR_GAPS)]
    return Result("leafminer", scenario, tables, sentences, assumptions(season))


def plot_tables(rule: Rule, run: Run, batch: Batch) -> dict[str, pd.DataFrame]:
    check_rows(run.replicates * len(run.areas_ha) * len(POLICIES))
    plan = rule.best_plan()
    replicates, summary, decisions = [], [], []
    for area in run.areas_ha:
        label = f"insects on {hectares(area)}\n{area!r}"
        arrays = batch.gather(label, Plots(rule, area, run.seed), range(run.replicates), WORKLOAD)
        for policy in POLICIES:
            place = {"policy": policy, "area_ha": area}
            runs = _runs(rule.season, place, arrays, POLICIES.index(policy))
            replicates.append(runs)
            summary.append(place | _summary(rule.season, plan, runs))
            if policy == "rule":
                decisions += [{"area_ha": area} | row for row in _decisions(runs)]
    return {
        "summary": pd.DataFrame(summary),
        "decisions": pd.DataFrame(decisions),
        "replicates": pd.concat(replicates, ignore_index=True),
    }


def _schedules(season: Season, best: Plan) -> pd.DataFrame:
    """Every schedule, with the programme's choice first."""
    plans = sorted(
        map(season.follow, season.schedules()),
        key=lambda plan: (plan.schedule != best.schedule, -plan.net_return, plan.sprays),
    )
    return pd.DataFrame(
        {
            "schedule": schedule_name(plan.schedule),
            "sprays": plan.sprays,
            "final_density": plan.densities[-1],
            "pod_loss_kg": plan.pod_loss_kg,
            "net_return": plan.net_return,
            "outcome": plan.outcome,
        }
        for plan in plans
    )


def _generations(season: Season, plan: Plan) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "generation": range(season.generations + 1),
            "sprayed": (False, *plan.schedule),
            "density": plan.densities,
            "unsprayed_density": season.follow((False,) * season.generations).densities,
        }
    )


def _ranges(rule: Rule) -> pd.DataFrame:
    first, last = rule.season.first_generation, rule.season.generations
    rows = [
        (generation, before, *limits)
        for generation in range(first, last + 1)
        for before in ((False, True) if generation > first else (False,))
        for limits in rule.spray_ranges(generation, before)
    ]
    kinds = {"generation": int, "sprayed_before": bool, "above": float, "up_to": float}
    return pd.DataFrame(rows, columns=list(kinds)).astype(kinds)


def _runs(season: Season, place: dict[str, Any], arrays: Arrays, policy: int) -> pd.DataFrame:
    density, sprayed = arrays["final_density"][:, policy], arrays["sprayed"][:, policy]
    codes = sprayed @ (1 << np.arange(season.generations))
    _, examples, which = np.unique(codes, return_index=True, return_inverse=True)
    loss, sprays = season.pod_loss_kg(density), sprayed.sum(axis=1)
    return pd.DataFrame(
        {
            **place,
            "replicate": np.arange(len(density)),
            "schedule": labels([schedule_name(sprayed[index]) for index in examples], which),
            "sprays": sprays,
            "final_density": density,
            "pod_loss_kg": loss,
            "net_return": season.net_return(loss, sprays),
        }
    )


def _summary(season: Season, plan: Plan, runs: pd.DataFrame) -> dict[str, Any]:
    sprays = runs["sprays"].to_numpy(float)
    return {
        "replicates": len(runs),
        **spread_columns("net_return", runs["net_return"].to_numpy(), plan.net_return),
        **spread_columns("final_density", runs["final_density"].to_numpy(), plan.densities[-1]),
        "sprays_mean": sprays.mean(),
        "sprays_se": standard_error(sprays),
        **share_of("other_schedule", runs["schedule"] != schedule_name(plan.schedule)),
        **share_of("crop_lost", runs["pod_loss_kg"] == season.yield_kg),
    }


def _decisions(runs: pd.DataFrame) -> Iterator[dict[str, Any]]:
    for name in runs["schedule"].value_counts().index:
        chosen = (runs["schedule"] == name).to_numpy()
        sprays = runs["sprays"].iloc[chosen.argmax()]
        yield {"schedule": name, "sprays": sprays, **share_of("chosen", chosen)}
