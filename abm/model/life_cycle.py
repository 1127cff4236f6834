"""The life cycle, written once. Every engine, and the theory, reads it from here."""

from typing import Any, NamedTuple, Protocol

from abm.model.compiled import rule

NESTLING, WEANLING, SUBADULT, ADULT = range(4)  # the paper's j0, j1, sa and a
DEAD = -1
STAGE_NAMES = ("nestling", "weanling", "subadult", "adult")


class Row(NamedTuple):
    stage: int
    next_stage: int  # of a survivor
    must_mature: bool = False  # she reaches it only if she matures, and otherwise stays
    breeds: bool = False
    moves: bool = False
    is_counted: bool = False  # in the density
    eats_bait: bool = False


LIFE_CYCLE = (
    Row(NESTLING, next_stage=WEANLING),
    Row(WEANLING, next_stage=SUBADULT),
    Row(SUBADULT, next_stage=ADULT, must_mature=True, moves=True, is_counted=True, eats_bait=True),
    Row(ADULT, next_stage=ADULT, breeds=True, moves=True, is_counted=True, eats_bait=True),
)
NEWBORN_STAGE, IMMIGRANT_STAGE = NESTLING, SUBADULT


class LivingRat(Protocol):
    """How an engine lets one rat act on this month's rates and her own draws."""

    def _give_birth(self) -> None: ...
    def survives(self) -> bool: ...
    def matures(self) -> bool: ...
    def _after_month(self) -> None: ...


@rule
def live_month(rat: LivingRat, row: Row) -> int:
    """One rat's month. Returns her next stage, or DEAD. Her daughters first act next month."""
    if row.breeds:
        rat._give_birth()  # whether or not she then survives
    if not rat.survives():
        return DEAD
    stays = row.must_mature and not rat.matures()
    rat._after_month()
    return row.stage if stays else row.next_stage


@rule
def survival_of(rates: Any, stage: int) -> Any:
    young = rates.nestling_survival, rates.weanling_survival
    return (*young, rates.subadult_survival, rates.adult_survival)[stage]


def _stages_where(column: str) -> tuple[int, ...]:
    return tuple(row.stage for row in LIFE_CYCLE if getattr(row, column))


MOVING_STAGES, COUNTED_STAGES = _stages_where("moves"), _stages_where("is_counted")
# The engines keep one count of mothers and one of the matured.
(BREEDING_STAGE,), (MATURING_STAGE,) = _stages_where("breeds"), _stages_where("must_mature")


@rule
def counted_females(counts: Any) -> Any:
    """Of females by stage, those that the density counts."""
    total = -0.0  # adding to this costs compiled code nothing
    for stage in COUNTED_STAGES:
        total = total + counts[stage]
    return total
