"""A plan and a bound with no solver."""
