"""Large terminals: simulated annealing by ruin and recreate, from the better rule's plan."""
