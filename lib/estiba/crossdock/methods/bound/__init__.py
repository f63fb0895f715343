"""Lower bounds: the door-to-door distance, and a Lagrangian relaxation that starts from it."""
