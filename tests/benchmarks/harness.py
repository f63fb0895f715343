"""Declare a speed, memory or quality target, and measure it in a process of its own."""

import importlib
import inspect
import json
import os
import re
import resource
import subprocess
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from tests.shared import ROOT


class Measured(NamedTuple):
    """Our figure and whether it meets the target, a peer's or a published one, and their ratio."""

    ours: str
    met: bool
    peer: str = ""
    ratio: str = ""


@dataclass(frozen=True)
class Target:
    words: str
    work: str
    measure: Callable[[], Measured]
    memory_mb: int | None

    @property
    def method(self):
        return " ".join((inspect.getdoc(self.measure) or "").split()).replace("``", "`")

    def __call__(self):
        return Measured(*self.measure())


def target(words, *, work=None, memory_mb=None):
    """Mark a function that measures some ``work``, and says whether that meets ``words``."""
    return lambda measure: Target(words, work or words, measure, memory_mb)


def targets(group):
    module = importlib.import_module(f"tests.benchmarks.{group}")
    return {name: found for name, found in vars(module).items() if isinstance(found, Target)}


def measure(group, name):
    """Run one target in a fresh process, so that its memory and its imports are its own."""
    code = f"from tests.benchmarks.harness import _child; _child({group!r}, {name!r})"
    one_thread = {f"{lib}_NUM_THREADS": "1" for lib in ("OMP", "OPENBLAS", "NUMBA")}
    done = subprocess.run(
        [sys.executable, "-c", code],
        cwd=ROOT,
        env=os.environ | one_thread,
        stdout=subprocess.PIPE,
        text=True,
    )
    if done.returncode:
        return Measured(f"The benchmark failed with exit code {done.returncode}.", False)
    return Measured(*json.loads(done.stdout.splitlines()[-1]))


def _peak_mb():
    """The most memory that this process, or any one that it started, has held."""
    own, children = (
        resource.getrusage(who).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
        for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)
    )
    if sys.platform == "linux":  # where ru_maxrss starts from the size of the parent
        own = int(re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[1]) / 2**10
    return max(own, children)


def _child(group, name):
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    chosen = targets(group)[name]
    measured, met, *rest = chosen()
    if chosen.memory_mb:
        peak = _peak_mb()
        measured = f"{measured.rstrip('.')}. Peak memory {peak:,.0f} MB."
        met = met and peak <= chosen.memory_mb
    print(json.dumps([measured, bool(met), *rest]))
