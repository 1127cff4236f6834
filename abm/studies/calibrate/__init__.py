"""`mastomys calibrate`."""
