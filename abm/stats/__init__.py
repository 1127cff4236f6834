"""Intervals and regression. They know nothing of rats."""
