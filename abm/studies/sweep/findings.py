"""What `sweep` found, in sentences."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from abm.views.phrases import counted, listing


def findings(table: pd.DataFrame, settings: list[str]) -> Iterator[str]:
    names = list(dict.fromkeys(table["strategy"]))
    means = table["pv_mean"].to_numpy().reshape(len(settings), -1)
    low, high = means.max(axis=1).argmin(), means.max(axis=1).argmax()
    best = means.argmax(axis=1)
    if len(names) > 1:
        for winner in dict.fromkeys(best):
            won = [settings[index] for index in np.flatnonzero(best == winner)]
            where = "every setting" if len(won) == len(settings) else listing(won, 3)
            yield f"'{names[winner]}' has the highest mean present value at {where}."
        ties = (table["behind_best_low"] <= 0).to_numpy().reshape(means.shape).sum(axis=1) > 1
        if ties.any():
            yield f"At {counted(ties.sum(), 'setting')} the lead is within sampling error."
    if low != high:
        mean = "best mean" if len(names) > 1 else "mean"
        yield f"The {mean} is lowest at {settings[low]}, and highest at {settings[high]}."


def simulations_needed(settings: int, simulations: int) -> str:
    sentence = f"{counted(settings, 'setting')} took {counted(simulations, 'simulation')}"
    if simulations < settings:
        return f"{sentence}: those that differ only in economics share their rats."
    return f"{sentence}."
