"""Record the public names and their arguments, at a release. A test then holds us to them.

python -m tools.released tests/fixtures/names-N.json

A second path records the notebooks and exercises too, which a test then runs on each later library:

python -m tools.released tests/fixtures/names-N.json tests/fixtures/notebooks-N.zip
"""

import dataclasses
import importlib
import inspect
import json
import sys
import zipfile
from pathlib import Path
from types import FunctionType, MethodType
from typing import Any

import nbformat

from tools.api import SHARED
from tools.cases import CASES
from tools.notebooks import NOTEBOOKS, right_answers

MODULES = [
    "estiba",
    *(f"estiba.{case}{part}" for case in CASES for part in ("", ".plots")),
    *(f"estiba.{name}" for name in (*SHARED, "result", "tables")),
]
# What notebooks and exercises import beyond `__all__`, and the classes of what they are handed.
ALSO = {
    "estiba.course": "main",
    "estiba.errors": "DataError DataNotice Infeasible",
    "estiba.exercise": "Exercise Verdict",
    "estiba.solver": "relative_gap",
    "estiba.theme": "BLUE GREEN GREY INK ORANGE PALE PINK RED SKY YELLOW tint",
    "estiba.widgets": "Explorer FigureView Panel",
}


def arguments(function: Any) -> list[list[str | None]]:
    """Each public argument's name, kind and default."""
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)]
        for p in inspect.signature(function).parameters.values()
        if p.name != "self" and p.name[0] != "_"
    ]


def members(cls: type) -> dict[str, Any]:
    """The public methods, properties and fields that Estiba gives a class."""
    found: dict[str, Any] = {}
    for base in reversed(cls.__mro__):
        if base.__module__.startswith("estiba"):
            found |= dict.fromkeys(vars(base).get("__annotations__", {}))
            found |= {name: getattr(cls, name, None) for name in vars(base)}
    if not dataclasses.is_dataclass(cls) and inspect.isfunction(found.get("__init__")):
        found["init"] = found["__init__"]
    return {name: member for name, member in found.items() if name[0] != "_"}


def names() -> dict[str, Any]:
    """By "module:name", a function's arguments, or None for anything else."""
    found = {}
    for path in dict.fromkeys([*MODULES, *ALSO]):
        module = importlib.import_module(path)
        for name in [*getattr(module, "__all__", []), *ALSO.get(path, "").split()]:
            thing = found[f"{path}:{name}"] = getattr(module, name)
            if inspect.isclass(thing):
                found |= {f"{path}:{name}.{key}": part for key, part in members(thing).items()}
    called = FunctionType | MethodType
    return {name: arguments(it) if isinstance(it, called) else None for name, it in found.items()}


def archive(notebooks: Path, path: Path) -> None:
    """Write the code of a folder of notebooks, and their exercises, to a zip file."""
    with zipfile.ZipFile(path, "w", zipfile.ZIP_LZMA) as out:
        for source in sorted(notebooks.glob("exercises/*.py")):
            out.write(source, source.relative_to(notebooks))
        for source in sorted(notebooks.rglob("[!.]*.ipynb")):
            if ".ipynb_checkpoints" in source.parts:
                continue
            stored = nbformat.read(source, as_version=4)
            code = [cell.source for cell in stored.cells if cell.cell_type == "code"]
            bare = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, code)))
            bare.metadata["right_answers"] = right_answers(stored)
            out.writestr(source.relative_to(notebooks).as_posix(), nbformat.writes(bare))


if __name__ == "__main__":
    lines = (f"{json.dumps(name)}: {json.dumps(it)}" for name, it in sorted(names().items()))
    Path(sys.argv[1]).write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")
    if len(sys.argv) > 2:
        archive(NOTEBOOKS, Path(sys.argv[2]))
