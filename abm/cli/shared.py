"""What commands share: their registry, common flags, and showing a result."""

import gc
import inspect
import shlex
import tomllib
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from functools import wraps
from pathlib import Path
from typing import Annotated, Any, ClassVar

from typer import Argument, Option

from abm.cli import completion
from abm.files.text import legible
from abm.model.errors import InputError

MAIN_JOB, SIMULATE, LOW_DENSITY, FIELD_DATA, FILES, COMPANIONS = PANELS = (
    "The main job",
    "Strategies",
    "Chance and uncertainty",
    "Field data",
    "Files and pages",
    "Companion models",
)
Command = Callable[..., None]
COMMANDS: dict[str, dict[str, Command]] = {panel: {} for panel in PANELS}

ScenarioArgument = Annotated[
    str | None,
    Argument(
        metavar="SCENARIO",
        help="A TOML file or a shipped name. Default: the baseline.",
        autocompletion=completion.scenarios,
    ),
]


def _hectares(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise InputError(
            f"--area {text}: should be one number of hectares, such as 0.5. For several, repeat "
            "--area."
        ) from None


OneArea = Annotated[
    list[float] | None, Option("--area", metavar="HA", parser=_hectares, help="Area. Default: 1.")
]
Areas = Annotated[
    list[float] | None, Option("--area", metavar="HA", parser=_hectares, help="Area. Repeatable.")
]


_OTHER_SPELLINGS = {"poison": ["--poison", "--strategy"], "settings": ["--set"]}


def flags_in(panel: str, *rows: tuple[str, Any, str | None, str]) -> dict[str, Any]:
    """The flags of one panel of --help, from each one's keyword, type, placeholder and help."""
    flags: dict[str, Any] = {}
    for keyword, kind, metavar, text in rows:
        names = _OTHER_SPELLINGS.get(keyword, ["--" + keyword.replace("_", "-")])
        offer = completion.OF_FLAGS.get(names[0])
        option = Option(
            *names, metavar=metavar, help=text, rich_help_panel=panel, autocompletion=offer
        )
        flags[keyword] = Annotated[kind, option]
    return flags


ONCE, REPEATED = str | None, list[str] | None
_SCENARIO_FLAGS = flags_in(
    "Scenario",
    (
        "poison",
        REPEATED,
        "MONTHS",
        "A strategy: none, Feb,Nov, Nov-Feb, symptomatic, 'Mar if density > 50', or "
        "'Feb; fertility: May'. Repeatable.",
    ),
    ("replicates", int | None, "N", "Default: 1,000 for most commands."),
    ("seed", int | None, "N", "Root of every random draw. Default: 1997."),
    ("rain", Path | None, "FILE", "Your own rain record."),
    ("engine", ONCE, "NAME", "individual (the default), mesa, cohort or matrix."),
    (
        "behaviour",
        REPEATED,
        "NAME",
        "frailty, senescence, learned-avoidance, or your own as FILE.py:CLASS. Repeatable.",
    ),
    ("settings", REPEATED, "KEY=VALUE", "Change a scenario key. Repeatable."),
)
_BATCH_FLAGS = flags_in(
    "Batch",
    ("jobs", int | None, "N", "Workers. Default: all cores."),
    ("scheduler", ONCE, "ADDRESS", "Run on this Dask cluster instead."),
    ("out", Path | None, "DIR", "Result folder. Default: new, in outputs/."),
    ("csv", bool, None, "Also write each Parquet table as CSV."),
)
READING_FLAGS = flags_in(
    "Reading a rain file, if it is ambiguous",
    ("rain_units", ONCE, "UNITS", "mm, inches, tenths (of a mm), cm, m, mm/day, mm/hour or m/day."),
    (
        "rain_column",
        REPEATED,
        "NAME",
        "The column of rain, by name or position. Others: date=NAME.",
    ),
    ("rain_station", ONCE, "NAME", "The station, of several."),
    ("rain_date_order", ONCE, "ORDER", "dmy, mdy or ymd."),
    ("rain_date_format", ONCE, "FORMAT", "Such as DDMMYY."),
    ("rain_missing", REPEATED, "CODE", "A code for a missing value. Repeatable."),
    ("rain_trace", REPEATED, "CODE", "A code for a trace, read as 0. Repeatable."),
    ("rain_sheet", ONCE, "NAME", "The sheet of a workbook."),
)
FLAGS = _SCENARIO_FLAGS | _BATCH_FLAGS | READING_FLAGS
_DETAILS = flags_in(
    "Batch", ("details", bool, None, "Also print the side tables and every finding.")
)


@dataclass
class Invocation:
    """The command line that is running."""

    current: ClassVar["Invocation"]
    text: str = ""
    owns_process: bool = False  # and so may fork it
    folder: Path | None = None
    details: bool = False
    warned: set[str] = field(default_factory=set)

    @classmethod
    def begin(cls, text: str, *, owns_process: bool = False) -> "Invocation":
        cls.current = cls(legible(text), owns_process)
        return cls.current

    @property
    def how_to_resume(self) -> str:
        if self.folder is None or not self.folder.exists():
            return ""
        return f" To resume, repeat the command with --out {shlex.quote(str(self.folder))}"


Invocation.begin("")


def command(
    panel: str,
    *,
    without: tuple[str, ...] = (),
    only: Collection[str] = FLAGS,
    more: Mapping[str, Any] | None = None,
) -> Callable[[Command], Command]:
    """Register a command. If it takes `**common`, it gets the flags in `only` but `without`.

    Without "rain", it also lacks the flags that tell how to read a rain file; without "engine", it
    lacks "behaviour". `more` are flags of its own family, by keyword. A command that calls
    `run_command` also gets --details.
    """
    unwanted = {*without, *(READING_FLAGS if "rain" in without else ())}
    if "engine" in without:
        unwanted.add("behaviour")
    flags = {name: flag for name, flag in FLAGS.items() if name in only and name not in unwanted}
    flags |= more or {}

    def register(function: Command) -> Command:
        is_study = "run_command" in function.__code__.co_names
        added = flags | _DETAILS if is_study else flags
        parameters = list(inspect.signature(function).parameters.values())
        if parameters and parameters[-1].kind is inspect.Parameter.VAR_KEYWORD:
            parameters[-1:] = [
                inspect.Parameter(
                    name,
                    inspect.Parameter.KEYWORD_ONLY,
                    default=False if name in ("csv", "details") else None,
                    annotation=annotation,
                )
                for name, annotation in added.items()
            ]

        @wraps(function)
        def with_flags(**arguments: Any) -> None:
            Invocation.current.details = arguments.pop("details", False)
            if "settings" in arguments:
                pairs = (split_setting(text, "--set") for text in arguments["settings"] or ())
                arguments["settings"] = {name: parse_value(value) for name, value in pairs}
            if is_study and Invocation.current.owns_process:
                gc.disable()  # until `run_study`: imports make no garbage
                from abm.api.painter import standing_by

                with standing_by(function.__name__, arguments.get("jobs")):
                    function(**arguments)
            else:
                function(**arguments)

        with_flags.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        with_flags.__annotations__ = {each.name: each.annotation for each in parameters}
        COMMANDS[panel][function.__name__] = with_flags
        return function

    return register


def split_setting(text: str, flag: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not (equals and name.strip()):
        raise InputError(f"{flag} {text}: expected a key and a value, as in rats.immigration=2.")
    is_path = name.strip().lower().endswith("file")  # which must keep its bytes
    return name.strip(), value.strip() if is_path else legible(value.strip())


def parse_value(text: str) -> Any:
    """A TOML value, or else plain text."""
    from abm.model.scenario.schema import check_nesting

    try:
        value = tomllib.loads(f"value = {text}")["value"]
    except ValueError:
        return text
    except RecursionError:
        raise InputError(f"{text}: the brackets are nested too deeply.") from None
    check_nesting(value, text)
    return value if isinstance(value, bool | int | float | str | list | dict) else text


def one_area(areas: list[float] | None) -> float | None:
    if areas and len(areas) > 1:
        raise InputError("--area: this command takes one area. Use compare or sweep for several.")
    return areas[0] if areas else None


def run_command(call: Callable[..., Any], flags: Mapping[str, Any], **converted: Any) -> None:
    """Make one public call, writing to --out or a new folder. Its answer is printed first.

    `flags` are the command's `locals()`. Each goes to the keyword of its name, unless `converted`
    has another value for it.
    """
    from abm.cli.study import run_study

    own = {name: value for name, value in flags.items() if name != "common"}
    run_study(call, {**own, **flags.get("common", {}), **converted}, Invocation.current)
