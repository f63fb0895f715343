"""Where to open distribution centres (CEDIs), how large, and whom each should serve.

Plants supply centres and centres supply customers, for many products and periods. A centre's area
comes from the pallets of its peak period. After Bermúdez Arango and Garzón Rueda (2016).
"""

from estiba.network.area import aisle_factor, storage_area
from estiba.network.check import RULES, check
from estiba.network.editable import Model, build
from estiba.network.examples import example, published
from estiba.network.generate import generate, random_demand
from estiba.network.geography import distances, rates_from_coordinates
from estiba.network.problem import Problem, read
from estiba.network.result import Result
from estiba.network.solve import solve
from estiba.network.studies.flips import flips
from estiba.network.studies.hedge import hedge

__all__ = [
    "RULES",
    "Model",
    "Problem",
    "Result",
    "aisle_factor",
    "build",
    "check",
    "distances",
    "example",
    "flips",
    "generate",
    "hedge",
    "published",
    "random_demand",
    "rates_from_coordinates",
    "read",
    "solve",
    "storage_area",
]
