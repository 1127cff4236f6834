"""`mastomys sensitivity`."""
