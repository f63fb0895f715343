"""Drive-in racks: place pallets so that as few as possible must be moved to reach others.

After Revillot-Narváez, Pérez-Galarce and Álvarez-Miranda, and the Frunar cold store in Chile.
"""

from estiba.drivein.check import RULES, check
from estiba.drivein.editable import Model, build
from estiba.drivein.examples import example, published
from estiba.drivein.forklift import Forklift
from estiba.drivein.generate import generate
from estiba.drivein.methods.greedy import calibrate
from estiba.drivein.problem import Place, Problem, read
from estiba.drivein.result import Result
from estiba.drivein.solve import solve
from estiba.drivein.studies.rolling_horizon import rolling

__all__ = [
    "RULES",
    "Forklift",
    "Model",
    "Place",
    "Problem",
    "Result",
    "build",
    "calibrate",
    "check",
    "example",
    "generate",
    "published",
    "read",
    "rolling",
    "solve",
]
