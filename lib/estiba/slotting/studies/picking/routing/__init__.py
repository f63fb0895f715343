"""The way from stop to stop: exact, or by a rule that a picker can remember."""
