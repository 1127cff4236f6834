"""How many rats each engine will hold."""

from abm.model.errors import InputError
from abm.model.scenario.root import Scenario

MAX_COUNTED_FEMALES = 10**15  # cohort and matrix; whole numbers are exact in a float up to 9e15
MAX_AGENTS = 500_000  # mesa
MAX_LOG_ENTRIES = 20_000_000  # of one replicate's life histories, about 2.3 for each rat

# Options that only some engines can honour.
_NEEDS = {
    "litter_size": ("individual", "mesa", "cohort"),
    "mate_limitation": ("individual", "mesa", "cohort"),
    "bait_shyness": ("individual", "mesa"),
}


def beyond_engine(scenario: Scenario, engine: str) -> list[str]:
    """The keys under `rats` that are on, and that `engine` cannot honour."""
    return [
        name for name, able in _NEEDS.items() if getattr(scenario.rats, name) and engine not in able
    ]


def check_engine(scenario: Scenario) -> None:
    engine = scenario.run.engine
    for name in beyond_engine(scenario, engine):
        raise InputError(
            f"rats.{name}: the {engine} engine cannot honour this. Use {' or '.join(_NEEDS[name])}."
        )


def outgrown(limit: float, month: int, engine: str) -> InputError:
    advice = {
        "mesa": "For a large area use --engine individual or cohort. ",
        "individual": "For a large area use --engine cohort, which has no bait shyness or life "
        "histories; or raise rats.max_females, which costs"
        " the individual engine up to 32 bytes a female in each worker. ",
    }.get(engine, "")
    return InputError(
        f"The population outgrew the limit of {limit:,.0f} females by month {month}. {advice}"
        "If the rain or the regime table is your own, check that they let crowding stop growth."
    )
