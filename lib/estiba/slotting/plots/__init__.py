"""Figures for slotting: the rack, the front of cost, time and area, and a picker's tours."""

from estiba.slotting.plots.browser import browse
from estiba.slotting.plots.fronts import front, front_3d
from estiba.slotting.plots.layouts import layout, plan, slots
from estiba.slotting.plots.tours import picks, tour

__all__ = ["browse", "front", "front_3d", "layout", "picks", "plan", "slots", "tour"]
