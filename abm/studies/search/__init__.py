"""`mastomys search`."""
