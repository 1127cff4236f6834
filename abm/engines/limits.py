"""How many rats each engine will hold."""

from abm.model.errors import InputError

MAX_COUNTED_FEMALES = 10**15  # cohort and matrix; whole numbers are exact in a float up to 9e15
MAX_AGENTS = 500_000  # mesa
MAX_LOG_ENTRIES = 20_000_000  # of one replicate's life histories, about 2.3 for each rat


def outgrown(limit: float, month: int, engine: str) -> InputError:
    advice = {
        "mesa": "For a large area use --engine individual or cohort. ",
        "individual": "For a large area use --engine cohort, which has no behaviours or life "
        "histories; or raise rats.max_females, which costs"
        " the individual engine up to 32 bytes a female in each worker. ",
    }.get(engine, "")
    return InputError(
        f"The population outgrew the limit of {limit:,.0f} females by month {month}. {advice}"
        "If the rain or the regime table is your own, check that they let crowding stop growth."
    )
