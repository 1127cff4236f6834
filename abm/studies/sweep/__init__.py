"""`mastomys sweep`."""
