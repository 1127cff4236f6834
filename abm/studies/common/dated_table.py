"""Tables with a row for each month or session."""

from typing import Any

import numpy as np
import pandas as pd


def dated_table(months: Any, **columns: Any) -> pd.DataFrame:
    """`year` and `month` (1 to 12) of dated months, then the columns."""
    year, month = np.divmod(np.asarray(months, dtype=np.int64), 12)
    rest = {name: np.asarray(column) for name, column in columns.items()}
    return pd.DataFrame({"year": year, "month": month + 1, **rest})
