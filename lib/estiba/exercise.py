"""Exercises that say right or wrong and why, and give hints on request."""

from estiba.ui.exercise import Exercise as Exercise
from estiba.ui.exercise import Verdict as Verdict
from estiba.ui.exercise import Wrong, exercise, number

__all__ = ["Wrong", "exercise", "number"]
