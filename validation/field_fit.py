"""Fits the Morogoro record, and writes the shipped scenario `morogoro-fitted`.

python -m validation.field_fit ../shared/data
"""

import sys
from pathlib import Path
from typing import Any

import tomli_w

from abm.api.calibrate import calibrate
from abm.inference.fitting import LOOSE_STAGES
from abm.model.parameters import stated_values
from abm.model.scenario.schema import changed

TARGET = Path(__file__).parent.parent / "scenarios" / "morogoro-fitted.toml"
CREDIT = "the MOSA grid at Morogoro (Leirs et al. 2023, CC BY-SA 4.0)"
HEADER = """\
# The model fitted to 29 years of trapping at Morogoro. None of the values below is published.
#
# Method. `mastomys calibrate`, with the published rates and standard errors as priors. A filter
# follows the matrix model through every session; the fit is a normal approximation to the
# posterior. docs/calibrate.md has the details, and docs/hindcast.md the scores.
# `python -m validation.field_fit` writes this file.
#
# Trapping. Mastomys natalensis on the 3 ha MOSA grid, March 1994 to February 2023: Leirs et al.
# 2023, Scientific Data, doi 10.1038/s41597-023-02700-3, from the repository Joachimmarien/MOSA.
# Those data are under CC BY-SA 4.0 (https://creativecommons.org/licenses/by-sa/4.0/), and so is
# this file, which is derived from them. It holds none of the sessions.
# Rain. NOAA CPC Global Unified precipitation at 6.85 S, 37.63 E, by way of the repository
# gcmilne/lassa-popdyn (Milne et al.).
"""


def fitted_keys(data: Path) -> dict[str, Any]:
    """What the fit changes in the baseline, as sections."""
    rain, trapping = data / "morogoro_rain_cpc.csv", data / "morogoro_trapping_full.csv"
    fitted = calibrate(rain=rain, trapping=trapping).scenario
    stated, variation = stated_values(fitted), fitted.variation
    assert variation.usual_rain_mm is not None
    assert variation.fit is not None
    changes: dict[str, Any] = {key: stated[key] for key in variation.fitted_keys} | LOOSE_STAGES
    changes["variation.usual_rain_mm"] = list(variation.usual_rain_mm)
    changes["variation.fit"] = variation.fit.to_dict() | {"data": CREDIT}
    description = "Rates, seasons, immigration and noise fitted to trapping at Morogoro, 1994-2023."
    return changed({"format_version": 1, "description": description}, changes)


if __name__ == "__main__":
    sections = fitted_keys(Path(sys.argv[1] if len(sys.argv) > 1 else "../shared/data"))
    TARGET.write_text(HEADER + tomli_w.dumps(sections), encoding="utf-8", newline="\n")
