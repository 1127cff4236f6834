"""A simulated site, for the tests of trapping data."""

from functools import cache

import abm
from abm.inference.history import FieldOptions, read_history
from abm.inference.sessions import Sessions
from validation.field_recovery import simulated_record


@cache
def site(years=6, seed=3):
    """Rain from 1990, and sessions from 1994, under the shipped fit."""
    return simulated_record(abm.load_scenario("morogoro-fitted"), years, seed)


def keywords(folder, sessions=None, record=None):
    """`rain` and `trapping`, as files in the folder."""
    record = record or site()
    rain, trapping = folder / "rain.csv", folder / "trapping.csv"
    rows = [
        f"{year},{month},{mm}\n"
        for year, months in record.rain.items()
        for month, mm in enumerate(months, 1)
    ]
    rain.write_text("year,month,rain_mm\n" + "".join(rows))
    (record.sessions if sessions is None else sessions).to_csv(trapping, index=False)
    return {"rain": rain, "trapping": trapping}


def flags(folder, sessions=None):
    return [
        word for pair in keywords(folder, sessions).items() for word in (f"--{pair[0]}", pair[1])
    ]


def with_history(source, record=None, **changes):
    record = record or site()
    scenario = abm.load_scenario(source, {"rain.record": record.rain, **changes})
    options = FieldOptions(sessions=Sessions.of_table(record.sessions, "a simulated record"))
    return scenario, read_history(scenario, options)
