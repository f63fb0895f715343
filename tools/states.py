"""Work out each panel's states, so that its controls move in a page with no kernel.

    python -m tools.states [NOTEBOOK ...]

The states are kept in build/states until a notebook or the library changes. The book and the decks
make any that are missing.
"""

import base64
import gzip
import hashlib
import json
import math
import sys
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path

import ipywidgets as w
import nbformat
from IPython import get_ipython
from IPython.core.interactiveshell import ExecutionResult
from IPython.display import display

from estiba.widgets import Explorer
from tools.notebooks import discover, execute, fingerprint

ROOT = Path(__file__).resolve().parents[1]
STATES = "application/vnd.estiba.states+json"
MOST_STATES = 100  # for one panel
MOST_BYTES = 4_000_000  # for all the panels of one page

_STRIDES = (2, 4, 5, 10, 20, 50, 100, 200, 500, 1000)
_LISTEN = (
    "import sys as _sys; _sys.path.append({root!r})\n"
    "__import__('tools.states').states.listen({budget})"
)


@dataclass(frozen=True)
class Control:
    """The positions of one control that a page offers.

    Attributes:
        label: The words beside it.
        kind: "slider", "player" or "choice".
        values: What the panel's function gets at each position of the live control.
        words: What the reader sees there.
        start: The position at which it starts.
        zero: The position, perhaps beyond its ends, that round numbers are counted from.
        kept: The positions that the page offers.
    """

    label: str
    kind: str
    values: Sequence[object]
    words: Sequence[str]
    start: int
    zero: int
    kept: Sequence[int]

    def thinned(self) -> "Control":
        """The same with fewer positions: its start, its ends, and round numbers between them."""
        last = len(self.values) - 1
        for stride in _STRIDES:
            kept = {0, self.start, last, *range(self.zero % stride, last, stride)}
            if len(kept) < len(self.kept):
                return replace(self, kept=sorted(kept))
        far_end = 0 if self.start > last / 2 else last
        for kept in ({0, self.start, last}, {self.start, far_end}):
            if len(kept) < len(self.kept):
                return replace(self, kept=sorted(kept))
        return replace(self, kept=[self.start])


def control_of(box: w.Widget) -> Control:
    """A live slider, player or list, with all its positions."""
    live = getattr(box, "source", box)
    if hasattr(live, "options"):
        values = live._options_values
        every = range(len(values))
        return Control(
            live.description, "choice", values, live._options_labels, live.index, 0, every
        )
    steps = math.floor((live.max - live.min) / live.step + 1e-9)
    on_steps = (round(live.min + i * live.step, 10) for i in range(steps + 1))
    values = sorted({*on_steps, live.max, live.value})
    return Control(
        label=live.description,
        kind="slider" if live is box else "player",
        values=values,
        words=[format(value, live.readout_format) for value in values],
        start=values.index(live.value),
        zero=round(-live.min / live.step),
        kept=range(len(values)),
    )


def thinned(controls: Sequence[Control], most: int) -> list[Control]:
    """The controls with so few positions that they have at most ``most`` combinations."""
    controls = list(controls)
    while math.prod(len(control.kept) for control in controls) > max(most, 1):
        longest = max(range(len(controls)), key=lambda i: len(controls[i].kept))
        controls[longest] = controls[longest].thinned()
    return controls


def record(panel: Explorer, budget: float) -> dict[str, object]:
    """A panel's controls and states, as states.js reads them.

    Args:
        panel: The live panel. Its controls are not moved.
        budget: About the most bytes that the states may take.
    """
    controls = [control_of(box) for box in panel._boxes.values()]
    first = len(_packed(panel._first))
    controls = thinned(controls, min(MOST_STATES, int(0.8 * budget / first)))
    states = {}
    height = 0
    for key in product(*(range(len(control.kept)) for control in controls)):
        values = [control.values[control.kept[i]] for control, i in zip(controls, key, strict=True)]
        figure, caption = panel._answer(**dict(zip(panel.controls, values, strict=True)))
        states[",".join(map(str, key))] = _packed((figure, caption))
        height = max(height, figure["layout"].get("height", 450) if figure else 0)
    offered = [
        {
            "label": control.label,
            "kind": control.kind,
            "words": [control.words[position] for position in control.kept],
            "start": list(control.kept).index(control.start),
            "of": len(control.values),
        }
        for control in controls
    ]
    return {"controls": offered, "height": height, "states": states}


def _packed(answer: object) -> str:
    text = json.dumps(answer, separators=(",", ":"))
    return base64.b64encode(gzip.compress(text.encode(), mtime=0)).decode()


def listen(budget: float) -> None:
    """In a kernel, add its states to the output of each cell that ends in a panel."""

    def after(cell: ExecutionResult) -> None:
        if isinstance(cell.result, Explorer):
            display({STATES: record(cell.result, budget)}, raw=True)

    get_ipython().events.register("post_run_cell", after)


def states_of(path: Path, kept_in: Path = ROOT / "build" / "states") -> dict[int, object]:
    """The states of a notebook's panels, by the position of each one's cell.

    Args:
        path: The notebook. It is run, unless it has no panel or its states are already kept.
        kept_in: The folder that keeps them.
    """
    notebook = nbformat.read(path, as_version=4)
    code = [cell.source for cell in notebook.cells if cell.cell_type == "code"]
    panels = sum("explore(" in source for source in code)
    if not panels:
        return {}
    kept = kept_in / f"{path.stem}.json"
    edition = fingerprint(notebook) + _edition()
    if not kept.exists() or json.loads(kept.read_bytes())["edition"] != edition:
        print(f"Working out the panels of {path.name}", flush=True)
        run = execute(path, first=_LISTEN.format(root=str(ROOT), budget=MOST_BYTES / panels))
        found = [_states_in(cell) for cell in run.cells[1:] if cell.cell_type == "code"]
        kept_in.mkdir(parents=True, exist_ok=True)
        kept.write_text(json.dumps({"edition": edition, "cells": found}), encoding="utf-8")
    positions = [i for i, cell in enumerate(notebook.cells) if cell.cell_type == "code"]
    found = json.loads(kept.read_bytes())["cells"]
    return {i: states for i, states in zip(positions, found, strict=True) if states}


def _states_in(cell: nbformat.NotebookNode) -> object:
    for output in cell.outputs:
        if output.output_type == "error":  # IPython reports a failure of `listen`, and goes on
            raise SystemExit(f"A panel fails: {output.ename}: {output.evalue}\n\n{cell.source}")
        if STATES in output.get("data", {}):
            return output.data[STATES]
    return None


def _edition() -> str:
    """A digest of all that a panel's states depend on, beside its notebook."""
    files = [Path(__file__), *(ROOT / "lib").rglob("*.py"), *(ROOT / "data").rglob("*.csv*")]
    return hashlib.sha256(b"".join(file.read_bytes() for file in sorted(files))).hexdigest()


if __name__ == "__main__":
    for notebook_path in [Path(name).resolve() for name in sys.argv[1:]] or discover():
        states_of(notebook_path)
