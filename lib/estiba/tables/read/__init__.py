"""From files and DataFrames to validated tables."""
