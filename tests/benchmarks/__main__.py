"""Run the benchmarks, say which targets are met, and rewrite docs/benchmarks.md.

python -m tests.benchmarks [GROUP | GROUP.NAME ...]

A group is a module beside this one. A single benchmark is only printed.
"""

import platform
import re
import sys
from importlib.metadata import version
from pathlib import Path

from tests.benchmarks.harness import measure, targets
from tests.shared import CASES, ROOT
from tools.warm import warm

PAGE = ROOT / "docs" / "benchmarks.md"
TITLES = {
    "crossdock": "The cross-dock",
    "network": "The distribution network",
    "drivein": "Drive-in racks",
    "docks": "The docks",
    "picking": "Order picking",
    "tables": "Reading tables",
    "course": "The notebooks",
}
GROUPS = {
    name: TITLES.get(name, name.title())
    for name in (*CASES, "picking", "tables", "course", "marking")
}
GROUPS["releases"] = "Beside earlier releases"


def machine():
    info = Path("/proc/cpuinfo")
    named = info.exists() and re.search(r"model name\s*: (.*)", info.read_text())
    processor = named[1] if named else platform.machine()
    libraries = ", ".join(f"{name} {version(name)}" for name in ("pulp", "highspy", "numba"))
    return (
        f"**Hardware:** one core of {processor}; Python {platform.python_version()}, {libraries}."
    )


def section(group, results):
    table, methods = [("", "Work", "Estiba", "Peer or published", "Ratio"), ("---",) * 5], []
    for i, (target, found) in enumerate(results, 1):
        table.append((str(i), target.work, found.ours, found.peer, found.ratio))
        methods.append(f"{i}. {target.method}")
    rows = ["| " + " | ".join(cell.replace("|", r"\|") for cell in row) + " |" for row in table]
    return "\n".join([GROUPS[group], "", *rows, "", *methods, ""])


def rewrite(text):
    head, *old = PAGE.read_text(encoding="utf-8").split("\n## ")
    sections = {part.partition("\n")[0]: part for part in [*old, text]}
    ordered = [sections[title] for title in GROUPS.values() if title in sections]
    head = re.sub(r"\*\*Hardware:.*", machine(), head)
    PAGE.write_text("\n## ".join([head, *ordered]), encoding="utf-8")


def main(asked):
    chosen = [name.partition(".")[::2] for name in asked or GROUPS]
    if unknown := {group for group, _ in chosen} - set(GROUPS):
        return f"There is no group {unknown.pop()!r}. Choose from {', '.join(GROUPS)}."
    warm()
    missed = []
    for group, only in chosen:
        results = []
        for name in [only] if only else targets(group):
            target, found = targets(group)[name], measure(group, name)
            print("met   " if found.met else "MISSED", f"{group}.{name}: {target.words}")
            print("      ", found.ours, found.peer, found.ratio, flush=True)
            missed += [] if found.met else [f"{group}.{name}"]
            results.append((target, found))
        if not only:
            rewrite(section(group, results))
    return f"Targets were missed: {', '.join(missed)}." if missed else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
