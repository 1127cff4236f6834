"""The live dashboard. It needs the `dashboard` extra."""
