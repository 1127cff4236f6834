"""`mastomys shyness`."""
