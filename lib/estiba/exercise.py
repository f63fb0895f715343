"""Exercises that say right or wrong and why, and give hints on request."""

from estiba.ui.answers import names, number, numbers
from estiba.ui.exercise import Exercise as Exercise
from estiba.ui.exercise import Unanswered, Wrong, exercise
from estiba.ui.exercise import Verdict as Verdict
from estiba.ui.judge import Trial, judge_model

__all__ = ["Trial", "Unanswered", "Wrong", "exercise", "judge_model", "names", "number", "numbers"]
