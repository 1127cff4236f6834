"""Tables that hold several stations, sites or areas."""

from collections.abc import Collection, Hashable, Sequence

from abm.files.table.table import Table, quoted
from abm.files.table.words import plain, words


def rows_of(cells: list[str], wanted: str) -> list[int]:
    """The rows with this label, whatever its spaces and letter case."""
    label = plain(wanted).replace(" ", "")
    same = {cell for cell in set(cells) if words(cell) and plain(cell).replace(" ", "") == label}
    return [row for row, cell in enumerate(cells) if cell in same]


def labels_in(cells: list[str]) -> list[str]:
    return list({plain(cell): cell for cell in dict.fromkeys(cells) if cell}.values())


def advice_on_areas(
    table: Table, times: Sequence[Hashable], taken: Collection[int], option: str
) -> str:
    """For rows that share a time: the column that tells them apart, and how to take one area."""
    found = []
    for column in (at for at in range(len(table.headers)) if at not in taken):
        cells = table.cells(column)
        labels = labels_in(cells)
        if len(labels) > 1 and len(set(zip(times, cells, strict=True))) == len(cells):
            are_numbers = not any(char.isalpha() for char in labels[0])
            found.append((len(labels), are_numbers, column, labels))
    if not found or min(found)[0] > max(2, len(times) / 2):
        return "Correct one of them."
    *_, column, labels = min(found)
    return (
        f"If the column {table.named([column])} tells areas apart, name one of "
        f"{quoted(labels, 6)} with {option}. Or else correct one of the rows."
    )
