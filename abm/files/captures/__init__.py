"""Files with a row for each capture."""
