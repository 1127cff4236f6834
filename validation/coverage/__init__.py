"""How often each 95 % interval that we print holds the truth."""
