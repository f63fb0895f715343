"""Sliders to a figure."""

from estiba.ui.controls import choice, player, slider
from estiba.ui.pages import PLOTLY as PLOTLY
from estiba.ui.panels import STILL as STILL
from estiba.ui.panels import Explorer as Explorer
from estiba.ui.panels import Panel, explore
from estiba.ui.view import FigureView

__all__ = ["FigureView", "Panel", "choice", "explore", "player", "slider"]
