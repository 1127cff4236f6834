"""One generation of whole insects. Compiled, so it imports little."""

from abm.model.chance.samplers import binomial, poisson
from abm.model.chance.streams import derive
from abm.model.compiled import Floats, Keys, kernel


@kernel
def breed(
    keys: Keys, insects: Floats, multiplication: float, survival: Floats, escape: Floats
) -> None:
    """Replace each plot's insects by those of their offspring that survive."""
    for plot in range(len(keys)):
        offspring = poisson(derive(keys[plot], 0), multiplication * insects[plot])
        larvae = binomial(derive(keys[plot], 1), offspring, survival[plot])
        insects[plot] = binomial(derive(keys[plot], 2), larvae, escape[plot])
