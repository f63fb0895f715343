"""The cross-dock: where to set each pallet down between its inbound and its outbound truck."""

from estiba.crossdock.check import RULES, check
from estiba.crossdock.editable import Model, build
from estiba.crossdock.examples import example, published
from estiba.crossdock.generate import generate
from estiba.crossdock.problem import Problem, read
from estiba.crossdock.result import Result
from estiba.crossdock.solve import solve

__all__ = [
    "RULES",
    "Model",
    "Problem",
    "Result",
    "build",
    "check",
    "example",
    "generate",
    "published",
    "read",
    "solve",
]
