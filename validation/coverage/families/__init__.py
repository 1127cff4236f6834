"""One module for each family of intervals, found automatically."""
