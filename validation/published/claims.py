"""What the study says about consecutive months, thresholds and the planning horizon."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from abm.model.compiled import Floats
from abm.model.months import MONTHS
from abm.views.phrases import counted, signed_percent
from validation.published import checks, table1
from validation.published.bench import Bench
from validation.published.checks import HIGH, LOW, MEDIAN, MODELS, Check, Part, Reading, judged
from validation.published.durations import Durations, span

_RAIN_CONDITIONS = [f"rain {sign} {mm}" for sign in "><" for mm in (100, 200, 300)]
_LATE_STARTS = ("Aug", "Sep", "Oct", "Nov", "Dec", "Jan")


def claims(bench: Bench, results: dict[str, Durations]) -> Part:
    return Part("Claims", [*_of_durations(results), *_thresholds(bench, results), _horizon(bench)])


def _of_durations(results: dict[str, Durations]) -> Iterator[Check]:
    claim, rule = "Four months or more leave under 1 rat per ha", "largest median final density"
    yield judged(claim, "below 1", f"{rule} below 1, at the best starts", _few_at_best, results)
    yield judged(
        "The same, whatever the start", "below 1", f"{rule} below 1, at all starts", _few, results
    )
    rule = "each duration's best start is among them"
    short = partial(_best_starts, [1, 2], ("Jan", "Feb"))
    yield judged("Best start for 1 and 2 months", "Jan or Feb", rule, short, results)
    long = partial(_best_starts, [3, 4, 5], _LATE_STARTS)
    yield judged("Best start for 3, 4 and 5 months", "Aug to Jan", rule, long, results)
    yield judged(
        "The spread of PV grows up to 3 months, then falls",
        "widest at 3",
        "the 95% range at the best start widens from 0 to 3 months, and is narrower at 4 and 5",
        _spread,
        results,
    )


def _few_at_best(result: Durations) -> Reading:
    most = result.at_best_start(result.final_density[..., MEDIAN])[:, 4:].max(axis=1)
    return Reading(checks.told(most, checks.decimal), most < 1)


def _few(result: Durations) -> Reading:
    density = result.final_density[:, 4:, :, MEDIAN]
    most = density.max(axis=(1, 2))
    return Reading(checks.told(most, checks.decimal), most < 1)


def _best_starts(durations: list[int], stated: Sequence[str], result: Durations) -> Reading:
    starts = np.array(MONTHS)[result.best_start[:, durations]]
    return Reading(", ".join(starts[0]), np.isin(starts, stated).all(axis=1))


def _spread(result: Durations) -> Reading:
    width = result.at_best_start(result.pv[..., HIGH] - result.pv[..., LOW])[:, :6]
    holds = (np.diff(width[:, :4]) > 0).all(axis=1) & (width.argmax(axis=1) == 3)
    widest, shillings = int(width[0].argmax()), [checks.thousands(each) for each in width[0]]
    text = f"widest at {counted(widest, 'month')} ({shillings[widest]})"
    if dips := [at for at in range(widest) if width[0, at + 1] <= width[0, at]]:
        at = dips[0]
        text += f", but no wider at {at + 1} ({shillings[at + 1]}) than at {at} ({shillings[at]})"
    return Reading(text, holds)


class _Gains(NamedTuple):
    """For each duration, its best start and condition against its best start alone."""

    policies: list[str]
    plain: Floats  # resample, duration
    conditional: Floats

    @property
    def share(self) -> Floats:
        return np.asarray((self.conditional - self.plain) / np.maximum(np.abs(self.plain), 1))

    def told(self, pick: Callable[..., Any]) -> str:
        """The gain that `pick` finds among the durations."""
        picked = pick(self.share, axis=1)
        index = self.share[0].tolist().index(picked[0])
        before, after = (checks.thousands(pv[0, index]) for pv in (self.plain, self.conditional))
        gain = checks.told(picked, signed_percent)
        return f"'{self.policies[index]}' gains {gain}, from {before} to {after}"


def _thresholds(bench: Bench, results: dict[str, Durations]) -> Iterator[Check]:
    def gains(durations: range, conditions: Sequence[str]) -> dict[str, _Gains]:
        named = [
            [f"{span(duration, start)} if {each}" for start in range(12) for each in conditions]
            for duration in durations
        ]
        policies, places = np.unique(named, return_inverse=True)
        found = {}
        for model, pv in bench.medians(policies.tolist()).items():
            pv = pv[:, places.reshape(len(durations), -1)]
            best = [names[index] for names, index in zip(named, pv[0].argmax(axis=1), strict=True)]
            plain = results[model].medians[:, durations].max(axis=2)
            found[model] = _Gains(best, plain, pv.max(axis=2))
        return found

    def helps(gain: _Gains) -> Reading:
        return Reading(gain.told(np.min), gain.share.min(axis=1) > 0)

    def does_not_help(gain: _Gains) -> Reading:
        return Reading(gain.told(np.max), gain.share.max(axis=1) <= table1.STUDY_ERROR)

    yield judged(
        "A density threshold of 5 improves four months",
        "a gain",
        "the best start gains",
        helps,
        gains(range(4, 5), ["density > 5"]),
    )
    yield judged(
        "A density threshold of 10 improves longer calendars",
        "a gain",
        "the least gain of durations 5 to 12 is above 0",
        helps,
        gains(range(5, 13), ["density > 10"]),
    )
    yield judged(
        "No rain threshold helps",
        "no gain",
        f"recent rain above or below 100, 200 or 300 mm gains at most {table1.STUDY_ERROR:.1%} "
        "for durations 1 to 5",
        does_not_help,
        gains(range(1, 6), _RAIN_CONDITIONS),
    )


def _horizon(bench: Bench) -> Check:
    calendars = table1.calendars()
    five, ten = (bench.medians(calendars, {"time.years": years}) for years in (5, 10))
    agreement = {model: checks.rank_correlation(five[model], ten[model]) for model in MODELS}
    least = table1.LEAST_RANK_CORRELATION
    return judged(
        "Five years rank the calendars much as ten do",
        "little change",
        f"rank correlation at least {least}, over the calendars of table 1",
        lambda each: Reading(checks.told(each, checks.decimal), each >= least),
        agreement,
    )
