"""What users may say of a capture file."""

from typing import Annotated

from pydantic import BeforeValidator, Field

from abm.model.scenario.climate import as_texts
from abm.model.scenario.schema import Section, Whole, setting

Texts = Annotated[tuple[str, ...], BeforeValidator(as_texts)]


class CaptureRules(Section):
    species: Texts = setting((), "The species to take, in each of its spellings.")
    female: Texts = setting((), "Codes for a female.")
    breeding: Texts = setting((), "Codes for a female in breeding condition.")
    nights: Annotated[Whole, Field(ge=1, le=1000)] | None = setting(
        None, "Keep so many first nights of each session, and leave out shorter sessions."
    )
    empty_nights: Annotated[Whole, Field(ge=0, le=1000)] | None = setting(
        None, "Most nights in a row without a record, within one session."
    )
    reuse_days: Annotated[Whole, Field(ge=1, le=100_000)] | None = setting(
        None, "A mark that was not seen for more days than this is another animal's."
    )
    drop_doubtful: bool = setting(False, "Whether to leave out the doubtful records.")
