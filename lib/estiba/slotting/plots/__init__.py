"""Figures for slotting: the rack level by level, and the front of cost, time and area."""

from estiba.slotting.plots.browser import browse
from estiba.slotting.plots.fronts import front, front_3d
from estiba.slotting.plots.layouts import layout, plan, slots

__all__ = ["browse", "front", "front_3d", "layout", "plan", "slots"]
