"""Scores the first released fit, which ends in 2014, on the Morogoro sessions of 2015 to 2022.

python -m validation.field_later_years ../shared/data

That fit is kept in tests/promises/format-1.zip. It was made before anyone had looked at these
years, so the rows "model alone" are a clean test. The combination was designed afterwards.
"""

import sys
import tempfile
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import pandas as pd

import abm

ARCHIVE = Path(__file__).parent.parent / "tests" / "promises" / "format-1.zip"
LAST_FITTED = 2014


def released_fit(folder: Path) -> Path:
    with zipfile.ZipFile(ARCHIVE) as archive:
        return Path(archive.extract("scenarios/morogoro-fitted.toml", folder))


@contextmanager
def sessions_until(year: int, data: Path) -> Iterator[Path]:
    sessions = pd.read_csv(data / "morogoro_trapping_full.csv")
    with tempfile.TemporaryDirectory() as name:
        trapping = Path(name) / "morogoro_trapping.csv"
        sessions[sessions["date"] < str(year + 1)].to_csv(trapping, index=False)
        yield trapping


def score(data: Path) -> abm.Result:
    with sessions_until(2022, data) as trapping, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "This fit runs away")  # over decades, not in a year
        return abm.hindcast(
            released_fit(trapping.parent),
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
    show(score(Path(sys.argv[1] if len(sys.argv) > 1 else "../shared/data")))
