"""Rats of your own: traits, and hooks that change their rates."""
