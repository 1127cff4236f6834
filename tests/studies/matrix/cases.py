"""Small matrices for the tests of `matrix` and of the theory."""

import numpy as np

from abm.studies.matrix.loading import load_matrix_scenario
from abm.studies.matrix.model import build_model
from abm.theory.offspring import Law

U = np.array([[0.1, 0.0, 0.0], [0.5, 0.3, 0.1], [0.0, 0.4, 0.7]])
F = np.array([[0.0, 0.2, 0.5], [0.0, 0.0, 0.1], [0.0, 0.0, 0.0]])
LAWS = [
    Law(offspring, breeders, 0.4)
    for offspring in ("poisson", "bernoulli", "negative_binomial")
    for breeders in ("all", "survivors")
]
QUICK = {"replicates": 200, "steps": 8, "jobs": 1}


def law_id(law):
    return f"{law.offspring}-{law.breeders}"


def law_keys(law):
    dispersion = {"dispersion": law.dispersion} if law.offspring == "negative_binomial" else {}
    return {"offspring": law.offspring, "breeders": law.breeders, **dispersion}


def random_pair(seed, stages=None):
    """Every law can follow it: each stage may survive, and bears fewer young than survivors."""
    random = np.random.default_rng(seed)
    stages = stages or int(random.integers(2, 6))
    shape = (2, stages, stages)
    cells = random.random(shape) * (random.random(shape) < 0.6) + 0.2 * np.roll(
        np.eye(stages), 1, 0
    )
    survives = random.uniform(0.5, 0.85, stages)
    totals = np.array([survives, survives * random.uniform(0.2, 0.95, stages)])
    return tuple(cells / cells.sum(axis=1, keepdims=True) * totals[:, None])


def model_of(survival=U, fecundity=F, function=None, **keys):
    given = {"survival": survival, "fecundity": fecundity, **keys}
    return build_model(load_matrix_scenario(given, {}, function), function)


def counts_of(model, replicates):
    return model.individuals(range(replicates), model.sequences(range(replicates)))
