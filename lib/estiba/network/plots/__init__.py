"""Figures of a network: its map, its bill, its periods, and where it flips."""

from estiba.network.plots.charts import costs, flips, usage
from estiba.network.plots.places import candidates, plan

__all__ = ["candidates", "costs", "flips", "plan", "usage"]
