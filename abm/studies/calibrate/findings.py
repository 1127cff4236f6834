"""What a fit shows, in sentences."""

import numpy as np
import pandas as pd

from abm.model.scenario.root import Scenario
from abm.views.phrases import counted, estimate, percent

LEARNED = 0.25  # the share by which an interval must shrink for the data to have had a say


def log_error(sessions: pd.DataFrame) -> float:
    """The root mean square error in log(1 + rats per ha), one session ahead."""
    errors = np.log1p(sessions["median"]) - np.log1p(sessions["per_ha"])
    return float(np.sqrt(np.mean(errors**2)))


def findings(fitted: Scenario, tables: dict[str, pd.DataFrame]) -> list[str]:
    parameters, sessions = tables["parameters"].set_index("key"), tables["sessions"]

    def spelled(key: str, times: float = 1.0) -> str:
        value, low, high = times * parameters.loc[[key], ["fitted", "low", "high"]].to_numpy()[0]
        return estimate(value, low, high, "{:.3g}".format)

    held = sessions["per_ha"].between(sessions["low"], sessions["high"]).mean()
    learned = int((parameters["narrowed_by"] > LEARNED).sum())
    threshold = ""
    if len(classes := fitted.regimes.density_classes) > 1:
        threshold = (
            f" The '{classes[0].name}' class ends at about "
            f"{spelled('variation.capacity.scale', classes[0].limit)} rats per ha."
        )
    return [
        f"{len(parameters)} values were fitted to {counted(len(sessions), 'session')}. The data "
        f"narrowed {learned} of their intervals by more than a quarter; the rest lean on their "
        "priors. Trapping totals fix the whole better than any one rate, and a value far from its "
        "prior, such as the density threshold, may well lie outside its interval.",
        f"The female share of births is {spelled('rats.female_share')}. Before its seasonal "
        f"factor, immigration is {spelled('rats.immigration')} subadult females per ha and "
        f"month.{threshold}",
        f"One session ahead, the error in log(1 + rats per ha) is {log_error(sessions):.2f}"
        f", and the 95% band holds {percent(held)} of sessions. These are the sessions that were "
        "fitted: hindcast scores years that the fit has not seen.",
        "Every command takes the result's scenario.toml.",
    ]
