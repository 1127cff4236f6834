"""`mastomys hindcast`."""
