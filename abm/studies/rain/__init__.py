"""`mastomys rain`."""
