"""The day of operation: what has happened, the rest of the day as a case, and how two plans differ."""
