"""The one-step check: given each month's opening counts, did the engine follow the rates?

Over years the models drift apart by chance alone, but over one month the expected flows are
exact. Strategies and areas share their random numbers, so their sums are not independent and
cannot be pooled: each is tested by itself, and the tests are corrected together. With
behaviours, what is expected of each rat is the rate that their hooks returned for her.
"""

from collections.abc import Iterable

import numpy as np
import pandas as pd
from scipy import special

from abm.engines.tally import CHECKED_RATES, EXACT_MISSES, EXPECTED, OBSERVED, TRIALS
from abm.model.chance.rate_draws import rate_table
from abm.model.compiled import Floats
from abm.model.scenario.regimes import RATE_NAMES
from abm.model.scenario.root import Scenario
from abm.stats.z_tests import LEAST_VARIANCE, z_tests
from abm.studies.common.replicates import names_of
from abm.views import phrases

_TYPES = {"area_ha": float, "strategy": str, "regime": str, "poisoned": bool, "rate": str}
_TYPES |= dict.fromkeys(("observed", "expected", "variance", "trials", "exact_misses"), float)


def one_step_table(tallies: Iterable[tuple[Scenario, Floats]]) -> pd.DataFrame:
    rows, least = [], []
    for scenario, tally in tallies:
        names = [*names_of(scenario), "(burn-in)"]
        regimes = [" ".join(pair) for pair in scenario.regimes.pairs]
        clump = 1 + scenario.rats.litter_size  # births that come together
        if scenario.rats.mate_limitation:
            clump = max(clump, 1 + rate_table(scenario)[:, RATE_NAMES.index("births")].max())
        used = (tally[..., TRIALS] > 0) | (tally[..., EXACT_MISSES] > 0)
        for strategy, regime, poisoned, rate in np.argwhere(used):
            sums = tally[strategy, regime, poisoned, rate]
            name = CHECKED_RATES[rate]
            if name != "immigration" or sums[EXPECTED] or sums[OBSERVED]:
                regime_name = "any" if name == "dispersal" else regimes[regime]
                place = (scenario.area_ha, names[strategy], regime_name, bool(poisoned), name)
                rows.append((*place, *sums))
                least.append(LEAST_VARIANCE * (clump if name == "births" else 1) ** 2)
    table = pd.DataFrame(rows, columns=list(_TYPES)).astype(_TYPES)
    return z_tests(table, np.array(least), table["exact_misses"].to_numpy() > 0)


def one_step_sentence(table: pd.DataFrame, *, has_behaviours: bool = False) -> str:
    rates = "the rates that the behaviours returned" if has_behaviours else "the scenario's rates"
    failed, passed = table[table["verdict"] == "fails"], table[table["verdict"] == "passes"]
    if len(failed):
        worst = failed.sort_values("z", key=abs).iloc[-1]
        return (
            f"The one-step check FAILS in {phrases.counted(len(failed), 'test')}, of "
            f"{', '.join(failed['rate'].unique())}. For {worst['rate']} in the {worst['regime']} "
            f"regime there were {worst['observed']:,.0f} where the rates expect "
            f"{worst['expected']:,.0f}. The rats do not follow {rates}, so the gaps are not due "
            "to chance alone."
        )
    if passed.empty:
        return "The one-step check had too few rats to test."
    sentence = (
        f"The one-step check passes: in {phrases.counted(len(passed), 'test')} of births, survival "
        f"and maturation the largest |z| is {passed['z'].abs().max():.1f} (limit "
        f"{passed['z_limit'].iloc[0]:.1f}), and rates of 0 and 1 hold exactly. {_test_power(table)}"
    )
    if has_behaviours:
        sentence += f" It tests the engine against {rates}, not the behaviours themselves."
    return sentence


def _test_power(table: pd.DataFrame) -> str:
    """Says how large an error in a rate must be for the check to find it 4 times in 5."""
    rows = table[table["variance"] > 0]
    error = (rows["z_limit"] + special.ndtri(0.8)) * np.sqrt(rows["variance"]) / rows["expected"]
    error = error.where(rows["verdict"] == "passes", np.inf)
    rate = rows["rate"].str.replace("_", " ")
    # Poison replaces these two, so a poisoned month says nothing of a regime's own survival.
    replaced = rows["poisoned"] & rows["rate"].isin(["subadult_survival", "adult_survival"])
    shared = error[~replaced].groupby(rate).min()
    if shared.empty:
        return "It could test only poisoned survival."
    if untested := list(shared.index[shared >= 1]):
        return f"It had too few rats to find a fault in {phrases.listing(untested)}."
    place = (rate + " (" + rows["regime"] + ")").mask(replaced, "poisoned survival")
    single = error.groupby(place).min()
    sentence = (
        f"Four times in five it would find an error of {100 * shared.max():.2g}% in a rate, if all "
        "regimes shared it."
    )
    if untested := list(single.index[single >= 1]):
        return f"{sentence} It could miss any error in just one of: {phrases.listing(untested)}."
    return (
        f"{sentence} An error in one regime alone, or in poisoned survival, may have to reach "
        f"{100 * single.max():.2g}%, as in {single.idxmax()}."
    )
