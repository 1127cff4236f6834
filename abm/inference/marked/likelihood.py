"""The likelihood of a multistate capture-recapture model: subadult, adult, gone.

It is conditional on each rat's first capture. With one stage it is the
Cormack-Jolly-Seber model.
"""

import math

import numpy as np

from abm.inference.marked.histories import Design, Releases
from abm.model.compiled import Floats, kernel, rule

# For each session: the chances of its interval, of being missed in it, and of never being seen
# after it.
STAYS, MATURES, ADULT_LIVES, SUBADULT_MISSED, ADULT_MISSED, SUBADULT_LOST, ADULT_LOST = range(7)
_LEAST = 1e-300


def log_likelihoods(rates: Floats, nightly: Floats, design: Design, releases: Releases) -> Floats:
    """One for each set of values.

    `rates` are monthly, by set, regime and (subadult survival, maturation, adult survival).
    `nightly` is the chance of capture in one night, by set and stage.
    """
    found, chances = np.empty(len(rates)), np.empty((len(design.nights), ADULT_LOST + 1))
    rates, nightly = np.ascontiguousarray(rates), np.ascontiguousarray(nightly)
    _fill_log_likelihoods(rates, nightly, design, releases, chances, found)
    return found


@kernel
def _fill_log_likelihoods(
    rates: Floats,
    nightly: Floats,
    design: Design,
    releases: Releases,
    chances: Floats,
    found: Floats,
) -> None:
    for each in range(len(found)):
        _fill_chances(rates[each], nightly[each], design, chances)
        total = 0.0
        for kind in range(len(releases.rats)):
            chance = _chance_of_fate(releases, kind, chances)
            total += releases.rats[kind] * math.log(max(chance, _LEAST))
        found[each] = total


@rule
def _fill_chances(rates: Floats, nightly: Floats, design: Design, chances: Floats) -> None:
    for session in range(len(design.nights) - 1, -1, -1):
        here = chances[session]
        here[SUBADULT_MISSED] = (1 - nightly[0]) ** design.nights[session]
        here[ADULT_MISSED] = (1 - nightly[1]) ** design.nights[session]
        here[SUBADULT_LOST] = here[ADULT_LOST] = 1.0
        first, stop = design.first_step[session], design.first_step[session + 1]
        if first == stop:
            continue
        stays, matures, adult_lives = 1.0, 0.0, 1.0
        for step in range(first, stop):
            regime, months = design.step_regime[step], design.step_months[step]
            subadult_survival = rates[regime, 0] ** months
            maturation = 1 - (1 - rates[regime, 1]) ** months
            adult_survival = rates[regime, 2] ** months
            matures = matures * adult_survival + stays * subadult_survival * maturation
            stays *= subadult_survival * (1 - maturation)
            adult_lives *= adult_survival
        here[STAYS], here[MATURES], here[ADULT_LIVES] = stays, matures, adult_lives
        following = chances[session + 1]
        subadult_seen = 1 - following[SUBADULT_MISSED] * following[SUBADULT_LOST]
        adult_seen = 1 - following[ADULT_MISSED] * following[ADULT_LOST]
        here[SUBADULT_LOST] = 1 - stays * subadult_seen - matures * adult_seen
        here[ADULT_LOST] = 1 - adult_lives * adult_seen


@rule
def _chance_of_fate(releases: Releases, kind: int, chances: Floats) -> float:
    """That a released rat is next caught when and as she was, or else never."""
    first, last = releases.session[kind], releases.next_session[kind]
    adult = float(releases.stage[kind])
    subadult = 1 - adult
    if last < 0:
        return float(subadult * chances[first, SUBADULT_LOST] + adult * chances[first, ADULT_LOST])
    for session in range(first, last):
        here = chances[session]
        if session > first:
            subadult *= here[SUBADULT_MISSED]
            adult *= here[ADULT_MISSED]
        adult = adult * here[ADULT_LIVES] + subadult * here[MATURES]
        subadult *= here[STAYS]
    if releases.next_stage[kind]:
        return float(adult * (1 - chances[last, ADULT_MISSED]))
    return float(subadult * (1 - chances[last, SUBADULT_MISSED]))
