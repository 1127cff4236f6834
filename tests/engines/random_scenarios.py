"""Small scenarios drawn from the whole schema, many options at once.

`python -m tests.engines.random_scenarios 3000` is the long form of the test that uses them.
"""

import random
import sys
import warnings

import numpy as np
import pandas as pd

import abm
from abm.model.months import MONTHS
from abm.model.options import FACTORS
from tests.engines.behaviours import Busy
from tests.helpers import TYPICAL_RAIN

MOST_FEMALES = 3000  # a scenario that outgrows this is drawn again, since Mesa would be slow


def chance(rng):
    """The ends are where an engine takes short cuts."""
    return rng.choice([0, 1, rng.random(), rng.random(), rng.random()])


def between(low, high):
    return lambda rng: rng.uniform(low, high)


def one_of(*values):
    return lambda rng: rng.choice(values)


def section(**keys):
    return lambda rng: {name: draw(rng) for name, draw in keys.items()}


def policy(rng):
    """Of poison, and in one of three also of other controls."""
    named = rng.sample(["fertility", "trapping", "owls"], rng.choice([0, 0, 0, 0, 1, 3]))
    others = [f"{name}: {clause}" for name in named for clause in calendar(rng).split(";")]
    return "; ".join([calendar(rng), *others])


def calendar(rng):
    months = rng.sample(MONTHS, rng.randint(1, 5))
    condition = rng.choice(["density > 60", "density < 200", "rain > 150", "rain < 250"])
    if rng.random() < 0.5:
        return ",".join(months)
    return "; ".join([*months[1:], f"{months[0]} if {condition}"])


def rain(rng):
    years = {
        str(year): [mm * rng.uniform(0.3, 2) for mm in TYPICAL_RAIN] for year in range(2000, 2006)
    }
    return rng.choice(
        [
            {"values": {month: [rng.uniform(0, 150), rng.uniform(0, 150)] for month in MONTHS}},
            {"record": years, "draw": rng.choice(["months", "years"])},
            {"record": years, "draw": "replay", "replay_year": 2001},
        ]
    ) | {"lags": rng.choice([[1, 2, 3], [0, 1], [2, 4, 6]])}


def regimes(rng):
    rates = section(
        births=one_of(0, 1.5, 4, 6.64),
        subadult_survival=chance,
        maturation=chance,
        adult_survival=chance,
        subadult_survival_se=between(0, 0.2),
        maturation_se=between(0, 0.2),
        adult_survival_se=between(0, 0.2),
    )
    classes = {
        "rain_classes": [{"name": "low", "below": rng.uniform(50, 300)}, {"name": "high"}],
        "density_classes": [{"name": "few", "up_to": rng.uniform(20, 300)}, {"name": "many"}],
    }
    crowded = {"births": rng.random()}
    table = {name: {"few": rates(rng), "many": rates(rng) | crowded} for name in ("low", "high")}
    return classes | {"rates": table}


def fields(rng):
    names = list("abcde"[: rng.randint(2, 5)])
    return [
        {
            "name": name,
            "area_ha": rng.choice([0.002, 0.03, 0.08]),
            "crop": "fallow" if place and rng.random() < 0.3 else "maize",
            "owner": rng.choice(["north", "south"]),
            "neighbours": rng.sample(names[:place], rng.randint(0, place)),
            "open_sides": rng.randint(0, 3),
            **({"poison": policy(rng)} if rng.random() < 0.3 else {}),
            **({} if place else {"fertiliser_kg": rng.uniform(0, 140)}),
        }
        for place, name in enumerate(names)
    ]


effect = between(-0.4, 0.4)
factor = section(
    scale=between(0.7, 1.4),
    **dict.fromkeys(("cos", "sin", "cos2", "sin2", "wet", "wet_cos", "wet_sin", "spells"), effect),
    noise=between(0, 0.4),
)
LANDSCAPES = {
    "run.area_ha": between(0.02, 0.25),
    "fields": fields,
    "village.grid": section(
        rows=one_of(1, 2, 3),
        columns=one_of(2, 3),
        area_ha=between(0.005, 0.04),
        fallow_share=between(0, 0.4),
        poison_fallow=one_of(True, False),
        fields_per_owner=one_of(1, 2),
        seed=one_of(0, 1, 2),
    ),
}
control = section(kill=chance, births=chance, months=one_of(1, 2, 5, 14), cost=between(0, 9000))
ALWAYS = {
    "controls.owls": control,
    "run.seed": lambda rng: rng.getrandbits(64),
    "run.replicates": one_of(2, 3),
    "time": section(
        first_month=one_of(*MONTHS), burn_in_months=one_of(0, 5, 14), years=one_of(1, 1, 2)
    ),
    "variation.usual_rain_mm": lambda rng: [rng.uniform(100, 600) for _ in MONTHS],
}
# Each is on in about a third of the scenarios. A new option joins here.
OPTIONS = {
    "rain": rain,
    "regimes": regimes,
    "rats.start": section(
        **dict.fromkeys(("nestlings", "weanlings", "subadults", "adults"), between(0, 150))
    ),
    "rats.nestling_survival": chance,
    "rats.weanling_survival": chance,
    "rats.female_share": one_of(0.5, 0.9),
    "rats.animals_per_female": between(1, 3),
    "rats.density_counts": one_of("females"),
    "rats.immigration": between(0, 30),
    "rats.burn_in": one_of("individual"),
    "rats.dispersal": chance,
    "rats.dispersal_preference": between(0, 3),
    "rats.edge": one_of("open"),
    "rats.litter_size": one_of(6.64, 6.64, 11),  # 6.64 makes every adult pregnant in one regime
    "rats.mate_limitation": between(0, 20),
    "rats.saturation_density": between(20, 500),
    "rats.bait_shyness": section(share=chance, avoidance=chance, inheritance=chance),
    "variation.standard_errors": one_of("replicate", "month"),
    **{f"variation.{name}": factor for name in FACTORS},
    "variation.spell_months": between(1, 12),
    "variation.spell_cos": effect,
    "variation.spell_sin": effect,
    "variation.level": between(0, 0.5),
    "poison.survival": chance,
    "poison.bait_kg": between(0, 4),
    "poison.washout": section(above_mm=between(0, 150), spared_share=chance),
    "poison.trap_count": section(effective_ha=between(0.01, 0.2)),
    "controls.fertility": control,
    "economics.count_cost": between(0, 3000),
    "crop.planting_month": one_of("Feb", "Apr"),
    "crop.harvest_month": one_of("Jul", "Sep"),
    "crop.juveniles_do_damage": one_of(True),
    "crop.replanting": section(above_loss=chance, cost=between(0, 9000), yield_share=chance),
    "crop.second_crop": section(
        planting_month=one_of("Oct", "Nov"),
        harvest_month=one_of("Jan", "Feb"),
        above_mm=between(0, 100),
        yield_share=chance,
    ),
    "economics.discount_rate": between(0, 0.2),
    "economics.price_response": section(
        normal_kg=between(500, 2500), flexibility=between(0, 1), max_factor=between(1, 3)
    ),
    "economics.environmental_cost": between(0, 5000),
}


# Each list is compiled once with bait shyness and once without, so there are few.
BEHAVIOURS = [[], [], ["learned-avoidance", "frailty", "senescence"], [Busy]]
PARAMETERS = {
    "learned-avoidance": section(learning=chance, avoidance=chance, forgetting=chance),
    "frailty": section(spread=between(0, 1), inheritance=chance),
    "senescence": section(onset=between(0, 8), ageing=chance, litter_decline=chance),
    "Busy": section(weight=chance),
}


def random_settings(rng):
    landscape = rng.choice(list(LANDSCAPES))
    drawn = {landscape: LANDSCAPES[landscape]} | ALWAYS
    drawn |= {name: draw for name, draw in OPTIONS.items() if rng.random() < 0.35}
    settings = {name: draw(rng) for name, draw in drawn.items()}
    names = [getattr(each, "__name__", each) for each in rng.choice(BEHAVIOURS)]
    settings |= {f"behaviours.{name}": PARAMETERS[name](rng) for name in names}
    own = {"fields": {"a": policy(rng)}} if landscape == "fields" else {}
    strategies = [rng.choice(["none", "symptomatic"]), {"name": "own", "poison": policy(rng)} | own]
    return settings | {"strategies": strategies, "rats.max_females": MOST_FEMALES}


def check_engines_agree(seed):
    rng = random.Random(seed)
    with warnings.catch_warnings(action="ignore", category=abm.ScenarioWarning):
        while True:
            settings = random_settings(rng)
            own = [Busy] if "behaviours.Busy" in settings else []
            trial = {"settings": settings, "behaviour": own, "keep": "all", "jobs": 1}
            try:
                individual = abm.run(**trial)
                break
            except abm.InputError as error:
                if "outgrew" not in str(error):
                    raise
        mesa = abm.run(**trial, engine="mesa")
    assert list(individual.tables) == list(mesa.tables)
    for name in individual.tables:
        ours, theirs = (
            each[name].drop(columns="engine", errors="ignore") for each in (individual, mesa)
        )
        slack = 1e-6 if name == "traits" else 0  # the engines add up their rats in different orders
        pd.testing.assert_frame_equal(
            ours, theirs, rtol=1e-12, atol=slack, obj=f"{name} of {settings}"
        )
    check_tables_agree(individual)


def check_tables_agree(result):
    """`replicates` comes from one pass of the engine; the months and years from another."""
    scenario, run = result.scenario, ["strategy", "replicate"]
    replicates = result.replicates.set_index(run).sort_index()
    monthly = result.monthly.assign(
        females=result.monthly[["nestlings", "weanlings", "subadults", "adults"]].sum(axis=1)
    )
    females = monthly.groupby([*run, "month"])["females"].sum().unstack()
    assert np.array_equal(females.iloc[:, -1], replicates["final_females"])
    assert (females.loc[:, scenario.timeline.control_start :] % 1 == 0).all(axis=None)
    first_empty = (females == 0).idxmax(axis=1).where((females == 0).any(axis=1), -1)
    assert np.array_equal(first_empty, replicates["extinct_month"].fillna(-1))

    yearly = result.yearly
    area_ha = {field.name: field.area_ha for field in scenario.landscape}
    farmed_ha = sum(field.area_ha for field in scenario.landscape if field.is_maize)
    discount = (1 + scenario.economics.discount_rate) ** -yearly["year"].astype(float)
    worth = yearly["profit"] * discount * yearly["field"].map(area_ha) / farmed_ha
    assert np.allclose(worth.groupby([yearly[name] for name in run]).sum(), replicates["pv"])
    poisonings = (result.events["event"] == "poison").sum()
    assert yearly["applications"].sum() == monthly["poisoned"].sum() == poisonings


if __name__ == "__main__":
    for seed in range(int(sys.argv[1])):
        check_engines_agree(seed)
    print(f"The engines agree on {seed + 1:,} scenarios.")
