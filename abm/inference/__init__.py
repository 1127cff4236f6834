"""From field records to rates and states: sessions, the filter, fitting, projection."""
