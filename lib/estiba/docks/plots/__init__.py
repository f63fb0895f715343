"""Figures of a dock plan."""

from estiba.docks.plots.doors import door_use, travel_times
from estiba.docks.plots.gantt import day, plan
from estiba.docks.plots.studies import cost_breakdown, savings

__all__ = ["cost_breakdown", "day", "door_use", "plan", "savings", "travel_times"]
