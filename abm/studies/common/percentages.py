"""Numbers that users may write as percentages."""

import math
from typing import Any


def as_number(value: Any) -> float:
    """0.1 for "10%" or "0.1", and NaN for what is no number."""
    text = str(value).strip()
    try:
        return float(text[:-1]) / 100 if text.endswith("%") else float(text)
    except ValueError:
        return math.nan
