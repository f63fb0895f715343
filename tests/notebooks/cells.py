"""The code in a notebook's cells, for tests of what it teaches."""

import nbformat
import pulp

from tests.shared import NOTEBOOKS


def _cells(notebook):
    cells = nbformat.read(NOTEBOOKS / f"{notebook}.ipynb", 4).cells
    return [cell for cell in cells if cell.cell_type == "code"]


def run_until(notebook, name):
    """What a notebook's open cells define, up to the one that defines ``name``."""
    names = {}
    for cell in _cells(notebook):
        if not cell.metadata.get("jupyter", {}).get("source_hidden"):
            exec(cell.source.replace('sys.path.insert(0, "..")', ""), names)
        if name in names:
            return names
    raise LookupError(f"{notebook} defines no {name}.")


def worked(case, name, old="", new=""):
    """A function of the worked solutions, with one piece of its text changed to make a mistake."""
    (source,) = (c.source for c in _cells(f"solutions/{case}") if f"def {name}(" in c.source)
    assert old in source
    names = {"pulp": pulp, "lpSum": pulp.lpSum}
    exec(source.split("\n\n\n")[0].replace(old, new), names)
    return names[name]
