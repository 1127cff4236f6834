"""`mastomys forecast`."""
