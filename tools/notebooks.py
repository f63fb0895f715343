"""Run the notebooks and store their outputs, so that they read without a kernel.

    python -m tools.notebooks [NOTEBOOK ...]

Each figure, and each panel's first state, is stored as a picture. Running a notebook brings the
live versions back.
"""

import hashlib
import sys
from collections.abc import Callable, Iterable
from copy import deepcopy
from html import escape
from pathlib import Path

import nbformat
from nbclient import NotebookClient

from estiba.markup import as_text
from estiba.ui.pages import PLOTLY, UNSEEN, Plain
from estiba.ui.panels import STILL, WIDGET

NOTEBOOKS = Path(__file__).resolve().parents[1] / "notebooks"
Shoot = Callable[[Plain], tuple[str, dict[str, int], str]]


def discover() -> list[Path]:
    """Every notebook of the course, appendices and solutions included."""
    return sorted(
        p for at in ("", "appendix", "solutions") for p in (NOTEBOOKS / at).glob("*.ipynb")
    )


def fingerprint(notebook: nbformat.NotebookNode) -> str:
    """A digest of the code cells, stored with the outputs that they gave."""
    code = [cell.source for cell in notebook.cells if cell.cell_type == "code"]
    return hashlib.sha256("\0".join(code).encode()).hexdigest()


def execute(path: Path, *, again: bool = False, first: str = "") -> nbformat.NotebookNode:
    """The notebook, run from top to bottom in its own folder. The file is left as it is.

    Args:
        path: The notebook.
        again: Its cells follow a second time, from bottom to top.
        first: The code of a cell to put before all the others.
    """
    notebook = nbformat.read(path, as_version=4)
    if again:
        notebook.cells += [deepcopy(cell) for cell in reversed(notebook.cells)]
    if first:
        notebook.cells.insert(0, nbformat.v4.new_code_cell(first))
    client = NotebookClient(
        notebook,
        timeout=900,
        store_widget_state=False,
        record_timing=False,
        resources={"metadata": {"path": path.parent}},
    )
    return client.execute()


def outputs_of(notebook: nbformat.NotebookNode) -> list[nbformat.NotebookNode]:
    """Every output of every cell."""
    return [output for cell in notebook.cells for output in cell.get("outputs", [])]


def complaints(outputs: Iterable[nbformat.NotebookNode]) -> list[str]:
    """The errors and warnings among some outputs."""
    return [
        str(output.get("text") or f"{output['ename']}: {output['evalue']}")
        for output in outputs
        if output["output_type"] == "error" or output.get("name") == "stderr"
    ]


def right_answers(notebook: nbformat.NotebookNode) -> int:
    """How many exercises said "Right" in a notebook's outputs."""
    said = (output.get("data", {}).get("text/plain", "") for output in outputs_of(notebook))
    return sum(text.count("✓ Right.") for text in said)


def _stored(output: nbformat.NotebookNode, shoot: Shoot) -> list[nbformat.NotebookNode]:
    """What stands in the file for one live output."""

    def picture(figure: Plain) -> nbformat.NotebookNode:
        png, size, words = shoot(figure)
        data = {"image/png": png, "text/plain": words}
        return nbformat.v4.new_output("display_data", data, metadata={"image/png": size})

    data = output.get("data", {})
    if STILL in data:
        figure, caption = data[STILL]["figure"], data[STILL]["caption"]
        lines = "<br>".join(map(escape, caption.splitlines()))
        html = as_text(f"<p><i>Run the notebook to use this panel.</i><br>{lines}</p>")
        note = nbformat.v4.new_output("display_data", {"text/html": html, "text/plain": caption})
        return [note, picture(figure)] if figure else [note]
    if PLOTLY in data:
        return [picture(data[PLOTLY])]
    if WIDGET in data or UNSEEN in data:  # a progress bar leaves a dead widget
        return []
    return [output]


def build(path: Path, shoot: Shoot) -> None:
    """Run one notebook and write it back with its outputs."""
    notebook = execute(path)
    if found := complaints(outputs_of(notebook)):
        raise SystemExit(f"{path.name} warns, and is left as it was:\n" + "\n".join(found))
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.outputs = [kept for output in cell.outputs for kept in _stored(output, shoot)]
    notebook.metadata["estiba"] = {"outputs_of": fingerprint(notebook)}
    nbformat.write(notebook, path)


if __name__ == "__main__":
    from tools.camera import camera, shoot  # the tests that only run notebooks need no browser

    with camera():
        for path in [Path(name).resolve() for name in sys.argv[1:]] or discover():
            build(path, shoot)
            print(f"{path.name}: {path.stat().st_size / 1e6:.2f} MB", flush=True)
