"""`mastomys lives`."""
