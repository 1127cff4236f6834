"""`mastomys village`."""
