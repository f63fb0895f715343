"""Measure the targets, and rewrite their sections of docs/benchmarks.md.

python -m tests.benchmarks [GROUP ...]
"""

import platform
import re
import sys
from importlib.metadata import version
from pathlib import Path

from estiba import crossdock, drivein
from tests.benchmarks.harness import measure, targets
from tests.shared import ROOT

PAGE = ROOT / "docs" / "benchmarks.md"
GROUPS = {
    "crossdock": "The cross-dock",
    "network": "The distribution network",
    "drivein": "Drive-in racks",
    "slotting": "Slotting",
    "docks": "The docks",
    "tables": "Reading tables",
    "course": "The notebooks",
}


def machine():
    info = Path("/proc/cpuinfo")
    named = info.exists() and re.search(r"model name\s*: (.*)", info.read_text())
    processor = named[1] if named else platform.machine()
    libraries = ", ".join(f"{name} {version(name)}" for name in ("pulp", "highspy", "numba"))
    return f"One core of {processor}; Python {platform.python_version()}, {libraries}."


def section(group):
    rows, all_met = [], True
    for name, target in targets(group).items():
        measured, met = measure(group, name)
        print(f"{'met   ' if met else 'MISSED'} {group}.{name}: {measured}", flush=True)
        rows.append((target.words, measured, "yes" if met else "**no**", target.method))
        all_met &= met
    table = [("Target", "Measured", "Met", "Method"), ("---",) * 4, *rows]
    lines = "\n".join(
        "| " + " | ".join(cell.replace("|", r"\|") for cell in row) + " |" for row in table
    )
    return f"{GROUPS[group]}\n\n{machine()}\n\n{lines}\n", all_met


def main(groups):
    if unknown := set(groups) - set(GROUPS):
        return f"There is no group {unknown.pop()!r}. Choose from {', '.join(GROUPS)}."
    crossdock.solve(crossdock.example(), "rolling")  # these two warm numba's cache
    drivein.solve(drivein.example())
    missed = []
    for group in groups or GROUPS:
        text, met = section(group)
        missed += [] if met else [group]
        head, *old = PAGE.read_text(encoding="utf-8").split("\n## ")
        sections = {part.partition("\n")[0]: part for part in [*old, text]}
        ordered = [sections[title] for title in GROUPS.values() if title in sections]
        PAGE.write_text("\n## ".join([head, *ordered]), encoding="utf-8")
    return f"Targets were missed in: {', '.join(missed)}." if missed else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
