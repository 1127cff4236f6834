"""What is noted of the living rats' ages and traits."""

import numpy as np

from abm.engines import life_log
from abm.engines.extras import Extras
from abm.engines.individual.bench import AGE, FLAG, REAL
from abm.engines.individual.warren import Warren, span
from abm.engines.records import FEMALES, SQUARES, TOTAL
from abm.model.behaviours.record import birth_month_in
from abm.model.compiled import Floats, Keys, rule


@rule
def sum_traits(warren: Warren, extras: Extras, counts: Floats, month: int, sums: Floats) -> None:
    """Fill `sums`, which is by trait (age first) and kind of sum, over all fields."""
    for trait in range(len(sums)):
        kind, word, bit = extras.bench.recorded[trait]
        females = total = squares = 0.0
        for field in range(len(counts)):
            for stage in range(4):
                start = span(warren, field, stage).start
                words = warren.records[word][start : start + int(counts[field, stage])]
                more, more_squares = _sums(words, kind, bit, month)
                females, total, squares = females + len(words), total + more, squares + more_squares
        sums[trait, FEMALES], sums[trait, TOTAL], sums[trait, SQUARES] = females, total, squares


@rule
def _sums(words: Keys, kind: int, bit: int, month: int) -> tuple[float, float]:
    """Of the values and of their squares. Sums of whole numbers vectorise."""
    whole = whole_squares = 0
    if kind == FLAG:
        for rat in range(len(words)):
            whole += words[rat] >> np.uint64(bit) & 1
        return float(whole), float(whole)
    if kind == AGE:
        for rat in range(len(words)):
            age = int(month - birth_month_in(words[rat]))
            whole, whole_squares = whole + age, whole_squares + age * age
        return float(whole), float(whole_squares)
    total = squares = 0.0
    for rat in range(len(words)):
        word = np.uint64(words[rat])
        value = word.view(np.float64) if kind == REAL else np.float64(np.int64(word))
        total, squares = total + value, squares + value * value
    return total, squares


@rule
def log_the_living(warren: Warren, extras: Extras, counts: Floats, month: int) -> None:
    for field in range(len(counts)):
        for stage in range(4):
            start = span(warren, field, stage).start
            for place in range(start, start + int(counts[field, stage])):
                kind = life_log.OUTLIVED
                life_log.note(extras.log, month, field, kind, warren.records, place, np.uint64(0))
