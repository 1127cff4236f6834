"""Ranges of scenario keys, as `--vary KEY=LOW:HIGH` gives them."""

from abm.model.errors import InputError


def parse_ranges(texts: list[str]) -> dict[str, tuple[float, float]]:
    ranges = {}
    for text in texts:
        name, _, ends = text.partition("=")
        try:
            low, high = map(float, ends.split(":"))
        except ValueError:
            raise InputError(
                f"--vary {text}: expected a key and a range, as in poison.survival=0.05:0.2."
            ) from None
        if name.strip() in ranges:
            raise InputError(f"--vary: {name} is given twice.")
        ranges[name.strip()] = (low, high)
    return ranges
