"""Scores a fit that ends in 2014 on the Morogoro sessions of 2015 to 2022.

python -m validation.field_later_years ../shared/data [SCENARIO]

Without a scenario it scores the first released fit, which is kept in tests/promises/format-1.zip.
That one was made before anyone had looked at these years, so for it alone the test is clean.
"""

import sys
import tempfile
import warnings
import zipfile
from pathlib import Path

import pandas as pd

import abm

ARCHIVE = Path(__file__).parent.parent / "tests" / "promises" / "format-1.zip"
LAST_FITTED, LAST_SCORED = 2014, 2022


def released_fit(folder: Path) -> Path:
    with zipfile.ZipFile(ARCHIVE) as archive:
        return Path(archive.extract("scenarios/morogoro-fitted.toml", folder))


def score(data: Path, scenario: str | None = None) -> abm.Result:
    sessions = pd.read_csv(data / "morogoro_trapping_full.csv")
    with tempfile.TemporaryDirectory() as name, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "This fit runs away")  # over decades, not in a year
        trapping = Path(name) / "morogoro_trapping.csv"
        sessions[sessions["date"] < str(LAST_SCORED + 1)].to_csv(trapping, index=False)
        return abm.hindcast(
            scenario or released_fit(Path(name)),
            rain=data / "morogoro_rain_cpc.csv",
            trapping=trapping,
            first_year=LAST_FITTED,
        )


def show(result: abm.Result) -> None:
    print(*result.findings, sep="\n")
    for rain, name in (("real", "summary"), ("drawn", "drawn_rain")):
        print(
            f"\nAll leads, on {rain} rain", result[name].round(3).to_string(index=False), sep="\n"
        )
    for column in ("error", "coverage"):
        by_lead = result["skill"].pivot(index=["rain", "method"], columns="lead", values=column)
        print(f"\nThe {column} by months ahead", by_lead.round(2).to_string(), sep="\n")


if __name__ == "__main__":
    show(score(Path(sys.argv[1] if len(sys.argv) > 1 else "../shared/data"), *sys.argv[2:3]))
