"""The way that one tour takes. A tour is given as its *stops*: points of a ``Floor``, ascending."""
