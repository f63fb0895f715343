"""Slotting: which product goes in which rack slot, for the least cost, time and area.

After L. F. Ortiz Vásquez, master's thesis, Universidad Nacional de Colombia, 2019.
"""

from estiba.slotting.check import RULES, Report, check
from estiba.slotting.editable import Model, build
from estiba.slotting.examples import example, published
from estiba.slotting.generate import generate, rack
from estiba.slotting.methods.arrays import slot_costs, slot_needs
from estiba.slotting.methods.pareto import hypervolume
from estiba.slotting.orders import count_trips
from estiba.slotting.problem import Problem, read
from estiba.slotting.result import Result
from estiba.slotting.solve import solve
from estiba.slotting.studies.moves import moves
from estiba.slotting.studies.picking.for_tours import for_tours
from estiba.slotting.studies.picking.tours import tours

__all__ = [
    "RULES",
    "Model",
    "Problem",
    "Report",
    "Result",
    "build",
    "check",
    "count_trips",
    "example",
    "for_tours",
    "generate",
    "hypervolume",
    "moves",
    "published",
    "rack",
    "read",
    "slot_costs",
    "slot_needs",
    "solve",
    "tours",
]
