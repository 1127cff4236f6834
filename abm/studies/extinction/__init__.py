"""`mastomys extinction`."""
