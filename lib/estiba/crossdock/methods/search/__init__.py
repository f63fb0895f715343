"""Large terminals: simulated annealing by ruin and recreate."""
