"""Pictures of a cross-dock and its plans."""

from estiba.crossdock.plots.floor_plan import floor, terminal
from estiba.crossdock.plots.timeline import plan, trucks

__all__ = ["floor", "plan", "terminal", "trucks"]
