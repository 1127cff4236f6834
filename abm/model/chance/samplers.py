"""Poisson and binomial counts, and gamma variates, as pure functions of a key.

Library samplers advance a hidden state, so one extra draw would shift all later ones and
unpair the strategies. Small means use inversion; large ones use Hörmann's transformed
rejection (1993). A sampler derives further draws from its key, so its caller must derive nothing
else from that key.
"""

import math

from abm.model.chance.streams import Key, derive, uniform
from abm.model.compiled import rule, subroutine

_INVERSION_BELOW = 10.0


@subroutine
def _log_factorial_ratio(count: float, reference: float) -> float:
    """log(count! / reference!), without the cancellation that ruins it for huge counts."""
    if min(count, reference) < 1e5:
        return math.lgamma(count + 1) - math.lgamma(reference + 1)
    step = count - reference
    stirling = (count + 0.5) * math.log1p(step / reference) + step * (math.log(reference) - 1)
    return stirling - step / (12 * count * reference)


@subroutine
def poisson(key: Key, mean: float) -> float:
    if mean < _INVERSION_BELOW:
        left, count, mass = uniform(key), 0.0, math.exp(-mean)
        while left > mass > 0:
            left -= mass
            count += 1
            mass *= mean / count
        return count
    width = 0.931 + 2.53 * math.sqrt(mean)
    tail = -0.059 + 0.02483 * width
    mode = mean // 1
    log_mode_mass = mode * math.log(mean) - mean - math.lgamma(mode + 1)
    if mean > 1e7:
        log_mode_mass = -0.5 * math.log(2 * math.pi * mean)
    attempt = 0
    while True:
        centred, height = uniform(derive(key, attempt)) - 0.5, uniform(derive(key, attempt + 1))
        attempt += 2
        edge = 0.5 - abs(centred)
        count = float(((2 * tail / edge + width) * centred + mean + 0.43) // 1)
        if edge >= 0.07 and height <= 0.9277 - 3.6224 / (width - 2):
            return count
        if count >= 0:
            height *= (1.1239 + 1.1328 / (width - 3.4)) / (tail / edge**2 + width)
            from_mode = (count - mode) * math.log(mean) - _log_factorial_ratio(count, mode)
            if math.log(height) <= log_mode_mass + from_mode:
                return count


@rule
def binomial(key: Key, trials: float, chance: float) -> float:
    rarer = min(chance, 1 - chance)
    count = _binomial_up_to_half(key, trials, rarer) if trials > 0 and rarer > 0 else 0.0
    return count if chance <= 0.5 else trials - count


@rule
def _binomial_up_to_half(key: Key, trials: float, chance: float) -> float:
    odds = chance / (1 - chance)
    if trials * chance < _INVERSION_BELOW:
        left, count, mass = uniform(key), 0.0, math.exp(trials * math.log1p(-chance))
        while left > mass > 0 and count < trials:
            left -= mass
            count += 1
            mass *= odds * (trials - count + 1) / count
        return count
    spread = math.sqrt(trials * chance * (1 - chance))
    width = 1.15 + 2.53 * spread
    tail = -0.0873 + 0.0248 * width + 0.01 * chance
    mode = ((trials + 1) * chance) // 1
    attempt = 0
    while True:
        centred, height = uniform(derive(key, attempt)) - 0.5, uniform(derive(key, attempt + 1))
        attempt += 2
        edge = 0.5 - abs(centred)
        count = float(((2 * tail / edge + width) * centred + trials * chance + 0.5) // 1)
        if count < 0 or count > trials:
            continue
        if edge >= 0.07 and height <= 0.92 - 4.2 / width:
            return count
        height *= (2.83 + 5.1 / width) * spread / (tail / edge**2 + width)
        from_mode = (
            (count - mode) * math.log(odds)
            - _log_factorial_ratio(count, mode)
            - _log_factorial_ratio(trials - count, trials - mode)
        )
        if math.log(height) <= from_mode:
            return count


@subroutine
def gamma(key: Key, shape: float) -> float:
    """With a scale of 1, by Marsaglia and Tsang's rejection (2000)."""
    shrink = uniform(key) ** (1 / shape) if shape < 1 else 1.0  # from a draw of shape + 1
    centre = (shape + 1 if shape < 1 else shape) - 1 / 3
    attempt = 0
    while True:
        radius = math.sqrt(-2 * math.log(uniform(derive(key, attempt))))
        normal = radius * math.cos(2 * math.pi * uniform(derive(key, attempt + 1)))
        height, step = uniform(derive(key, attempt + 2)), normal / math.sqrt(9 * centre)
        attempt += 3
        if step > -1:
            growth = step * (3 + step * (3 + step))  # (1 + step)^3 - 1, with its digits
            if math.log(height) < normal**2 / 2 + centre * (3 * math.log1p(step) - growth):
                return float(shrink * centre * (1 + step) ** 3)
