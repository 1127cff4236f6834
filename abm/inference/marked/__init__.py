"""Rates from marked rats."""
