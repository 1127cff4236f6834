"""`mastomys noise`."""
