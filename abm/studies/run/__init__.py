"""`mastomys run`."""
