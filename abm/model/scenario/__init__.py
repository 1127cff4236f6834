"""The schema of a scenario, section by section. `root` holds the whole."""
