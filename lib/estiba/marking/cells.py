"""Read the cells of a file that someone handed in, and find the data among them."""

import ast
import json
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from estiba.marking.assignment import OWNER

_OWNER = re.compile(f"^{OWNER}(.+)", re.MULTILINE)
_MAGIC = re.compile(r"^([ \t]*)[%!].*", re.MULTILINE)
_UNREADABLE = (SyntaxError, ValueError, TypeError, RecursionError, MemoryError)


@dataclass(frozen=True)
class Cell:
    """What we take from a student's cell.

    Attributes:
        names: Its nbgrader ID and its own ID, as far as it has them.
        ran: Whether the file shows that it ran without an error.
    """

    is_code: bool
    source: str
    names: tuple[str, ...] = ()
    ran: bool = False


@dataclass(frozen=True)
class Data:
    """A statement ``data = {...}``.

    Attributes:
        lines: Where it is in its cell.
        facts: Each number or text in it, with the keys that lead there.
    """

    lines: slice
    facts: frozenset[str]


def read_cells(content: bytes) -> list[Cell] | None:
    """The cells that hold anything. None if the file is not a notebook."""
    try:
        cells = [_cell(cell) for cell in json.loads(content)["cells"]]
    except (ValueError, TypeError, LookupError, AttributeError, RecursionError):
        return None
    return [cell for cell in cells if cell.source.strip()]


def _cell(raw: dict[str, Any]) -> Cell:
    name = ((raw.get("metadata") or {}).get("nbgrader") or {}).get("grade_id")
    failed = any(output.get("output_type") == "error" for output in raw.get("outputs") or [])
    source = "".join(raw["source"]).encode(errors="replace").decode()
    return Cell(
        is_code=raw["cell_type"] == "code",
        source=re.sub("\r\n?", "\n", source),
        names=tuple(str(known) for known in (name, raw.get("id")) if known),
        ran=raw.get("execution_count") is not None and not failed,
    )


def named_owner(cells: list[Cell]) -> str | None:
    """The student who is named in the comment above the data."""
    found = _OWNER.search("\n".join(cell.source for cell in cells))
    return found[1].strip() if found else None


def data_in(source: str) -> Data | None:
    """The first statement of a cell that gives ``data`` a dict of plain values."""
    try:
        for statement in ast.parse(_MAGIC.sub(r"\1pass", source)).body:
            match statement:
                case ast.Assign(targets=[ast.Name(id="data")], value=ast.Dict() as value):
                    facts = frozenset(_facts(ast.literal_eval(value), "data"))
                    return Data(slice(statement.lineno - 1, statement.end_lineno), facts)
    except _UNREADABLE:
        pass
    return None


def _facts(value: object, path: str) -> Iterator[str]:
    if isinstance(value, dict | list | tuple):
        for key, inner in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _facts(inner, f"{path}[{key!r}]")
    else:
        yield f"{path} = {value!r}"
