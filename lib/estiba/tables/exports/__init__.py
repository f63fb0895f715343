"""From the lines that a system exports to the tables of a case."""
