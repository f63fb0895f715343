"""Receiving doors and a weekly timetable, for the least forklift travel.

After Chaves Sánchez and León Ruiz (ESPOL, Guayaquil, 2021).

>>> problem = example()
>>> result = solve(problem, gap=1e-3)
>>> result.status, check(problem, result).ok
('optimal', True)
"""

from estiba.docks.check import RULES, check
from estiba.docks.editable import Model, build
from estiba.docks.examples import example, published
from estiba.docks.generate import generate
from estiba.docks.geometry import distances
from estiba.docks.orders import read_orders
from estiba.docks.problem import Problem, read
from estiba.docks.result import Result
from estiba.docks.solve import priority_timetable, solve
from estiba.docks.studies.costs import costs
from estiba.docks.studies.fewest_doors import FewestDoors, door_savings, fewest_doors

__all__ = [
    "RULES",
    "FewestDoors",
    "Model",
    "Problem",
    "Result",
    "build",
    "check",
    "costs",
    "distances",
    "door_savings",
    "example",
    "fewest_doors",
    "generate",
    "priority_timetable",
    "published",
    "read",
    "read_orders",
    "solve",
]
