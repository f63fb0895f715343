"""Today's library beside the releases before it, in one run."""

import io
import json
import os
import statistics
import subprocess
import sys
import tarfile
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

from tests.benchmarks.harness import Measured, target
from tests.shared import ROOT

FIRST = "55e1249"
SECOND = "cd1e348"
LARGEST = {
    "crossdock": "generate(10, 20, 12, doors=3)",
    "network": "generate(sites=100, customers=1000, products=20)",
    "drivein": "generate('fifo', lanes=3, levels=3, depth=4)",
    "slotting": "generate(25, 20, 5, products=100)",
    "docks": "generate(2700, 180)",
}
BUILD = """
import re, time
from estiba import {case} as case
problem = case.{problem}
began = time.process_time()
model = case.build(problem)
seconds = time.process_time() - began
print([seconds, int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]) / 1024])
"""
EXAMPLE = """
import time
from estiba import {case} as case
began = time.perf_counter()
case.solve(case.example())
print([time.perf_counter() - began])
"""
FIRST_CELL = """
import time
from estiba import network, theme
from estiba.network import plots
from estiba.widgets import explore
theme.figure("A title")._repr_mimebundle_()
print([time.process_time()])
"""


@contextmanager
def checked_out(commit):
    """A folder with the project as it was at a commit."""
    archive = subprocess.check_output(["git", "archive", commit], cwd=ROOT)
    with (
        tempfile.TemporaryDirectory() as folder,
        tarfile.open(fileobj=io.BytesIO(archive)) as files,
    ):
        files.extractall(folder, filter="data")
        yield Path(folder)


def in_turn(code, old, runs):
    """The least of each figure that the code prints: now, and with the project in ``old``."""

    def figures(root):
        env = os.environ | {"PYTHONPATH": str(root / "lib"), "PYTHONDONTWRITEBYTECODE": ""}
        printed = subprocess.check_output([sys.executable, "-W", "ignore", "-c", code], env=env)
        return json.loads(printed)

    now, then = zip(*((figures(ROOT), figures(old)) for _ in range(runs)), strict=True)
    return [[min(column) for column in zip(*rows, strict=True)] for rows in (now, then)]


@target(f"At most 1.2 times {SECOND}'s time and memory", work="`build` of a large model")
def building():
    """CPU time and peak memory, the best of three fresh processes. The problems are the
    cross-dock's `generate(10, 20, 12, doors=3)`, the network's `generate(sites=100,
    customers=1000, products=20)`, drive-in's `generate("fifo", lanes=3, levels=3, depth=4)`,
    slotting's `generate(25, 20, 5, products=100)` and the docks' `generate(2700, 180)`."""
    with checked_out(SECOND) as old:
        pairs = {
            case: in_turn(BUILD.format(case=case, problem=problem), old, 3)
            for case, problem in LARGEST.items()
        }

    def listed(side):
        return "; ".join(
            f"{case} {pair[side][0]:.1f} s, {pair[side][1]:,.0f} MB" for case, pair in pairs.items()
        )

    times, memories = ([now[i] / then[i] for now, then in pairs.values()] for i in (0, 1))
    return Measured(
        ours=listed(0),
        met=max(times + memories) <= 1.2,
        peer=f"{SECOND}: {listed(1)}",
        ratio=f"Time {min(times):.2f} to {max(times):.2f}, "
        f"memory {min(memories):.2f} to {max(memories):.2f}",
    )


@target(f"As quick as {FIRST}", work="The cross-dock's and the network's example")
def examples():
    """Read, build, solve and check, on the first call after the import. The best of seven fresh
    processes. A difference of 5% counts as none."""
    with checked_out(FIRST) as old:
        pairs = [in_turn(EXAMPLE.format(case=case), old, 7) for case in ("crossdock", "network")]
    ratios = [now[0] / then[0] for now, then in pairs]
    return Measured(
        ours=" and ".join(f"{now[0]:.3f} s" for now, _ in pairs),
        met=max(ratios) <= 1.05,
        peer=f"{FIRST}: " + " and ".join(f"{then[0]:.3f} s" for _, then in pairs),
        ratio=" and ".join(f"{ratio:.2f}" for ratio in ratios),
    )


@target(f"At most 0.6 of {SECOND}'s time", work="A notebook's first cell and first figure")
def first_cell():
    """CPU time to import a case, its plots, the theme and the panels, and to show an empty figure.
    The best of five fresh processes."""
    with checked_out(SECOND) as old:
        (now,), (then,) = in_turn(FIRST_CELL, old, 5)
    return Measured(
        f"{now:.2f} s", now <= 0.6 * then, f"{SECOND}: {then:.2f} s", f"{now / then:.2f}"
    )


def slider_waits(root):
    """For each class, the seconds from letting go of each slider to its drawn figure."""
    from tests.browser.lab import jupyterlab

    waits = {}
    with tempfile.TemporaryDirectory() as scratch, jupyterlab(scratch, root) as lab:
        for path in sorted((root / "notebooks").glob("0[13579]_*.ipynb")):
            with lab.open(path.name) as notebook:
                notebook.run_all()
                for panel in notebook.panels():
                    for control in panel.locator(".widget-slider").all():
                        for share in (0.9, 0.6, 0.3):
                            notebook.drag(control, share, wait=False)
                            began = time.perf_counter()
                            notebook.wait(pause=0)
                            notebook.state(panel)
                            waits.setdefault(path.name[1], []).append(time.perf_counter() - began)
    return waits


@target(f"At most a third of {SECOND}'s time", work="A slider's answer in the five classes")
def sliders():
    """From letting go to the drawn figure, for three positions of every slider. JupyterLab, the
    kernel and Chromium all share the one core. Each release runs its own notebooks."""
    with checked_out(SECOND) as old:
        then = slider_waits(old)
    now = slider_waits(ROOT)

    def listed(waits):
        medians = ", ".join(f"no. {n} {statistics.median(waits[n]):.2f} s" for n in waits)
        return f"Median: {medians}. Slowest {max(map(max, waits.values())):.1f} s"

    ratios = [statistics.median(now[n]) / statistics.median(then[n]) for n in now]
    return Measured(
        ours=listed(now),
        met=max(ratios) <= 1 / 3,
        peer=f"{SECOND}. {listed(then)}",
        ratio=f"{min(ratios):.2f} to {max(ratios):.2f}",
    )
