"""Everything that is drawn: keyed streams, samplers, rain and rates."""
