"""The ``estiba-class`` command: hand out an assignment, and mark it."""

import argparse
import math
import sys
import warnings
from dataclasses import fields
from importlib.util import find_spec
from pathlib import Path
from typing import TextIO

from estiba.errors import DataError, DataNotice

_HAND_OUT = "Write a notebook for each student on the roster, with data of their own."
_MARK = "Write grades and feedback. This runs the students' code, with your rights."
_KEPT = "It stays with the class"


def _path(name: str) -> Path:
    return Path(name).expanduser()


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="estiba-class", description="Set and mark assignments.")
    steps = parser.add_subparsers(dest="step", required=True)
    for name, about, source, holds in (
        ("hand-out", _HAND_OUT, "ROSTER", "a platform's export, or a sheet with a column student"),
        ("mark", _MARK, "SUBMISSIONS", "the platform's zip, or a folder of notebooks"),
    ):
        add = steps.add_parser(name, help=about, description=about).add_argument
        add("assignment", type=_path, metavar="ASSIGNMENT", help="such as assignments/network")
        add("source", type=_path, metavar=source, help=holds)
        add("folder", type=_path, metavar="CLASS", help="the class's folder: keep it private")
        add("--seconds", type=int, help=f"the limit for a cell, at first 30. {_KEPT}")
    add("--again", action="store_true", help="also run what has not changed")
    add(
        "--choose",
        action="append",
        default=[],
        metavar="N[=STUDENT]",
        help="let hand-in number N count, for its sender or for STUDENT",
    )
    add("--ignore", action="append", default=[], metavar="N", help="let it count for nobody")
    add("--roster", type=_path, help="a new export, from which to make the platform's grade file")
    add("--column", metavar="TITLE", help=f"the assignment's title in the gradebook. {_KEPT}")
    add("--out-of", type=float, metavar="N", help=f"the top grade, if no roster gives it. {_KEPT}")
    return parser


def main(arguments: list[str] | None = None) -> int:
    """Run the command with these arguments, or the process's own. Return its exit status."""
    parser = _parser()
    given = parser.parse_args(arguments)
    if given.seconds is not None and given.seconds < 1:
        parser.error("--seconds must be at least 1")
    if given.step == "mark" and given.out_of is not None and not 0 < given.out_of < math.inf:
        parser.error("--out-of must be more than 0")
    if not find_spec("nbgrader"):
        parser.error('this needs nbgrader. In a clone of Estiba, run: pip install ".[marking]"')
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            warnings.simplefilter("default", DataNotice)
            warnings.showwarning = lambda message, *_, **__: _say(str(message), sys.stdout)
            _say("\n".join(_run(given)), sys.stdout)
    except (DataError, OSError) as error:
        _say(f"estiba-class: {error}", sys.stderr)
        return 1
    except KeyboardInterrupt:
        _say("estiba-class: stopped. Give the same command to go on.", sys.stderr)
        return 130
    return 0


def _run(given: argparse.Namespace) -> list[str]:
    from estiba.marking.assignment import Assignment
    from estiba.marking.handouts import hand_out
    from estiba.marking.marks import Options, mark

    assignment = Assignment(given.assignment)
    if given.step == "hand-out":
        return hand_out(assignment, given.source, given.folder, given.seconds)
    options = Options(**{field.name: getattr(given, field.name) for field in fields(Options)})
    return mark(assignment, given.source, given.folder, options)


def _say(text: str, stream: TextIO) -> None:
    """Print text that holds students' names for files, which must not command the terminal."""
    plain = "".join(sign if sign.isprintable() or sign == "\n" else " " for sign in text)
    encoding = stream.encoding or "utf-8"
    print(plain.encode(encoding, "replace").decode(encoding), file=stream)
