"""`mastomys outbreaks`."""
