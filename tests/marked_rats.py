"""An invented capture file. Its rats are simulated here, apart from the product's."""

from functools import cache

import numpy as np
import pandas as pd

TRUE = {"subadult_survival": 0.6, "maturation": 0.2, "adult_survival": 0.75}
NIGHTLY = 0.3


@cache
def invented(months=30, arrivals=30, seed=1):
    """Three nights a month from January 2004, with `arrivals` new rats of both sexes each month."""
    random, rats, rows, born = np.random.default_rng(seed), {}, [], 0
    for first in pd.date_range("2004-01-14", periods=months, freq=pd.DateOffset(months=1)):
        for mark, stage in list(rats.items()):
            if random.random() > TRUE[f"{stage}_survival"]:
                del rats[mark]
            elif random.random() < TRUE["maturation"]:
                rats[mark] = "adult"
        rats |= dict.fromkeys(range(born, born := born + arrivals), "subadult")
        rows += [
            (f"{night:%Y-%m-%d}", f"R{mark}", "FM"[mark % 2], stage)
            for night in pd.date_range(first, periods=3)
            for mark, stage in rats.items()
            if random.random() < NIGHTLY
        ]
    return pd.DataFrame(rows, columns=["date", "mark", "sex", "condition"])


def saved(folder, table=None, name="captures.csv", **how):
    (invented() if table is None else table).to_csv(folder / name, index=False, **how)
    return folder / name
