"""Hand out and mark assignments, with nbgrader. The ``estiba-class`` command is the way in."""
