"""The keywords that several public calls take: their types, and what `help()` says of each."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

from abm.model.scenario.policy import Strategy

Keywords: TypeAlias = Mapping[str, Any]  # all the arguments of one call, by name; None is not given

Poison: TypeAlias = str | Sequence[str | Mapping[str, Any] | Strategy]
Behaviours: TypeAlias = type | str | Sequence[type | str]
Settings: TypeAlias = Mapping[str, Any]
RainColumn: TypeAlias = str | int | Sequence[str] | Mapping[str, str | int]
TrappingColumn: TypeAlias = str | Sequence[str] | Mapping[str, str | int]
Codes: TypeAlias = str | float | Sequence[str | float]

# A call's own docstring may describe one of these differently.
DESCRIPTIONS = {
    "scenario": "A shipped name, a TOML file, a result folder, a dictionary of sections, or an "
    "`abm.Scenario`. By default the published baseline. The keywords override it.",
    "poison": 'A strategy, or a list of them: "none", "Feb,Nov", "Nov-Feb", "symptomatic", '
    '"Mar if density > 50", or with another control, "Feb; fertility: May". '
    '`{"name": ..., "poison": ...}` gives one a name.',
    "area": "Hectares. By default the scenario's, else 1.",
    "replicates": "How many runs of each strategy. By default the scenario's, else 1,000.",
    "precision": 'Add replicates until the 95% intervals are ± this share, as in 0.005 or "0.5%".',
    "max_replicates": "Where `precision` gives up. Default: 200,000.",
    "seed": "The root of every random draw. By default the scenario's, else 1997.",
    "rain": "The path of your own rain record.",
    "engine": '"individual" (the default), "mesa", "cohort" or "matrix".',
    "agent": 'A subclass of `abm.Rat`, for `engine="mesa"`.',
    "behaviour": 'A subclass of `abm.Behaviour`, a shipped name ("frailty", "senescence", '
    '"learned-avoidance") or "FILE.py:CLASS". Several, in a list, act in that order.',
    "settings": 'Scenario keys to change, as in `{"economics.maize_price": 150}`.',
    # Where a study runs and is written. These never change a number.
    "jobs": "How many workers. By default all cores. It changes no number.",
    "scheduler": "The address of a Dask cluster to run on. It changes no number.",
    "out": "A folder for the tables, figures and report, from which a broken-off run resumes. "
    "Without it nothing is written.",
    "csv": "With `out`, also write each Parquet table as CSV.",
    # Field data.
    "trapping": "The path of a file of trapping sessions, with at least a date and a density; or "
    "of captures, with at least a date and a mark.",
    "grid_ha": "The trapped area in hectares, if the trapping file has no densities.",
    "outbreak_density": "An outbreak is a session above so many rats per ha. Default: 200.",
    "first_year": "Score from this year's December. By default halfway, or the tenth year.",
    "refit": "Whether to fit the rates to the sessions before each forecast starts.",
    # How to read a file, where it leaves that open.
    "rain_units": 'The rain file\'s units: "mm", "inches", "tenths" (of a mm), "cm", "m", '
    '"mm/day", "mm/hour" or "m/day".',
    "rain_column": 'The column of rain, by name or position. For others: `{"date": "When"}`.',
    "rain_station": "The station to read, if the rain file holds several.",
    "rain_date_order": 'The order of the rain file\'s dates: "dmy", "mdy" or "ymd".',
    "rain_date_format": 'The form of the rain file\'s dates, such as "DDMMYY".',
    "rain_missing": "The rain file's code for a missing value, or a list of codes.",
    "rain_trace": "The rain file's code for a trace, which is read as 0, or a list of codes.",
    "rain_sheet": "The sheet to read, if the rain file is a workbook.",
    "date_order": 'The order of the trapping file\'s dates: "dmy", "mdy" or "ymd".',
    "trapping_column": 'Which column holds what, as in `{"estimate": "rodents", "date": "When"}`.',
    "trapping_site": "The site or species to read, if the trapping file holds several.",
    "trapping_date_format": 'The form of the trapping file\'s dates, such as "DDMMYY".',
    "trapping_missing": "The trapping file's code for a missing value, or a list of codes.",
    "trapping_sheet": "The sheet to read, if the trapping file is a workbook.",
    # How to read a file with a row for each capture.
    "species": "The species to read, or a list of its spellings. By default Mastomys natalensis, "
    "or else the commonest.",
    "female": "The capture file's code for a female, or a list of codes.",
    "breeding": "Its codes for a female in breeding condition. Any other code means a subadult.",
    "nights": "Keep so many first nights of each session, and leave out shorter sessions.",
    "empty_nights": "The most nights in a row without a record, within one session. Default: 2, "
    "or 0 if the file has rows for its empty nights.",
    "reuse_days": "A mark that was not seen for more days than this is another animal's. By "
    "default, after more than a year and six missed sessions.",
    "drop_doubtful": "Whether to leave out doubtful records, such as a mark that changes sex.",
}
