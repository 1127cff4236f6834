"""The compiled rats: every female is a key in her stage's array."""
