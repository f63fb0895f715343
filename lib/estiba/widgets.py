"""Sliders to a figure."""

from estiba.ui.controls import choice, player, slider
from estiba.ui.panels import PLOTLY as PLOTLY
from estiba.ui.panels import STILL as STILL
from estiba.ui.panels import Explorer as Explorer
from estiba.ui.panels import FigureView, Panel, explore

__all__ = ["FigureView", "Panel", "choice", "explore", "player", "slider"]
