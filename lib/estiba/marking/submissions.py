"""Whose each submitted file is, and the student's own work in it."""

import json
import re
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from nbformat import NotebookNode, from_dict
from nbformat.v4 import new_code_cell, new_markdown_cell

from estiba.marking.assignment import DATA, NOT_RUN, OWNER, cell_name, is_answer, is_test
from estiba.tables.read.names import fold

_OWNER = re.compile(f"^{OWNER}(.+)", re.MULTILINE)


def read_cells(path: Path) -> list[NotebookNode] | None:
    """Each cell's type, text and IDs, and nothing else. None if the file is not a notebook."""
    try:
        return [_cell(cell) for cell in json.loads(path.read_bytes())["cells"]]
    except (ValueError, TypeError, LookupError, AttributeError, RecursionError):
        return None


def _cell(raw: Any) -> NotebookNode:
    name = ((raw.get("metadata") or {}).get("nbgrader") or {}).get("grade_id")
    source = "".join(raw["source"]).encode(errors="replace").decode()
    cell = {"cell_type": raw["cell_type"], "source": source, "id": str(raw.get("id"))}
    return from_dict(cell | {"metadata": {"nbgrader": {"grade_id": str(name)}}})


def owner(cells: list[NotebookNode] | None) -> str | None:
    """The student whose data a notebook holds."""
    found = _OWNER.search("\n".join(cell.source for cell in cells or []))
    return found[1].strip() if found else None


def collect(
    folder: Path, students: Iterable[str], assignment: str
) -> tuple[dict[str, list[Path]], list[Path]]:
    """Each student's files, and the files that are no one's.

    The name of a folder or of the file says whose it is. Failing that, the data in it does.
    """
    named = {fold(prefix + s): s for s in students for prefix in ("", f"{assignment}-")}
    claims: dict[str, list[tuple[tuple[bool, int], Path]]] = defaultdict(list)
    strays = []
    for path in sorted(filter(Path.is_file, folder.rglob("*"))):
        parts = path.relative_to(folder).parts
        if any(part.startswith((".", "__")) for part in parts):
            continue
        names = [*parts[:-1], path.stem, owner(read_cells(path)) or ""]
        known = [place for place, name in enumerate(names) if fold(name) in named]
        if known:
            # A student's own folder outranks a file's name, which outranks the data in a file.
            doubt = (path.suffix.lower() != ".ipynb", max(known[0] - len(names), -3))
            claims[named[fold(names[known[0]])]].append((doubt, path))
        else:
            strays.append(path)
    files = {}
    for student, found in claims.items():
        surest = min(found)[0]
        files[student] = list({p.read_bytes(): p for doubt, p in found if doubt == surest}.values())
        strays += [path for doubt, path in found if doubt != surest]
    return files, sorted(strays)


def rebuild(handout: NotebookNode, cells: list[NotebookNode]) -> tuple[NotebookNode, list[str]]:
    """Put a student's answers and added cells into a fresh handout. Also return what is amiss."""
    by_name = {cell_name(cell): cell for cell in handout.cells if cell_name(cell)}
    by_id = {cell.id: cell for cell in handout.cells}
    added: dict[str, list[NotebookNode]] = defaultdict(list)
    last, seen, edited = handout.cells[0], set(), set()
    for cell in cells:
        given = by_name.get(cell_name(cell)) or by_id.get(cell.id)
        if given and given.id not in seen:
            seen.add(given.id)
            last = last if is_test(given) else given
            if given.source.strip() == cell.source.strip():
                continue
            if is_answer(given):
                given.source = cell.source
                continue
            if is_test(given) or cell_name(given) == DATA:
                edited.add("test" if is_test(given) else "data")
                continue
            if NOT_RUN in given.metadata.get("tags", []):
                continue
        if cell.cell_type == "code":
            added[last.id].append(new_code_cell(cell.source))
        elif last.cell_type == "markdown" and is_answer(last):
            last.source += "\n\n" + cell.source
        else:
            added[last.id].append(new_markdown_cell(cell.source))
    edited |= {"test" for cell in handout.cells if is_test(cell) and cell.id not in seen}
    notes = [f"A {kind} cell was changed or removed, and was put back." for kind in sorted(edited)]
    handout.cells = [cell for given in handout.cells for cell in (given, *added[given.id])]
    return handout, notes if seen else ["The notebook is not a handout of this assignment."]
