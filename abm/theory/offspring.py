"""What U and F leave open: how the number of young varies, and who bears them."""

from typing import Literal, NamedTuple

import numpy as np

from abm.model.compiled import Floats

Offspring = Literal["poisson", "bernoulli", "negative_binomial"]
Breeders = Literal["all", "survivors"]
ROUNDING = 1e-12  # a sum this close to 1 is 1


class Law(NamedTuple):
    """Of one parent's young in a step. Each then takes a stage by her column of F."""

    offspring: Offspring = "poisson"
    breeders: Breeders = "all"
    dispersion: float = 1.0  # k of the negative binomial, whose variance is mean + mean^2 / k

    @property
    def clumping(self) -> float:
        """The mean number of ordered pairs of siblings, over the square of the mean litter."""
        by_law = {"poisson": 1.0, "bernoulli": 0.0, "negative_binomial": 1 + 1 / self.dispersion}
        return by_law[self.offspring]

    def none_and_some(self, mean: Floats) -> tuple[Floats, Floats]:
        """The chances of no young, and of any. Both keep their digits when small."""
        if self.offspring == "bernoulli":
            return np.maximum(1 - mean, 0), mean
        if self.offspring == "negative_binomial":
            mean = self.dispersion * np.log1p(mean / self.dispersion)
        return np.exp(-mean), -np.expm1(-mean)

    def breeding_chance(self, survival: Floats) -> Floats:
        """By stage. A column of F over this is the mean litter of those who breed."""
        survives = survival_chance(survival)
        is_chancy = (survives > 0) & (self.breeders == "survivors")
        return np.where(is_chancy, survives, 1.0)


def survival_chance(survival: Floats) -> Floats:
    """The sums of the columns of U."""
    sums = survival.sum(axis=-2)
    return np.where(sums > 1 - ROUNDING, 1.0, sums)


def step_variance(
    survival: Floats, fecundity: Floats, law: Law, own: Floats, young: Floats
) -> Floats:
    """By stage, the variance of what one individual is worth a step later, with her young.

    `own` is her worth in each stage that she may reach, and `young` that of a newborn there.
    """
    herself, litter = own @ survival, young @ fecundity
    pairs = (2 * herself + law.clumping * litter) * litter / law.breeding_chance(survival)
    squares = own**2 @ survival + young**2 @ fecundity + pairs
    variance = squares - (herself + litter) ** 2
    return np.where(variance > ROUNDING * squares, variance, 0.0)
