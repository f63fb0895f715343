"""Figures of a dock plan.

``title`` replaces the computed one. ``note`` goes in the subtitle: say there if data is generated.
"""

from estiba.docks.plots.doors import door_use, travel_times
from estiba.docks.plots.gantt import day, plan
from estiba.docks.plots.studies import cost_breakdown, savings

__all__ = ["cost_breakdown", "day", "door_use", "plan", "savings", "travel_times"]
