"""`mastomys captures`."""
