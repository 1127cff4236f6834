"""What `lives` found, in sentences."""

from collections.abc import Iterator

import pandas as pd

from abm.views.phrases import counted, estimate_in, listing, percent
from abm.views.small_numbers import figures

_MOST_DESCRIBED = 4


def findings(summary: pd.DataFrame) -> Iterator[str]:
    for _, row in summary[summary["followed"] > 0].head(_MOST_DESCRIBED).iterrows():
        lifespan = estimate_in(row, "lifespan", figures)
        daughters = estimate_in(row, "daughters", figures)
        yield (
            f"Under '{row.strategy}', a newborn female lives {lifespan} months in the fields on "
            f"average. She bears {daughters} daughters; {percent(row.mothers_share)} ever bear one."
        )
    if len(barren := summary[summary["followed"] == 0]):
        yield f"No rat was born early enough to be followed under: {listing(barren['strategy'])}."
    rats, months, agreeing = summary[["rats", "months", "agreeing"]].sum()
    yield (
        f"The table holds {counted(rats, 'rat')}. Counts rebuilt from them, by field and stage, "
        f"equal the engine's in {agreeing:,} of {months:,} months."
    )
