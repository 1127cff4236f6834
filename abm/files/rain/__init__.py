"""Reads rain files."""
