"""The sizes below which intervals were measured to cover too little; see docs/intervals.md."""

FOR_MEANS = 200
FOR_GAPS = 500  # a paired difference has a longer tail than either of its terms
FOR_VARIANCES = 1000
FOR_LIVES = 20


def too_few(replicates: int, enough: int) -> list[str]:
    """A warning for the findings, if there are fewer replicates than `enough`."""
    if replicates >= enough:
        return []
    return [
        f"With under {enough:,} replicates, a 95% interval may hold the truth less than 93 times "
        "in 100. Use more before quoting one."
    ]
