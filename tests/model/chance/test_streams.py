"""Statistical tests here have a false-alarm rate of 1e-4 or less each."""

import ast
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import abm
from abm.model import fates
from abm.model.chance import streams
from abm.model.chance.samplers import binomial, poisson

pytestmark = pytest.mark.filterwarnings("ignore:overflow encountered")


def keys(count, seed=1):
    return streams.replicate_keys(seed, streams.RATS, range(count))


PURPOSES = {name: value for name, value in vars(streams).items() if type(value) is int}
STORED = """
RAIN 1 RAIN_YEAR 2 RATS 3 FOUNDER 4 IMMIGRANT 5 ARRIVALS 6 MONTH 7 COHORT 8 PREGNANCY 9 SHYNESS 10
INHERITANCE 11 MOVE 12 COHORT_MOVE 13 INCOMER 14 TRAPS 15 RATES 16 MONTHLY_RATES 17
FITTED_VALUES 100 MONTHLY_SHOCKS 101 CLOUD 102 PROBES 103 START 104 SESSION_DAY 105
SESSION_ERROR 106 DESIGN 200 SHIFT 300 TURN 301 FOUNDING_INSECTS 400 INSECT_GENERATIONS 401
HERDS 410 OTHER_HERDS 411
"""


def test_purposes_are_unique_and_keep_their_stored_numbers():
    assert len(set(PURPOSES.values())) == len(PURPOSES)
    words = STORED.split()
    assert [PURPOSES[name] for name in words[::2]] == [int(word) for word in words[1::2]]


def unregistered_purposes(sources):
    """What is passed to any parameter named `purpose`, and does not come from the registry."""
    trees = [list(ast.walk(ast.parse(source))) for source in sources]
    places = {}
    for node in (node for tree in trees for node in tree if isinstance(node, ast.FunctionDef)):
        names = [each.arg for each in node.args.args if each.arg != "self"]
        if "purpose" in names:
            places[node.name] = names.index("purpose")
    for tree in trees:
        allowed = {"purpose", *(f"streams.{name}" for name in PURPOSES)}
        for node in tree:
            if isinstance(node, ast.ImportFrom) and node.module == streams.__name__:
                allowed |= {each.name for each in node.names} & set(PURPOSES)
        for call in (node for node in tree if isinstance(node, ast.Call)):
            place = places.get(ast.unparse(call.func).rpartition(".")[2])
            given = [each.value for each in call.keywords if each.arg == "purpose"]
            given += [] if place is None else call.args[place : place + 1]
            for each in given:
                choices = [each.body, each.orelse] if isinstance(each, ast.IfExp) else [each]
                yield from (text for text in map(ast.unparse, choices) if text not in allowed)


def test_no_module_has_a_purpose_of_its_own():
    sources = [path.read_text("utf-8") for path in Path(abm.__file__).parent.rglob("*.py")]
    planted = "RAIN = 1\nreplicate_keys(seed, RAIN, [0])\nnormal_draws(seed, 77, [0], 1, 1)"
    assert list(unregistered_purposes([*sources, planted])) == ["RAIN", "77"]


def test_mix_gives_splitmix64s_known_outputs():
    states = np.arange(1, 4, dtype=np.uint64) * streams.GOLDEN
    assert streams.mix(states).tolist() == [
        0xE220A8397B1DCDAF,
        0x6E789E6AA1B965F4,
        0x06C45D188009454F,
    ]


def test_seeds_and_replicates_never_collide():
    seeds = [0, 1, 2, 3, 2**63 - 1, 2**63, 2**64 - 1]
    every = np.concatenate([keys(100_000, seed) for seed in seeds])
    assert len(np.unique(every)) == len(every)


def test_sisters_draws_never_collide_across_months():
    daughters = fates.daughter_key(keys(2000)[:, None], np.arange(20))
    draws = np.concatenate([fates.monthly_draw(daughters, fates.month_salt(k)) for k in range(30)])
    assert len(np.unique(draws)) == draws.size


def independence(first, second):
    cells = (first & np.uint64(0xFFFFFFFF)) >> np.uint64(28) << np.uint64(4) | second >> np.uint64(
        60
    )
    return stats.chisquare(np.bincount(cells.astype(np.int64), minlength=256)).pvalue


def test_related_draws_are_independent():
    mothers = fates.monthly_draw(keys(400_000), fates.month_salt(5))
    later = fates.monthly_draw(keys(400_000), fates.month_salt(6))
    first, second = (fates.daughter_key(mothers, order) for order in range(2))
    elder, younger = (fates.monthly_draw(key, fates.month_salt(6)) for key in (first, second))
    for one, other in [(mothers, mothers), (mothers, later), (mothers, elder), (elder, younger)]:
        assert independence(one, other) > 1e-5
        assert independence(one >> np.uint64(32), other) > 1e-5 or one is other
    assert independence(first >> np.uint64(32), second) < 1e-5  # planted: unmixed keys


def fit(sample, law):
    edges = np.unique(law.ppf(np.linspace(0.002, 0.998, 25)))
    edges = edges[law.cdf(edges) < 1]
    expected = np.diff(law.cdf(edges), prepend=0, append=1) * len(sample)
    observed = np.bincount(np.searchsorted(edges, sample), minlength=len(expected))
    return stats.chisquare(observed, expected).pvalue


@pytest.mark.parametrize("mean", [0.3, 9.9, 10, 57.3, 2e5, 3e9])
def test_poisson(mean):
    sample = [poisson(key, mean) for key in keys(20_000)]
    assert fit(sample, stats.poisson(mean)) > 1e-4
    assert fit(sample, stats.poisson(mean + 0.1 * mean**0.5)) < 1e-4


@pytest.mark.parametrize(
    ("trials", "chance"),
    [(3, 0.6), (90, 0.1), (21, 0.5), (400, 0.858), (10**6, 0.062), (10**11, 0.5)],
)
def test_binomial(trials, chance):
    sample = [binomial(key, float(trials), chance) for key in keys(20_000)]
    shifted = chance + 0.1 * (chance * (1 - chance) / trials) ** 0.5
    assert fit(sample, stats.binom(trials, chance)) > 1e-4
    assert fit(sample, stats.binom(trials, shifted)) < 1e-4


@pytest.mark.parametrize("mean", [0, 0.3, 6.64, 100])
def test_litter_table_inverts_the_poisson_law(mean):
    table = np.zeros(fates.LITTER_TABLE_LENGTH, dtype=np.uint64)
    fates.fill_litter_table(table, mean)
    draws = keys(3000)
    expected = stats.poisson.ppf(((draws & np.uint64(2**32 - 1)) + 0.5) / 2**32, mean)
    assert [fates.litter_size(draw, table) for draw in draws] == expected.tolist()
    assert fates.litter_size(np.uint64(2**64 - 1), table) < fates.LITTER_SIZES


@pytest.mark.parametrize("draw", [np.uint64(0), np.uint64(2**64 - 1)])
def test_certain_fates_hold_for_extreme_draws(draw):
    for fate in (fates.survives, fates.matures):
        assert fate(draw, fates.threshold(1.0))
        assert not fate(draw, fates.threshold(0.0))
