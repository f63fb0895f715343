"""Order picking: a picker walks one tour for many lines, where a forklift makes a trip for each."""
