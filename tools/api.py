"""Write docs/api.md from the signatures and docstrings of the public names.

python -m tools.api
"""

import importlib
import inspect
from pathlib import Path
from typing import Any

from tools.cases import CASES

PAGE = Path(__file__).resolve().parents[1] / "docs" / "api.md"
SHARED = ("solver", "widgets", "theme", "exercise", "exports", "desk")

HEAD = """# API

The names on this page are public, and programs written against them keep working. `help(name)`
gives the arguments in full. `make docs` writes this page from the code.

## The same in every case

```python
from estiba import network

problem = network.example()  # the published case
problem = network.read("my-data")  # a folder of CSV files, or a workbook
problem = problem.replace(levels=9)  # problems never change
problem.write("my-data.xlsx")

result = network.solve(problem, time_limit=60, gap=1e-4, seed=0)
result.status, result.objective, result.bound, result.gap, result.seconds
result.to_excel("plan.xlsx")

report = network.check(problem, result)  # or your own tables, as keywords
report.ok, report.objective, report.violations

model = network.build(problem)  # model.lp is the PuLP problem: add your rules to it
result = model.solve()
```

`status` is `"optimal"` only when the plan is proven within `gap`, and else `"feasible"`. `bound`
and `gap` are `None` where no bound is known. Bad input raises `DataError`, no possible plan raises
`Infeasible`, and running out of time with no plan raises `TimeoutError`.
[Your own rules](own-rules.md) covers editing a model. `pip install ".[dask]"` lets `sweep` use
a Dask cluster.
"""


def _row(name: str, thing: Any) -> str:
    if not callable(thing) and not isinstance(thing, property):
        return f"| `{name}` | A constant. |"
    call = ""
    if inspect.isroutine(thing):
        signature = inspect.signature(thing)
        bare = [p.replace(annotation=p.empty) for p in signature.parameters.values()]
        bare = [p for p in bare if p.name != "self"]
        call = str(signature.replace(parameters=bare, return_annotation=signature.empty))
    summary = " ".join((inspect.getdoc(thing) or "").split("\n\n")[0].split())
    return f"| `{name}{call}` | {summary.replace('``', '`').replace('|', '&#124;')} |"


def _rows(name: str, thing: Any) -> list[str]:
    """A name's row, and for a class the rows of its own methods and properties."""
    members = vars(thing).items() if inspect.isclass(thing) else ()
    return [_row(name, thing)] + [
        _row(f"{name}.{key}", getattr(thing, key))
        for key, member in members
        if key[0] != "_" and isinstance(member, property | classmethod | type(_row))
    ]


def page() -> str:
    """The whole page."""
    from estiba import result, tables

    names = ["estiba", *(f"estiba.{case}{part}" for case in CASES for part in ("", ".plots"))]
    modules = [importlib.import_module(name) for name in names + [f"estiba.{m}" for m in SHARED]]
    groups = {
        "Every problem, result and report": {
            "Problem": tables.Problem,
            "Result": result.Result,
            "Report": result.Report,
        }
    }
    groups |= {f"`{m.__name__}`": {name: getattr(m, name) for name in m.__all__} for m in modules}
    parts = [HEAD]
    for title, group in groups.items():
        rows = [row for name, thing in group.items() for row in _rows(name, thing)]
        parts.append("\n".join([f"## {title}\n", "| Name | |", "|---|---|", *rows]) + "\n")
    return "\n".join(parts)


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
