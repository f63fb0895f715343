"""The ``estiba-class`` command: hand out an assignment, and mark it."""

import argparse
import sys
import warnings
from importlib.util import find_spec
from pathlib import Path

from estiba.errors import DataError, DataNotice

_HAND_OUT = "Write a notebook for each student on the roster, with data of their own."
_MARK = "Write grades.csv and feedback pages. This runs the students' code, with your rights."


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="estiba-class", description="Set and mark assignments.")
    steps = parser.add_subparsers(dest="step", required=True)
    for name, about, source, holds in (
        ("hand-out", _HAND_OUT, "ROSTER", "a CSV file or workbook, with a column called student"),
        ("mark", _MARK, "SUBMISSIONS", "the folder of notebooks that were handed in"),
    ):
        step = steps.add_parser(name, help=about, description=about)
        step.add_argument("assignment", metavar="ASSIGNMENT", help="such as assignments/network")
        step.add_argument("source", metavar=source, help=holds)
        step.add_argument("folder", metavar="CLASS", help="the class's folder: keep it private")
        step.add_argument("--seconds", type=int, default=30, help="the limit for a cell (30)")
    step.add_argument("--again", action="store_true", help="also run what has not changed")
    return parser


def main(arguments: list[str] | None = None) -> int:
    """Run the command."""
    parser = _parser()
    given = parser.parse_args(arguments)
    if given.seconds < 1:
        parser.error("--seconds must be at least 1")
    if not find_spec("nbgrader"):
        parser.error('this needs nbgrader. In a clone of Estiba, run: pip install ".[marking]"')
    from estiba.marking.assignment import Assignment
    from estiba.marking.handouts import hand_out
    from estiba.marking.marks import mark

    paths = [Path(name).expanduser() for name in (given.assignment, given.source, given.folder)]
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            warnings.simplefilter("default", DataNotice)
            warnings.showwarning = lambda message, *_, **__: print(message)
            assignment = Assignment(paths[0])
            if given.step == "mark":
                print(*mark(assignment, paths[1], paths[2], given.seconds, given.again), sep="\n")
            else:
                folder = hand_out(assignment, paths[1], paths[2], given.seconds)
                print(f"The handouts are in {folder}. Send each student only their own.")
    except (DataError, OSError) as error:
        print(f"estiba-class: {error}", file=sys.stderr)
        return 1
    return 0
