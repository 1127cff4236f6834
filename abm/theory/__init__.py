"""Exact answers for any survival and fecundity matrices."""
