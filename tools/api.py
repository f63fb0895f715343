"""Write docs/api.md from the signatures and docstrings of the public names.

python -m tools.api
"""

import ast
import importlib
import inspect
from collections.abc import Callable
from itertools import pairwise
from pathlib import Path
from types import FunctionType, ModuleType

from estiba import result, tables
from estiba.core.editable import Editable
from tools.cases import CASES

PAGE = Path(__file__).resolve().parents[1] / "docs" / "api.md"
SHARED = ("solver", "widgets", "theme", "exercise", "exports", "desk", "colab")
_COMMON = ((tables, "Problem"), (result, "Result"), (result, "Report"))

HEAD = """# API

The names on this page are public: a program that uses them keeps working in every later release.
`help(name)` gives a name's arguments, units and result in full. `make docs` writes this page from
the code.

## The same in every case

```python
from estiba import network

problem = network.example()  # the published case
problem = network.read("my-data")  # a folder of CSV files, or a workbook
problem = problem.replace(levels=9)  # a changed copy: a problem itself never changes
problem.write("my-data.xlsx")

result = network.solve(problem, time_limit=60, gap=1e-4, seed=0)
result.status, result.cost, result.bound, result.gap, result.seconds
result.against("today.xlsx").to_excel("plan.xlsx")  # with the saving on today's plan

report = network.check(problem, result)  # or your own tables, as keywords
report.ok, report.broken, report.violations
network.RULES  # every rule that check knows

model = network.build(problem)  # model.lp is the PuLP problem: add your rules to it
result = model.solve()
```

`status` is `"optimal"` only when the plan is proven to be within `gap` of the best. Otherwise it is
`"feasible"`. `bound` and `gap` are `None` where no bound is known.

| Error | Means |
|---|---|
| `DataError` | The input is wrong. The message says where |
| `Infeasible` | No plan can exist. The message gives the cause |
| `TimeoutError` | A limit was reached before any plan was found |

[Your own rules](own-rules.md) shows how to change or copy a model.
"""


def _constant_doc(module: ModuleType, name: str) -> str:
    """The text under a constant's assignment, in this module or in the one that it comes from."""
    statements = ast.parse(inspect.getsource(module)).body
    for statement, after in pairwise(statements):
        targets = getattr(statement, "targets", [getattr(statement, "target", None)])
        if name in [getattr(target, "id", None) for target in targets]:
            is_text = isinstance(after, ast.Expr) and isinstance(after.value, ast.Constant)
            return inspect.cleandoc(after.value.value) if is_text else ""
    for statement in statements:
        if isinstance(statement, ast.ImportFrom) and name in [it.name for it in statement.names]:
            return _constant_doc(importlib.import_module(statement.module), name)
    return ""


def _row(name: str, thing: object, doc: str | None) -> str:
    if not doc:
        raise ValueError(f"{name} is public, so it needs a docstring.")
    call = ""
    if inspect.isroutine(thing):
        signature = inspect.signature(thing)
        bare = [
            parameter.replace(annotation=parameter.empty)
            for parameter in signature.parameters.values()
            if parameter.name != "self"
        ]
        call = str(signature.replace(parameters=bare, return_annotation=signature.empty))
    summary = " ".join(doc.split("\n\n")[0].split())
    return f"| `{name}{call}` | {summary.replace('``', '`').replace('|', '&#124;')} |"


def _members(module: ModuleType, name: str) -> list[tuple[str, object]]:
    """A name with its object, and for a class its own methods and properties too."""
    thing = getattr(module, name)
    members = [(name, thing)]
    for key, member in vars(thing).items() if inspect.isclass(thing) else ():
        if not key.startswith("_") and isinstance(member, property | classmethod | FunctionType):
            members.append((f"{name}.{key}", getattr(thing, key)))
    return members


def _rows(module: ModuleType, name: str) -> list[str]:
    thing = getattr(module, name)
    if not callable(thing):
        return [_row(name, thing, _constant_doc(module, name))]
    return [_row(key, member, inspect.getdoc(member)) for key, member in _members(module, name)]


def _modules() -> list[ModuleType]:
    cases = [f"estiba.{case}{part}" for case in CASES for part in ("", ".plots")]
    paths = ["estiba", *cases, *(f"estiba.{name}" for name in SHARED)]
    return list(map(importlib.import_module, paths))


def functions() -> list[tuple[str, Callable[..., object]]]:
    """Every public function and method, with its full name."""
    named = [*_COMMON, *((module, name) for module in _modules() for name in module.__all__)]
    return [
        (f"{module.__name__}.{key}", member)
        for module, name in named
        for key, member in _members(module, name)
        if inspect.isroutine(member)
    ]


def _section(title: str, rows: list[str]) -> str:
    return "\n".join([f"## {title}\n", "| Name | |", "|---|---|", *rows]) + "\n"


def page() -> str:
    """The whole page."""
    common = [row for module, name in _COMMON for row in _rows(module, name)]
    common.append(_row("Model.solve", Editable.solve, inspect.getdoc(Editable.solve)))
    parts = [HEAD, _section("Every problem, result, report and model", common)]
    for module in _modules():
        rows = [row for name in module.__all__ for row in _rows(module, name)]
        parts.append(_section(f"`{module.__name__}`", rows))
    return "\n".join(parts)


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
