"""The toolkit of figures, phrases, terminal tables and the report."""
