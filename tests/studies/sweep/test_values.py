import re

from tests import small_results
from tests.small_results import IMMIGRATION, PRICES


def test_the_findings_name_the_poorest_and_richest_settings():
    """Dear maize and no immigrants must pay most."""
    text = " ".join(small_results.sweep().findings)
    for word, price, immigration in ("lowest", 50, 2), ("highest", 150, 0):
        assert re.search(f"{word} [a-z]+ {PRICES} = {price}, {IMMIGRATION} = {immigration}", text)
