"""`mastomys compare`."""
