"""Hashes of monthly counts and PV, for every engine and option.

Users publish these numbers. `python -m tests.pins.rats` adds the hashes of new cases, and changes
no old one.
"""

import hashlib
import json
from pathlib import Path

import numpy as np
from llvmlite.binding import get_host_cpu_name

import abm
from tests.helpers import HAMLET, SHORT, TYPICAL_RAIN, scenario, simulate

PINNED = Path(__file__).with_name("rats.json")
# The last bits of exp, log and sums depend on these.
PLATFORM = f"NumPy {np.__version__} on {get_host_cpu_name()}"
ENGINES = ("individual", "mesa", "cohort", "matrix")
STRATEGIES = ["none", "Feb,Nov", "Sep; Mar,Jul if density > 40 and rain < 350"]
RECORD = {str(2000 + year): [mm * (0.5 + 0.3 * year) for mm in TYPICAL_RAIN] for year in range(5)}
VILLAGE = {"run.area_ha": None, "fields": HAMLET, "rats.dispersal": 0.3}
FACTOR = {"scale": 1.1, "cos": 0.2, "sin2": -0.1, "wet": 0.3, "spells": 0.2, "noise": 0.2}
OPTIONS = {
    "plain": {},
    "whole run": {"time": {"burn_in_months": 248, "years": 10}, "run.area_ha": 0.2},
    "large seed": {"run.seed": 2**64 - 1},
    "individual burn-in": {"rats.burn_in": "individual"},
    "juveniles": {"rats.nestling_survival": 0.7, "crop.juveniles_do_damage": True},
    "females only": {"rats.female_share": 0.5, "rats.density_counts": "females"},
    "rain by years": {"rain.record": RECORD, "rain.draw": "years", "rain.lags": [0, 2]},
    "replayed rain": {"rain.record": RECORD, "rain.draw": "replay"},
    "immigration": {"rats.immigration": 4},
    "litters": {"rats.litter_size": 11},
    "litters that fill a regime": {"rats.litter_size": 6.64},
    "mate limitation": {"rats.mate_limitation": 3},
    "shyness": {"rats.bait_shyness.share": 0.3, "rats.immigration": 2},
    "shyness in burn-in": {"rats.bait_shyness.share": 0.3, "rats.burn_in": "individual"},
    "shyness and washout": {"rats.bait_shyness.share": 0.4, "poison.washout.above_mm": 60},
    "shy village": VILLAGE | {"rats.bait_shyness.share": 0.3, "rats.edge": "open"},
    "washout": {"poison.washout.above_mm": 60},
    "trap count": {"poison.trap_count": True},
    "errors by replicate": {"variation.standard_errors": "replicate"},
    "errors by month": {"variation.standard_errors": "month"},
    "factors": {
        "rats.immigration": 2,
        "variation": {
            **dict.fromkeys(("births", "subadult_survival", "maturation"), FACTOR),
            **dict.fromkeys(("adult_survival", "immigration", "capacity"), FACTOR),
            "usual_rain_mm": [400] * 12,
            "level": 0.3,
        },
    },
    "dispersal": VILLAGE,
    "preference": VILLAGE | {"rats.dispersal_preference": 1, "rats.burn_in": "individual"},
    "open edge": VILLAGE | {"rats.edge": "open", "rats.dispersal_preference": 1},
    "grid": {
        "run.area_ha": None,
        "village.grid": {"rows": 2, "columns": 3, "area_ha": 0.1, "fallow_share": 0.3},
        "rats.dispersal": 0.2,
    },
    "controls": {"strategies": ["fertility: Apr,Jul", "Feb; trapping: Sep if density > 90"]},
    "accounts": {
        "crop": {"replanting": True, "second_crop": True, "fertiliser_kg": 100},
        "economics": {"price_response": True, "environmental_cost": 900},
    },
}
CASES = [f"{engine}: {option}" for option in OPTIONS for engine in ENGINES]


def hashes(case):
    """Exact, and of single precision, which holds on any platform. None if the case is refused."""
    engine, option = case.split(": ")
    settings = (SHORT, {"run.area_ha": 0.4}, OPTIONS[option])
    try:
        run = scenario(*settings, strategies=STRATEGIES, engine=engine)
        outcome, pv = simulate(run, 1 if engine == "mesa" else 12, monthly=True)
    except abm.InputError as error:
        if "cannot honour" not in str(error):
            raise
        return None
    numbers = np.concatenate([outcome.monthly.ravel(), pv.ravel()])
    return {
        name: hashlib.sha256(numbers.astype(kind).tobytes()).hexdigest()[:16]
        for name, kind in (("exact", "<f8"), ("single", "<f4"))
    }


if __name__ == "__main__":
    pinned = json.loads(PINNED.read_text()) if PINNED.exists() else {}
    for case in CASES:
        if case not in pinned:
            found = hashes(case)
            pinned[case] = found and found | {"platform": PLATFORM}
    lines = (f" {json.dumps(case)}: {json.dumps(pin)}" for case, pin in pinned.items())
    PINNED.write_text("{\n" + ",\n".join(lines) + "\n}\n", newline="\n")
